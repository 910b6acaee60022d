//! Compiles unification grammars and lexicons into archives.
#![allow(dead_code)]

mod diagnostic;
mod model;
mod read;
mod source;

pub use diagnostic::{Diagnostic, Error};
