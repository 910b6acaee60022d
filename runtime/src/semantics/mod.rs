//! What a parse means: MRS, with its variable property mapping.

mod graph;
pub mod mrs;
pub mod vpm;

pub(crate) use graph::read_mrs;
