//! What opening an archive finds in it, with a stand-in for each accelerator that it lacks.

use std::borrow::Cow;

use super::container::Sections;
use super::layout::*;
use super::prepared::Shelf;
use super::terms::Terms;
use crate::ArchiveError;
use crate::bits::{BitRowSlice, EdgeVector};
use crate::ids::{Id, Identity, ListSlice, Maybe, narrow};
use crate::lexicon::Lexicon;
use crate::signature::{Signature, Type};
use crate::unify::Constraints;

pub(super) struct Contents<'a> {
    pub sections: Sections<'a>,
    pub provenance: &'a ArchivedProvenance,
    pub signature: Signature<'a>,
    pub productions: &'a ArchivedProductions,
    pub index: &'a ArchivedIndex,
    pub lexicon: Lexicon<'a>,
    pub lexicon_bytes: &'a [u8],
    pub typed: Option<TypedSettings>,
    pub input: Option<&'a ArchivedInput>,
    pub full_terms: Terms<'a>,
    constraints: &'a [Maybe<TermId>],
    pub shelf: Shelf,
    pub identity: Identity,

    pub lean_terms: Terms<'a>,
    pub lean_of_full: Option<&'a [Maybe<TermId>]>,
    pub filters: FilterRows<'a>,
    pub quick_check: QuickCheck<'a>,
}

/// The [`Filters`]. Without any rows, they let every edge through.
#[derive(Default)]
pub(crate) struct FilterRows<'a> {
    pub goal_shift: u32,
    pub predictions: BitRowSlice<'a>,
    pub beginnings: BitRowSlice<'a>,
    pub predecessors: BitRowSlice<'a>,
}

/// The [`EdgeVectors`]. Without any, every pair goes to the unifier.
#[derive(Default)]
pub(crate) struct QuickCheck<'a> {
    pub families: Cow<'a, [Family]>,
    pub probes: &'a [Probe],
    pub witnesses: ListSlice<'a, u32, Type>,
    pub vectors: &'a [EdgeVector],
}

impl<'a> Contents<'a> {
    pub fn new(lexicon: &'a [u8], sections: Sections<'a>) -> Result<Self, ArchiveError> {
        let (productions, index) =
            (sections.required::<Productions>()?, sections.required::<Index>()?);
        let lean = sections.get::<LeanTerms>()?;
        let filters = sections.get::<Filters>()?.map(|filters| FilterRows {
            goal_shift: filters.goal_shift.to_native(),
            predictions: filters.predictions.view(),
            beginnings: filters.beginnings.view(),
            predecessors: filters.predecessors.view(),
        });
        let quick_check = match sections.get::<EdgeVectors>()? {
            Some(vectors) => QuickCheck {
                families: Cow::Borrowed(&vectors.families),
                probes: &vectors.probes,
                witnesses: vectors.witnesses.view(),
                vectors: &vectors.vectors,
            },
            None => QuickCheck::absent(productions.symbols.len(), &index.goals),
        };
        Ok(Self {
            provenance: sections.required::<Provenance>()?,
            signature: sections.required::<StoredSignature>()?.view(),
            productions,
            index,
            lexicon: Lexicon::new(lexicon).map_err(|_| LEXICON.inconsistent())?,
            lexicon_bytes: lexicon,
            typed: sections.read()?,
            input: sections.get::<Input>()?,
            full_terms: Terms::new(productions.terms.view()),
            constraints: &productions.constraints,
            shelf: Shelf::default(),
            identity: Identity::default(),
            lean_terms: Terms::new(lean.map(|lean| lean.terms.view()).unwrap_or_default()),
            lean_of_full: lean.map(|lean| &*lean.of_full),
            filters: filters.unwrap_or_default(),
            quick_check,
            sections,
        })
    }
}

impl QuickCheck<'_> {
    /// Families that have nothing but their `goals`, which are sorted by symbol.
    fn absent(symbols: usize, goals: &[Goal]) -> Self {
        let first_goal = |symbol| narrow(goals.partition_point(|goal| goal.symbol < symbol));
        let family = |symbol| Family {
            goals: [symbol, symbol + 1].map(first_goal),
            probes: [0, 0],
            vectors: NONE,
            gapless: NONE,
        };
        Self { families: u32::all(symbols).map(family).collect(), ..Self::default() }
    }
}

impl Constraints for Contents<'_> {
    fn of(&self, ty: Type) -> Option<&[u64]> {
        let term = self.constraints.get(ty.index()).and_then(|term| term.get());
        Some(term.map_or(&[], |term| self.full_terms.get(&self.signature, term.0)))
    }
}
