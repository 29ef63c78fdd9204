//! The page of `eosym view`, and the server behind it.
//!
//! The page only draws, and keeps the user's run. It sends markings as text, and the engine says what can fire,
//! what is least, and which classes there are. Each request has a thread of its own, so a slow answer holds up
//! no other. Start with `model.rs`, which lists the questions, and with `page/main.js`.
//!
//! | File | Job |
//! | --- | --- |
//! | `server.rs`, `http.rs` | Who gets answers, and when the files are read again |
//! | `request.rs` | The fields of a question |
//! | `nets.rs` | The picture of a net |
//! | `play.rs` | What can fire in a marking or in one of its net-tokens, and what becomes of that token |
//! | `followed.rs` | Where the token of an `each` counterexample lies |
//! | `replay.rs` | A run in a system that has changed |
//! | `classes.rs` | The least marking, and the graph of classes |
//! | `verdicts.rs` | The properties, which are checked in the background |

mod classes;
mod followed;
mod http;
mod model;
mod nets;
mod play;
mod replay;
mod request;
mod server;
mod verdicts;

pub(crate) use server::{Load, Server};
