//! Solves what stands beside a graph: links and tables between blocks ([`vector`], [`relation`]),
//! and choices with the deferred work that they decide ([`components`], [`choice`]).

mod canonical;
mod choice;
mod components;
mod relation;
mod vector;

pub(super) use choice::settle;
pub(super) use vector::{Solver, is_decided, narrow_links};
