//! The successor function, behind one interface: [`Successors`].
//!
//! Nothing here knows a firing rule. The plan says which tokens each instance of a rule takes, and
//! its compiled tail says what it makes of them. A state is expanded in the fastest way that
//! applies:
//!
//! | Way | When | File |
//! | --- | --- | --- |
//! | a test and an addition on the state's words | the instance takes at most one net-token, and that token has been there before | `moves.rs` |
//! | a remembered outcome | the same two net-tokens were taken before | `outcomes.rs` |
//! | the compiled tail | any other tokens | `machine.rs` |
//! | the plain interpreter | the compiler gave up, or the rule goes wrong in this state | `outcomes.rs`, `expand.rs` |

mod arena;
mod behaviour;
mod choices;
mod expand;
mod guards;
mod interface;
mod machine;
mod moves;
mod outcomes;
mod shortlist;
mod slots;

pub use behaviour::Firing;
pub(crate) use behaviour::{ActionId, Behaviour};
pub use interface::{Edge, State, Successors};
pub(crate) use interface::{Edges, Label};
