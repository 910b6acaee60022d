//! Tools that work on descriptions and attribute-value trees by themselves.

pub mod avt;
pub mod fs;
pub mod tdl;
