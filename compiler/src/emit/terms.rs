//! Numbers the distinct terms, and stores them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use tercet_runtime::raw::arrays::Lists;
use tercet_runtime::raw::ids::{Id, Maybe};
use tercet_runtime::raw::layout::{LeanTerms, TermId};
use tercet_runtime::raw::signature::Signature;

use super::modules::Modules;

#[derive(Default)]
pub(super) struct TermTable<'t> {
    distinct: IndexSet<&'t [u64], FxBuildHasher>,
    /// The lean term of each of those, or nothing.
    lean: Vec<&'t [u64]>,
}

impl<'t> TermTable<'t> {
    /// The number of the term `full`, unless it is empty. `lean` is empty if it is not wanted.
    pub fn add(&mut self, full: &'t [u64], lean: &'t [u64]) -> Maybe<TermId> {
        if full.is_empty() {
            return Maybe::NONE;
        }
        let number = self.distinct.insert_full(full).0;
        if !lean.is_empty() && lean != full {
            self.lean.resize(self.lean.len().max(number + 1), &[]);
            self.lean[number] = lean;
        }
        Maybe::some(TermId::new(number))
    }

    /// The full and the lean terms, with their tables as blocks of `modules`.
    pub fn store(
        mut self,
        modules: &mut Modules,
        signature: &Signature,
    ) -> (Lists<u64>, LeanTerms) {
        let full_count = self.distinct.len();
        let mut number = |lean| TermId::new(self.distinct.insert_full(lean).0);
        let of_full = self.lean.iter().map(|&lean| (!lean.is_empty()).then(|| number(lean)).into());
        let of_full = of_full.collect();
        let (full, lean) = self.distinct.as_slice().split_at(full_count);
        let [terms, full] = [lean, full]
            .map(|terms| terms.iter().map(|term| modules.encode(term, signature)).collect());
        (full, LeanTerms { terms, of_full })
    }
}
