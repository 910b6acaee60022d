//! Where the two families of grammars differ in what a parse is.

use super::Grammar;

/// What a family of grammars takes for granted. Code asks for the one convention that it depends
/// on, and not for the family.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conventions {
    /// Trees leave out what lean terms do.
    pub trees_are_lean: bool,
    /// The start category adds its values to a tree, and does not only test it.
    pub root_constrains: bool,
    /// Rules, entries and roots have names, and categories have none.
    pub names_instances: bool,
    /// A tagger's analyses can stand for entries.
    pub takes_tags: bool,
}

impl Conventions {
    /// Those of NLTK's grammars.
    const PRODUCTIONS: Self = Self {
        trees_are_lean: false,
        root_constrains: true,
        names_instances: false,
        takes_tags: true,
    };

    /// Those of ACE.
    const TDL: Self = Self {
        trees_are_lean: true,
        root_constrains: false,
        names_instances: true,
        takes_tags: false,
    };
}

impl Grammar<'_> {
    #[inline]
    pub fn conventions(&self) -> Conventions {
        if self.typed.is_some() { Conventions::TDL } else { Conventions::PRODUCTIONS }
    }
}
