//! Applies the lexical rules.
//!
//! A rule without a spelling applies wherever it unifies. A spelling rule must also take a step in
//! the word's analysis. An item knows all the forms that its rules can have led to, so each chain
//! of rules is built once, however many spellings lie along it. It is finished once the word itself
//! is among those forms.

use std::ops::Range;

use super::lookup::SpeltId;
use super::{Analyzer, Below, Item, ItemId, LeafId, Parsed, Place};
use crate::Limit;
use crate::archive::Detail;
use crate::bits::{Bits, ones};
use crate::ids::{Id, narrow, wide};
use crate::input::frames::{Job, RecipeId, Structure, Text, reach};
use crate::input::morphology::{Analysis, FormId};
use crate::limits::Budget;
use crate::term;

/// The most lexical rules over one entry. Rules that go further are taken never to end.
const LONGEST_CHAIN: usize = 500;

impl Parsed {
    /// Stores `places`. Once the last word of `leaf` is spelt out, its first word takes its turn.
    pub(super) fn store_places(
        &mut self,
        leaf: LeafId,
        places: impl IntoIterator<Item = Place>,
    ) -> Range<u32> {
        let first = self.places.len();
        self.places.extend(places);
        if self.places[first..].contains(&Place::Last(Analysis::WORD)) {
            self.places.extend(self.leaves[leaf].first.map(|(_, form)| Place::First(form)));
        }
        narrow(first)..narrow(self.places.len())
    }

    fn places_of(&self, item: usize) -> &[Place] {
        let Range { start, end } = self.items[item].places;
        &self.places[wide(start)..wide(end)]
    }

    /// Whether the rules of `item` have spelt its tokens.
    pub(super) fn is_spelt_out(&self, item: usize) -> bool {
        let has_first = self.leaves[self.items[item].leaf].first.is_some();
        let goal =
            if has_first { Place::First(Analysis::WORD) } else { Place::Last(Analysis::WORD) };
        self.places_of(item).contains(&goal)
    }

    /// The lexical rules of `item`, from the last to the first.
    fn rules_of(&self, item: usize) -> impl Iterator<Item = u32> {
        self.chain(item).filter_map(|item| Some(self.items[item].below?.lexical))
    }

    /// The analysis and the form that `place` means for `item`.
    fn form_at(&self, item: usize, place: Place) -> (SpeltId, FormId) {
        let leaf = &self.leaves[self.items[item].leaf];
        match place {
            Place::Last(form) => (leaf.last, form),
            Place::First(form) => (leaf.first.map_or(leaf.last, |first| first.0), form),
        }
    }
}

