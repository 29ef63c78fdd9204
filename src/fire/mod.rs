//! The successor function, behind one interface: [`Successors`]. A state goes in, and its edges come out.
//!
//! Nothing here knows a firing rule. `rewrite` has specialised the rule file to the system, and this
//! folder runs the result. It uses these words:
//!
//! - A *mode* is an event with the tokens that it takes and makes. A *pool* is the sum of the markings of
//!   net-tokens that it takes together, and a *spread* is one way to share a pool among the output tokens.
//! - An *instance* is a rule for one event. It names the places that it takes tokens from, and the
//!   places that inhibit it.
//! - Its *residual program* is what is left of the rule once the event is known. It gets the
//!   net-tokens taken, and in a few rules the whole marking. It gives the *outcomes*: for each mode,
//!   the bag of tokens that it makes.
//! - Its *guard* is its conditions on the whole marking: the guard of its system transition, and any
//!   that the rule has of its own.
//! - Its *trigger* is one of its input places, if it has any. It is tried only for the tokens that
//!   lie there.
//!
//! Each edge is made in the fastest way that applies. All ways give the same edges, up to order, repeats
//! and symmetry. So the lowest rows define what the upper ones must do.
//!
//! | Way | When | File |
//! | --- | --- | --- |
//! | A cached firing: a comparison and an addition on the state's words | The instance takes no net-token, or one that has been there before, or that and one from another place, which has few kinds | `cached/` |
//! | A vector addition on a net-token's marking | It takes one net-token, or pools several small flat ones, and only changes black tokens in it | `cached/vector.rs`, `cached/dense.rs` |
//! | A remembered outcome | A like instance has taken the same few net-tokens | `machine/memo.rs` |
//! | The residual program | Any other tokens | `machine/execute.rs` |
//! | The interpreter, for one instance | The compiler gave up, or modes are left out up to symmetry | `machine/runner.rs` |
//! | The interpreter, for the whole state | The rule has no instances, or goes wrong in this state | `expand.rs` |
//!
//! Start with `expand.rs`, which follows one state from its tokens to its edges.
//!
//! | File | Job |
//! | --- | --- |
//! | `behaviour.rs` | What all threads share: the rules, and each instance's inputs and trigger |
//! | `successors.rs` | One thread's caches, and the library's interface |
//! | `expand.rs` | Expands a state |
//! | `direct.rs`, `choices.rs` | Fire the instances that have no cached firing, for each choice of net-tokens |
//! | `cached/` | Firings as arithmetic on words |
//! | `machine/` | Runs residual programs and guards |
//! | `rates/` | A layer on top, which gives each mode its rate |
//! | `pool.rs` | What the arcs ask of one pool, for rates and for explanations |
//! | `edges.rs`, `span.rs`, `stats.rs` | The buffer of edges, ranges in such buffers, and counts of the ways above |
//!
//! What decides whether an event fires belongs in the rule file, since traces and reductions would not
//! see a filter here. Priorities are the one filter, which the interpreter applies too. A successor that
//! does not fit the layout ends the expansion with `Halt::Outgrown`. The caller then widens the layout,
//! calls `set_layout`, and expands the state again.

mod behaviour;
mod cached;
mod choices;
mod direct;
mod edges;
mod expand;
mod machine;
pub(crate) mod pool;
mod rates;
mod span;
mod stats;
mod successors;

pub use behaviour::Firing;
pub(crate) use behaviour::{ActionId, Behaviour};
pub(crate) use edges::Edges;
pub(crate) use rates::{Contents, Rated, Wide, WideVec};
pub(crate) use stats::ways_of_firing;
pub use successors::{Edge, State, Successors};
