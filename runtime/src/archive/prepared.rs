//! What the layers above make of an archive's data: regular expressions, tables and the like.
//!
//! Each is made when it is first needed, so that opening an archive costs nothing for it, and is
//! then shared by all threads.

use std::any::{Any, TypeId};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use super::Grammar;
use crate::{ArchiveError, ParseError};

/// Something that is made once from an archive. [`Grammar::prepared`] hands it out.
pub(crate) trait Prepared: Any + Send + Sync + Sized {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings>;
}

/// Settings that no compiler writes. The archive is damaged, and must be compiled again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidSettings(pub(crate) &'static str);

impl From<InvalidSettings> for ParseError {
    fn from(InvalidSettings(cause): InvalidSettings) -> Self {
        Self::Inconsistent(cause)
    }
}

impl From<InvalidSettings> for ArchiveError {
    fn from(_: InvalidSettings) -> Self {
        Self::Inconsistent("settings")
    }
}

/// A list with a slot for each type that has been asked for. It only grows, so it needs no lock.
#[derive(Default)]
pub(super) struct Shelf(OnceLock<Box<Slot>>);

// A slot is filled whole or not at all, and never changes afterwards.
impl UnwindSafe for Shelf {}
impl RefUnwindSafe for Shelf {}

struct Slot {
    ty: TypeId,
    content: OnceLock<Result<Box<dyn Any + Send + Sync>, InvalidSettings>>,
    rest: Shelf,
}

impl Shelf {
    pub fn get<T: Prepared>(&self, grammar: &Grammar) -> Result<&T, InvalidSettings> {
        let ty = TypeId::of::<T>();
        let new_slot = || Box::new(Slot { ty, content: OnceLock::new(), rest: Self::default() });
        let slot = self.0.get_or_init(new_slot);
        if slot.ty != ty {
            return slot.rest.get(grammar);
        }
        match slot.content.get_or_init(|| Ok(Box::new(T::prepare(grammar)?))) {
            Ok(content) => Ok(content.downcast_ref().expect("a slot holds its own type")),
            Err(invalid) => Err(*invalid),
        }
    }
}
