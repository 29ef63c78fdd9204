//! Elementary Object Systems: their nets, events and markings.

mod analysis;
mod eos;
mod event;
mod flat;
mod label;
mod marking;
mod perm;
mod print;
mod projection;

pub(crate) use eos::{Arcs, Channel, NetId, Transition, TransitionId};
pub use eos::{Eos, PlaceId};
pub use event::EventId;
pub(crate) use event::{Event, Trigger};
pub(crate) use flat::{Entry, Flat, Inner};
pub(crate) use label::{KEYWORDS, Label, is_identifier_part, is_identifier_start};
pub use marking::{Marking, NetToken};
pub use perm::Perm;
pub(crate) use print::sum;
