//! A search that several processes share, on timely dataflow.
//!
//! Each thread of each process is a *worker*, and stores the classes that a hash gives it. All workers run
//! the same code, in rounds: each expands some of its classes, and sends the successors to their owners.
//!
//! Start with `rounds.rs`, which `tasks.rs` runs for a command. `owner.rs` is that hash, and `parcel.rs` and
//! `post.rs` carry the states. Before all that, `meeting.rs` connects the processes and `team.rs` starts the
//! workers. `line.rs` and `trouble.rs` tell everyone when one of them cannot go on.

mod bytes;
mod hosts;
mod line;
mod meeting;
mod owner;
mod parcel;
mod post;
mod retrace;
mod rounds;
mod sums;
mod tasks;
mod team;
mod trouble;

pub(crate) use hosts::Hosts;
pub(crate) use meeting::{Patience, Terms, meet};
pub(crate) use tasks::Wanted;
pub(crate) use team::{Member, Team, leave};
