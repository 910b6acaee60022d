//! Compiles unification grammars and lexicons into archives.
#![allow(dead_code)]

mod avt;
mod diagnostic;
mod factor;
mod hierarchy;
mod model;
mod read;
mod source;
mod text;

pub use diagnostic::{Diagnostic, Error, Severity};
#[doc(hidden)]
pub use text::{Line, Lines, TextError};
