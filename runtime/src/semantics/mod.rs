//! What a parse means: logic terms, and MRS with its variable property mapping.

mod graph;
pub(crate) mod logic;
pub mod mrs;
pub mod vpm;

pub(crate) use graph::read_mrs;
