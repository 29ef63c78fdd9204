//! The successor function, behind one interface: [`Successors`].
//!
//! Nothing here knows a firing rule. The plan says which tokens each instance of a rule takes, and
//! its compiled tail says what it makes of them. A state is expanded in the fastest way that
//! applies:
//!
//! | Way | When | File |
//! | --- | --- | --- |
//! | a test and an addition on the state's words | the instance takes few net-tokens, and they have been there before | `moves.rs`, `joins.rs`, `sieve.rs` |
//! | a test and an addition on a net-token's code | it pools small flat net-tokens into one, and only changes its counts | `shifts.rs` |
//! | a remembered outcome | a like instance has taken the same one or two net-tokens | `memo.rs` |
//! | the compiled tail | any other tokens | `machine.rs` |
//! | the plain interpreter | the compiler gave up, or the rule goes wrong in this state | `outcomes.rs`, `expand.rs` |

#[path = "machine/arena.rs"]
mod arena;
mod behaviour;
mod choices;
mod direct;
mod edges;
mod expand;
#[path = "machine/guards.rs"]
mod guards;
#[path = "successors.rs"]
mod interface;
#[path = "cached/pairs.rs"]
mod joins;
#[path = "machine/execute.rs"]
mod machine;
#[path = "machine/memo.rs"]
mod memo;
#[path = "cached/firings.rs"]
mod moves;
#[path = "machine/runner.rs"]
mod outcomes;
mod rated;
#[path = "cached/vector.rs"]
mod shifts;
#[path = "cached/candidates.rs"]
mod shortlist;
#[path = "cached/enabling.rs"]
mod sieve;
#[path = "cached/exclusions.rs"]
mod sifting;
#[path = "cached/tokens.rs"]
mod slots;
mod weight;
mod wide;

pub use behaviour::Firing;
pub(crate) use behaviour::{ActionId, Behaviour};
pub(crate) use edges::Edges;
pub use interface::{Edge, State, Successors};
pub(crate) use rated::Rated;
pub(crate) use wide::{Wide, WideVec};
