//! What the fuzz targets share: compiling files, and using all that an archive offers.

#[path = "../../tests/archive/exercise.rs"]
mod exercise;
#[cfg(feature = "readers")]
mod sources;

pub use exercise::{SENTENCES, exercise};
#[cfg(feature = "readers")]
pub use sources::{compile, compile_with, may_leave_folder};
