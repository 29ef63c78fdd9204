//! PNML place/transition nets, as the standard has them and as editors save them.

mod document;
mod labels;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
