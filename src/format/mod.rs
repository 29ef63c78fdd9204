//! The formats that eosym reads and writes.

mod drn;
mod eos;
mod export;
mod foreign;
mod load;
mod markup;
pub(crate) mod maude;
mod picture;
mod pnml;
mod strategy;

#[cfg(feature = "cluster")]
pub(crate) use eos::write as write_eos;
pub use eos::{Builder, NetBuilder, TransitionBuilder};
pub use export::Format;
pub use load::Loader;
pub(crate) use load::SHIPPED_SPECS;
pub(crate) use picture::{
    Figure, Frame, GraphFormat, Link, Panel, Stroke, arrange, chart, edge_label, graph, plot, wrap,
};
pub(crate) use strategy::SYMMETRY_MODULE;
