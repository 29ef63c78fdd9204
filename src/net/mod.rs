//! Elementary Object Systems: their nets, events and markings.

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
