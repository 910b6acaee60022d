//! What TDL's notation stands for, and the case in which names are kept.

use std::borrow::Cow;

use super::config::Config;
use crate::model::TOP;

/// The configured names of the types that TDL's notation stands for, and how deep it may nest.
pub(super) struct Notation {
    top: String,
    pub list: String,
    pub cons: String,
    pub null: String,
    pub difference_list: String,
    pub max_depth: usize,
}

impl Notation {
    pub fn new(config: &Config, max_depth: usize) -> Self {
        Self {
            max_depth,
            top: config.name("top-type", TOP),
            list: config.name("list-type", "list"),
            cons: config.name("cons-type", "cons"),
            null: config.name("null-type", "null"),
            difference_list: config.name("diff-list-type", "diff-list"),
        }
    }

    pub fn is_top(&self, name: &str) -> bool {
        name == TOP || name == self.top
    }
}

/// The capital of `letter`, if that is one letter.
pub(super) fn capital(letter: char) -> char {
    let mut capitals = letter.to_uppercase();
    capitals.next().filter(|_| capitals.next().is_none()).unwrap_or(letter)
}

pub(super) fn lower(name: &str) -> Cow<'_, str> {
    let is_lower = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_lower { name.into() } else { name.to_lowercase().into() }
}

pub(super) fn upper(name: &str) -> Cow<'_, str> {
    let is_upper = name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_lowercase());
    if is_upper { name.into() } else { name.to_uppercase().into() }
}
