//! The page of `eosym view`, and the server behind it.
//!
//! The page only draws. It sends markings as text, and the engine says what can fire, what is least, and
//! which classes there are.

mod classes;
mod http;
mod model;
mod nets;
mod play;
mod server;

pub(crate) use server::{Load, Server};
