//! The sections of an open archive, as the parser reads them.

use super::container::Section;
use super::contents::{Contents, FilterRows, QuickCheck};
use super::layout::*;
use super::prepared::{InvalidSettings, Prepared};
use crate::bits::{EdgeVector, Simd};
use crate::ids::{Id, Identity, Maybe, narrow, wide};
use crate::lexicon::Lexicon;
use crate::signature::{Restrictor, Signature};
use crate::unify::{Constraints, Heap};

/// Which of a rule's or an entry's two terms to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Everything that the source says.
    Full,
    /// Without the attributes that are set aside, so that more edges pack.
    Lean,
}

/// What a parser uses to go faster. Tests and benchmarks turn these off: no answer may change.
#[derive(Clone, Copy, Debug)]
pub struct Techniques {
    /// The instruction set.
    pub simd: Simd,
    /// Whether edge vectors are tried before the unifier.
    pub vectors: bool,
    /// Whether edges are filtered by prediction and look-ahead.
    pub filters: bool,
    /// Whether two graphs that have met before are unified by their vectors alone.
    pub wirings: bool,
    /// Whether to panic unless the graph unifier then gives the same term.
    pub checks_wirings: bool,
}

impl Default for Techniques {
    fn default() -> Self {
        Self {
            simd: Simd::chosen(),
            vectors: true,
            filters: true,
            wirings: true,
            checks_wirings: false,
        }
    }
}

/// A view of an archive whose every index has been checked.
#[derive(Clone, Copy)]
pub(crate) struct Grammar<'a> {
    contents: &'a Contents<'a>,
    pub signature: &'a Signature<'a>,
    pub productions: &'a ArchivedProductions,
    pub index: &'a ArchivedIndex,
    pub filters: &'a FilterRows<'a>,
    pub quick_check: &'a QuickCheck<'a>,
    pub lexicon: Lexicon<'a>,
    /// The settings of a TDL grammar.
    pub typed: Option<&'a TypedSettings>,
    /// Its input stage.
    pub input: Option<&'a ArchivedInput>,
    pub rules: &'a [Rule],
    pub entries: &'a [Entry],
    pub symbols: &'a [Symbol],
    pub dots: &'a [Dot],
    pub goals: &'a [Goal],
    pub families: &'a [Family],
    pub techniques: Techniques,
}

impl<'a> Grammar<'a> {
    #[inline]
    pub(super) fn new(contents: &'a Contents<'a>) -> Self {
        let Contents { productions, index, lexicon, .. } = *contents;
        Self {
            contents,
            signature: &contents.signature,
            productions,
            index,
            filters: &contents.filters,
            quick_check: &contents.quick_check,
            lexicon,
            typed: contents.typed.as_ref(),
            input: contents.input,
            rules: &productions.rules,
            entries: &productions.entries,
            symbols: &productions.symbols,
            dots: &index.dots,
            goals: &index.goals,
            families: &contents.quick_check.families,
            techniques: Techniques::default(),
        }
    }

    /// The archive's one `T`, which is made if this is its first use.
    pub fn prepared<T: Prepared>(&self) -> Result<&'a T, InvalidSettings> {
        self.contents.shelf.get(self)
    }

    /// An optional section in place, if it is present. Only its form is checked, at each call:
    /// that costs nothing for flat arrays, and a step for each string or vector.
    pub fn section<T: Section>(&self) -> Result<Option<&'a T::Archived>, InvalidSettings> {
        self.contents.sections.get::<T>().map_err(|_| InvalidSettings("a section is malformed"))
    }

    /// The settings, for what only a TDL grammar needs.
    pub fn typed_settings(&self) -> Result<&'a TypedSettings, InvalidSettings> {
        self.typed.ok_or(InvalidSettings("it lacks the settings of a TDL grammar"))
    }

    pub fn constraints(&self) -> &'a dyn Constraints {
        self.contents
    }

    /// Whether some type has a constraint.
    pub fn has_constraints(&self) -> bool {
        self.productions.constraints.iter().any(|term| term.is_some())
    }

    pub(super) fn identity(&self) -> Identity {
        self.contents.identity
    }

    pub fn heap(&self) -> Heap<'a> {
        Heap::new(self.signature, self.contents)
    }

    /// What terms of `detail` leave out.
    #[inline]
    pub fn restrictor(&self, detail: Detail) -> &'a Restrictor {
        if detail == Detail::Lean { self.signature.lean() } else { Restrictor::NONE }
    }

    /// The term of a rule or an entry. An entry's has no words if it contradicts itself, or if
    /// it fails its check: see [`Self::soundness`].
    pub fn term(&self, terms: Maybe<TermId>, detail: Detail) -> &'a [u64] {
        let (contents, Some(full)) = (self.contents, terms.get()) else {
            return &[];
        };
        let lean = contents.lean_of_full.and_then(|all| all.get(full.index())?.get());
        let TermId(term) = lean.filter(|_| detail == Detail::Lean).unwrap_or(full);
        match term.checked_sub(contents.full_terms.count()) {
            Some(own) => contents.lean_terms.get(self.signature, own),
            None => contents.full_terms.get(self.signature, term),
        }
    }

    /// Whether the archive has lean terms. If not, [`Self::term`] gives full ones in their place.
    pub fn stores_lean_terms(&self) -> bool {
        self.contents.lean_of_full.is_some()
    }

    /// Fails if a term has been used that is not sound. No answer is given without asking this.
    #[inline]
    pub fn soundness(&self) -> Result<(), InvalidSettings> {
        let has_failed =
            self.contents.full_terms.has_failed() || self.contents.lean_terms.has_failed();
        if has_failed { Err(InvalidSettings("a feature structure is malformed")) } else { Ok(()) }
    }

    /// The number of daughters from `dot` on.
    pub fn daughters(&self, dot: u32) -> u32 {
        let dots =
            std::iter::successors(self.dots.get(wide(dot)), |dot| self.dots.get(wide(dot.next)));
        narrow(dots.count())
    }

    /// Whether `symbol` is a word inside rules.
    pub fn is_word(&self, symbol: u32) -> bool {
        self.symbols[wide(symbol)].shape.is_none()
    }

    /// The name of a rule or an entry that has `label`, or else that of its symbol.
    pub fn name(&self, label: u32, symbol: u32) -> &'a str {
        match label {
            NONE => self.productions.symbol_names.get(symbol),
            label => self.productions.labels.get(label),
        }
    }

    /// The fill and guards of a family's edge vectors, and the vectors of its goals.
    #[inline]
    pub fn vectors(&self, family: &Family) -> Option<(&'a [EdgeVector; 2], &'a [EdgeVector])> {
        if !self.techniques.vectors {
            return None;
        }
        let (blocks, goals) =
            self.quick_check.vectors.get(wide(family.vectors)..)?.split_first_chunk()?;
        Some((blocks, goals.get(..wide(family.goals[1] - family.goals[0]))?))
    }

    /// Whether lean terms differ from full ones.
    pub fn sets_aside(&self) -> bool {
        !self.signature.lean().is_empty()
    }
}
