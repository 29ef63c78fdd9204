//! Elementary Object Systems: their nets, events and markings.
//!
//! Start with `eos.rs`, the paper's definition, and its parts in `transition.rs`. A reader fills those in.
//! `validate.rs` then checks types and channels, `census.rs` counts the events, and `derive.rs` lists them.
//! `unfolding.rs` works out the pools of one event, for the rules and for rates. A marking is a term
//! (`nested.rs`), which callers see through `marking.rs`, and on which `perm.rs` acts.

mod analysis;
mod by_name;
mod census;
mod derive;
mod eos;
mod event;
mod label;
mod marking;
mod nested;
mod param;
mod perm;
mod pooling;
mod print;
mod projection;
mod statement;
mod structure;
mod transition;
mod unfolding;
mod validate;

pub(crate) use by_name::EventName;
pub(crate) use derive::Excess;
pub use eos::{Eos, NetId};
pub use event::EventId;
pub(crate) use event::{Called, Event, Part, Trigger};
pub(crate) use label::{KEYWORDS, Label, is_identifier_part, is_identifier_start};
pub use marking::{Marking, NetToken};
pub(crate) use nested::SortKey;
pub(crate) use param::Param;
pub use perm::Perm;
pub(crate) use print::sum;
pub(crate) use statement::{Statement, StatementKind};
pub use transition::{Arcs, TransitionId};
pub(crate) use transition::{Call, Channel, PoolArcs, Servers, Transition};
pub(crate) use unfolding::{Pool, PoolId, Unfolding};
pub(crate) use validate::{Flaw, Site};

pub use crate::term::PlaceId;
