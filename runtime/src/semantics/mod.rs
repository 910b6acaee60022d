//! What is read off the sign of a TDL grammar: its MRS, its node label, and whether its idioms
//! are whole.

pub(crate) mod idioms;
pub(crate) mod labels;
pub mod mrs;
pub(crate) mod sign;
mod vpm;

pub(crate) use mrs::read::MrsReader;
