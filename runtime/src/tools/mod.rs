//! Tools for the writer of a grammar, each behind a default feature of its name.

#[cfg(feature = "explain")]
pub(crate) mod explain;
#[cfg(feature = "generate")]
pub(crate) mod generate;
#[cfg(feature = "inspect")]
pub(crate) mod inspect;
