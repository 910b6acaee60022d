//! The sections of an open archive, as the parser reads them.

use std::borrow::Cow;

use super::layout::*;
use crate::archive::typed::Typed;
use crate::bits::{EdgeVector, Simd};
use crate::lexicon::Lexicon;
use crate::unify::Heap;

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
}

impl Default for Techniques {
    fn default() -> Self {
        Self { simd: Simd::chosen(), vectors: true, filters: true }
    }
}

/// A view of an archive whose every index has been checked.
#[derive(Clone, Copy)]
pub(crate) struct Grammar<'a> {
    pub signature: &'a ArchivedSignature,
    pub productions: &'a ArchivedProductions,
    pub index: &'a ArchivedIndex,
    pub lexicon: Lexicon<'a>,
    pub typed: Option<&'a Typed>,
    pub guesses: &'a [regex::Regex],
    pub rules: &'a [Rule],
    pub entries: &'a [Entry],
    pub symbols: &'a [Symbol],
    pub dots: &'a [Dot],
    pub goals: &'a [Goal],
    pub families: &'a [Family],
    pub techniques: Techniques,
}

impl<'a> Grammar<'a> {
    pub fn heap(&self) -> Heap<'a> {
        let terms = &self.productions.terms;
        let constraints = self.productions.constraints.iter();
        Heap::new(
            self.signature,
            constraints.map(|&term| Some(Cow::Borrowed(terms.get(term)))).collect(),
        )
    }

    pub fn term(&self, terms: [u32; 2], detail: Detail) -> &'a [u64] {
        self.productions.terms.get(terms[detail as usize])
    }

    /// The number of daughters from `dot` on.
    pub fn daughters(&self, dot: u32) -> u32 {
        let dots = std::iter::successors(self.dots.get(dot as usize), |dot| {
            self.dots.get(dot.next as usize)
        });
        dots.count() as u32
    }

    /// Whether `symbol` is a word inside rules.
    pub fn is_word(&self, symbol: u32) -> bool {
        self.symbols[symbol as usize].shape == NONE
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
            self.index.vectors.get(family.vectors as usize..)?.split_first_chunk()?;
        Some((blocks, goals.get(..(family.goals[1] - family.goals[0]) as usize)?))
    }

    /// Whether lean terms differ from full ones.
    pub fn sets_aside(&self) -> bool {
        self.signature
            .attributes
            .iter()
            .any(|attribute| attribute.flags & Attribute::SET_ASIDE != 0)
    }
}
