//! Elementary Object Systems: their nets, events and markings.

mod analysis;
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
mod transition;
mod unfolding;
mod validate;

pub(crate) use derive::Excess;
pub use eos::Eos;
pub(crate) use eos::NetId;
pub use event::EventId;
pub(crate) use event::{Called, Event, Part, Trigger};
pub(crate) use label::{KEYWORDS, Label, is_identifier_part, is_identifier_start};
pub use marking::{Marking, NetToken};
pub(crate) use nested::SortKey;
pub(crate) use param::Param;
pub use perm::Perm;
pub(crate) use print::sum;
pub(crate) use transition::{Arcs, Call, Channel, PoolArcs, Servers, Transition, TransitionId};
pub(crate) use unfolding::{Pool, PoolId, Unfolding};
pub(crate) use validate::{Flaw, Site};

pub use crate::term::PlaceId;
