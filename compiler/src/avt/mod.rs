//! Attribute-value trees.

mod lower;
pub(crate) mod read;
mod store;