impl Analyzer<'_> {
    /// Adds to `parsed` all that the lexical rules make of its items.
    pub(super) fn apply_rules(
        &mut self,
        parsed: &mut Parsed,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (mut item, mut steps) = (0, Vec::new());
        while item < parsed.items.len() {
            budget.work(16 + self.frames.heap.take_effort())?;
            self.frames.check_room(parsed.items.len() * Item::WORDS)?;
            if parsed.chain(item).nth(LONGEST_CHAIN).is_some() {
                return Err(Limit::Structure);
            }
            self.list_steps(parsed, item, &mut steps);
            for group in steps.chunk_by(|a, b| a.0 == b.0) {
                self.apply_spelling_rule(parsed, item, group, budget)?;
            }
            for word in 0..self.unspelt.len() {
                for rule in ones(self.promising(parsed, item, &steps, word)) {
                    self.apply_unspelt(parsed, item, narrow(word * 64 + rule), budget)?;
                }
            }
            item += 1;
        }
        Ok(())
    }

    /// Lists the spelling rules that the word allows next, each with the form that it leads to.
    fn list_steps(&self, parsed: &Parsed, item: usize, steps: &mut Vec<(u32, Place)>) {
        steps.clear();
        let has_sides = parsed.leaves[parsed.items[item].leaf].first.is_some();
        for &place in parsed.places_of(item) {
            let (spelt, form) = parsed.form_at(item, place);
            let (spelt, is_first) = (&self.spelt[spelt], matches!(place, Place::First(_)));
            let forms = &spelt.analysis.forms;
            if forms[form].steps.is_empty() {
                continue;
            }
            let is_for_word = |rule: u32| !has_sides || self.patterns.is_prefix(rule) == is_first;
            let used =
                parsed.rules_of(item).filter(|&it| !self.unspelt.has_bit(it) && is_for_word(it));
            let left = self.patterns.max_rules().saturating_sub(narrow(used.count()));
            for step in forms[form].steps.iter().filter(|step| is_for_word(step.rule)) {
                // A rule that changes nothing could otherwise apply for ever.
                let is_idle = step.to == form && parsed.rules_of(item).any(|it| it == step.rule);
                if spelt.is_given || forms[step.to].depth < left && !is_idle {
                    let to = if is_first { Place::First(step.to) } else { Place::Last(step.to) };
                    steps.push((step.rule, to));
                }
            }
        }
        steps.sort_unstable();
        steps.dedup();
    }

    /// One word of the set of the rules that may unify with `item`.
    fn open_rules(&self, item: &Item, word: usize) -> u64 {
        let entries = self.grammar.productions.lexical_rules.len();
        let after = self.input.successors.get(item.below.map_or(entries, |it| wide(it.lexical)));
        after.get(word).unwrap_or(&u64::MAX) & !self.refused_rules.word(item.structure.frame, word)
    }

    /// One word of the set of the rules without a spelling that may unify with `item`, and after
    /// which its word can still be finished.
    fn promising(&self, parsed: &Parsed, item: usize, steps: &[(u32, Place)], word: usize) -> u64 {
        let open = self.unspelt[word] & self.open_rules(&parsed.items[item], word);
        if open == 0 || parsed.is_spelt_out(item) {
            return open;
        }
        let feeders = steps.iter().map(|step| self.input.feeders.get(step.0).get(word));
        open & feeders.fold(0, |all, more| all | more.unwrap_or(&u64::MAX))
    }

    fn apply_unspelt(
        &mut self,
        parsed: &mut Parsed,
        item: usize,
        rule: u32,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let daughter = parsed.items[item].structure;
        let recipe = self.applying(rule, daughter, 0)?;
        let Some(mother) = self.frames.follow(recipe, &[daughter], &[]) else {
            return Ok(());
        };
        // No derivation counts in which a sign stands above itself.
        let places = parsed.items[item].places.clone();
        let same_spelling = parsed.chain(item).map(|item| &parsed.items[item]);
        let is_same = |below: &Item| self.frames.is_same(below.structure, mother);
        if !same_spelling.take_while(|below| below.places == places).any(is_same) {
            self.add_item(parsed, item, rule, mother, places);
        }
        budget.edge()
    }

    /// Applies the one rule of `steps`, and gives the mother the daughter's words, inflected.
    fn apply_spelling_rule(
        &mut self,
        parsed: &mut Parsed,
        item: usize,
        steps: &[(u32, Place)],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let ((rule, place), below) = (steps[0], &parsed.items[item]);
        if wide(rule) >= self.grammar.productions.lexical_rules.len()
            || self.open_rules(below, wide(rule) / 64) >> (rule % 64) & 1 == 0
        {
            return Ok(());
        }
        let (daughter, leaf) = (below.structure, below.leaf);
        let mut words = self.words(daughter, parsed.leaves[leaf].tokens.len());
        let recipe = self.applying(rule, daughter, words.len())?;
        let word = if self.patterns.is_prefix(rule) { words.first_mut() } else { words.last_mut() };
        if let Some(word) = word.filter(|_| recipe.is_some()) {
            match self.inflected(rule, *word, parsed.form_at(item, place)) {
                Some(form) => *word = form,
                None => return Ok(()),
            }
        }
        if let Some(mother) = self.frames.follow(recipe, &[daughter], &words) {
            let places = parsed.store_places(leaf, steps.iter().map(|step| step.1));
            self.add_item(parsed, item, rule, mother, places);
        }
        budget.edge()
    }

    /// The first `count` words of `sign`, or none unless they are all strings.
    fn words(&mut self, sign: Structure, count: usize) -> Vec<Text> {
        let Some((path, lists)) = self.orth else {
            return Vec::new();
        };
        let words = self.frames.words(sign, path, lists).take(count).map_while(Text::of);
        Some(Vec::from_iter(words)).filter(|words| words.len() == count).unwrap_or_default()
    }

    /// What `rule` makes of `stem`, where the word's analysis has `form`.
    fn inflected(
        &mut self,
        rule: u32,
        stem: Text,
        (spelt, form): (SpeltId, FormId),
    ) -> Option<Text> {
        if self.spelt[spelt].is_given {
            return Some(stem);
        }
        *self.inflections.entry((rule, stem, spelt, form)).or_insert_with(|| {
            let seen = &self.spelt[spelt].analysis.forms[form].text;
            self.frames.note(4);
            let inflected = self.patterns.inflect(rule, self.frames.strings.get(stem), seen)?;
            Some(self.frames.strings.intern(&inflected))
        })
    }

    /// The recipe of lexical rule `rule` for `daughter`. The mother gets `words` more strings as
    /// its words, unless those are none.
    fn applying(
        &mut self,
        rule: u32,
        daughter: Structure,
        words: usize,
    ) -> Result<Option<RecipeId>, Limit> {
        let (grammar, orth) = (self.grammar, self.orth);
        let number = grammar.productions.lexical_rules[wide(rule)].rule;
        let term = grammar.term(grammar.rules[wide(number)].terms, Detail::Full);
        let job = Job::LexicalRule(rule);
        let recipe = self.frames.checked_recipe(job, (term, 1), daughter, words, |work| {
            let start = work.heap.load(term);
            let mother = term::root(start, 0);
            work.heap.unify(term::root(start, 1), work.inputs[0])?;
            if let Some((path, lists)) = orth.filter(|_| words > 0)
                && let Some(list) = reach(work.heap, mother, path)
            {
                work.fill(list, &work.extras.clone(), lists)?;
            }
            // A cycle is a failure even where only the daughter reaches it.
            work.heap.check_cycles(&work.inputs)?;
            Ok(vec![mother])
        })?;
        if recipe.is_none() && words == 0 {
            self.refused_rules.insert(daughter.frame, rule);
        }
        Ok(recipe)
    }

    fn add_item(
        &self,
        parsed: &mut Parsed,
        item: usize,
        lexical: u32,
        structure: Structure,
        places: Range<u32>,
    ) {
        let rule = self.grammar.productions.lexical_rules[wide(lexical)].rule;
        let below = Some(Below { item: ItemId::new(item), rule, lexical });
        parsed.items.push(Item { leaf: parsed.items[item].leaf, structure, below, places });
    }
}
