//! Elementary Object Systems: their nets, events and markings.
//!
//! Start with `eos.rs`, the paper's definition. Its parts are in `transition.rs`, `event.rs` and `marking.rs`,
//! and a reader fills them in. A transition may also have a `rank.rs`, and a `guard.rs` and a `rate.rs`
//! that read its host by the counters of `count.rs`. `junction.rs` keeps a guard in normal form.
//! `validate.rs` then checks types and channels,
//! `wiring.rs` tells who answers each call, `census.rs` counts the events, and `derive.rs` lists them.
//! `unfolding.rs` works out the pools of one event, for the rules and for rates.
//!
//! Inside the crate a marking is a term (`nested.rs`), on which `perm.rs` acts. Callers see it through
//! `marking.rs`. The other files only read a finished system: `structure.rs` for callers, `analysis.rs` for
//! warnings and reductions, `enabling.rs` for its guards and ranks, `projection.rs` for its p/t net, and
//! `followed.rs` for the system with one token marked. `print.rs` and `print_clauses.rs` write its parts, and
//! `by_name.rs` finds them.

mod analysis;
mod by_name;
mod census;
mod count;
mod derive;
mod enabling;
mod eos;
mod event;
mod followed;
mod guard;
mod ids;
mod junction;
mod label;
mod marking;
mod maude_notation;
mod nested;
mod param;
mod perm;
mod print;
mod print_clauses;
mod projection;
mod rank;
mod rate;
mod statement;
mod structure;
mod transition;
mod unfolding;
mod validate;
mod wiring;

pub(crate) use count::{Counter, Linear};
pub use eos::Eos;
pub(crate) use eos::Node;
pub(crate) use event::{Called, Event, Part, Trigger};
pub(crate) use followed::{Birth, Followed};
pub(crate) use guard::Guard;
pub(crate) use ids::PoolId;
pub use ids::{EventId, NetId, TransitionId};
pub(crate) use junction::Junction;
pub(crate) use label::{KEYWORDS, Label, is_identifier_part, is_identifier_start};
pub use marking::{Marking, NetToken};
pub(crate) use nested::SortKey;
pub(crate) use param::Param;
pub use perm::Perm;
pub(crate) use print::{EventName, sum};
pub(crate) use rank::Rank;
pub(crate) use rate::{Combination, Rate};
pub(crate) use statement::{Statement, StatementKind, Statements};
pub use transition::Arcs;
pub(crate) use transition::{Call, Channel, PoolArcs, Servers, Transition};
pub(crate) use unfolding::{Pool, Unfolding};
pub(crate) use validate::{Flaw, Site};
pub(crate) use wiring::Excess;

pub use crate::term::PlaceId;
