//! Errors and warnings that name their place in a source.

use crate::source::Position;

/// A fault that a stage found. [`Sources`](crate::source::Sources) turns it into a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub position: Position,
    pub message: String,
    pub help: Option<String>,
}

impl Fault {
    pub fn new(position: Position, message: impl Into<String>) -> Self {
        Self {
            position,
            message: message.into(),
            help: None,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

/// An error or a warning, with its place in a source.
#[derive(Clone, Debug)]
pub struct Diagnostic {}

/// Why sources could not be compiled.
#[derive(Debug)]
pub struct Error {}
