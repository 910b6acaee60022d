//! Finds the entries of the tokens, and unifies the tokens into them.

use unicode_normalization::UnicodeNormalization;

use super::tokens::{Mapped, Token};
use super::{Analyzer, Item, Leaf, Parsed, Place};
use crate::Limit;
use crate::archive::Detail;
use crate::ids::{id, narrow, wide};
use crate::input::category::load_entry;
use crate::input::composed;
use crate::input::frames::{Job, RecipeId, Structure, Text, items, reach};
use crate::input::morphology::{Analysis, FormId, lowered};
use crate::limits::Budget;
use crate::unify::Failure;

id! {
    /// A word that an [`Analyzer`] has analysed.
    pub(super) struct SpeltId;
}

/// A word with the forms that it can come from, and what the lexicon has for those.
pub(super) struct Spelt {
    pub analysis: Analysis,
    /// Whether the analysis came with the token, so that its rules change no spelling.
    pub is_given: bool,
    /// The forms that can be stems.
    stems: Vec<FormId>,
    entries: Vec<(FormId, u32)>,
    /// The forms that entries of several words start with.
    openings: Vec<FormId>,
}

/// An entry that some tokens may have.
struct Offer<'t> {
    entry: u32,
    tokens: &'t [u32],
    last: (SpeltId, FormId),
    first: Option<(SpeltId, FormId)>,
}

/// The state of looking up one sentence.
struct Lookup<'l, 'a> {
    analyzer: &'l mut Analyzer<'a>,
    budget: &'l mut Budget,
    tokens: &'l [Token],
    /// The analysis of each token.
    spelt: Vec<SpeltId>,
    /// The start and the index of each token, sorted.
    by_start: Vec<(u32, u32)>,
    parsed: Parsed,
}

impl Analyzer<'_> {
    pub(super) fn look_up(
        &mut self,
        mapped: &Mapped,
        budget: &mut Budget,
    ) -> Result<Parsed, Limit> {
        let tokens = &mapped.tokens[..];
        let spelt = tokens.iter().map(|it| self.spelt(it, budget)).collect::<Result<_, _>>()?;
        let mut by_start = Vec::from_iter(tokens.iter().map(|token| token.start).zip(0..));
        by_start.sort_unstable();
        let parsed = Parsed { last_vertex: mapped.last_vertex, ..Parsed::default() };
        let mut lookup = Lookup { analyzer: self, budget, tokens, spelt, by_start, parsed };
        for token in 0..narrow(tokens.len()) {
            lookup.listed(token)?;
            lookup.phrases(token)?;
            lookup.generic(token)?;
        }
        Ok(lookup.parsed)
    }

    fn spelt(&mut self, token: &Token, budget: &mut Budget) -> Result<SpeltId, Limit> {
        if let (None, Some(&known)) = (&token.rules, self.spelt_by_form.get(&token.form)) {
            return Ok(known);
        }
        let spelt = self.analyze(&token.word.form, token.rules.as_deref())?;
        budget.work(spelt.analysis.size / 8)?;
        self.frames.note(spelt.analysis.size / 8 + spelt.entries.len() + 16);
        self.frames.check_room(0)?;
        let id = self.spelt.push(spelt);
        if token.rules.is_none() {
            self.spelt_by_form.insert(token.form, id);
        }
        Ok(id)
    }

    /// Analyses `word` as it is written or, if that finds nothing, in another normal form.
    fn analyze(&self, word: &str, rules: Option<&[u32]>) -> Result<Spelt, Limit> {
        if self.input.composes {
            return self.analyze_form(&composed(word).to_lowercase(), rules);
        }
        let spelt = self.analyze_form(&lowered(word), rules)?;
        if spelt.is_listed() || word.is_ascii() || !self.input.generics.is_empty() {
            return Ok(spelt);
        }
        for other in [String::from_iter(word.nfc()), word.nfd().collect()] {
            if other != word
                && let other = self.analyze_form(&lowered(&other), rules)?
                && other.is_listed()
            {
                return Ok(other);
            }
        }
        Ok(spelt)
    }

    fn analyze_form(&self, word: &str, rules: Option<&[u32]>) -> Result<Spelt, Limit> {
        let analysis = match rules {
            Some(rules) => Analysis::given(word, rules),
            None => Analysis::new(word, self.patterns, self.input.feeders.view())?,
        };
        let leads_out =
            |&form: &FormId| form == Analysis::WORD || !analysis.forms[form].steps.is_empty();
        let stems = match rules {
            Some(_) => Vec::from_iter(analysis.forms.ids().next_back()),
            None => analysis.forms.ids().filter(leads_out).collect(),
        };
        let (lexicon, text) = (self.grammar.lexicon, |form: FormId| &*analysis.forms[form].text);
        let readings = |&form: &FormId| lexicon.lookup(text(form)).map(move |it| (form, it.entry));
        let entries = stems.iter().flat_map(readings).collect();
        let opens =
            |&form: &FormId| lexicon.continues(text(form)) && self.leads_out(&analysis, form, true);
        let openings = stems.iter().copied().filter(opens).collect();
        Ok(Spelt { analysis, is_given: rules.is_some(), stems, entries, openings })
    }

    /// Whether prefix rules alone, or else the other rules alone, lead from `form` to the word.
    fn leads_out(&self, analysis: &Analysis, form: FormId, by_prefixes: bool) -> bool {
        let (mut reached, mut next) = (vec![form], 0);
        while let Some(&form) = reached.get(next).filter(|&&form| form != Analysis::WORD) {
            next += 1;
            for step in &analysis.forms[form].steps {
                if self.patterns.is_prefix(step.rule) == by_prefixes && !reached.contains(&step.to)
                {
                    reached.push(step.to);
                }
            }
        }
        next < reached.len()
    }

    fn entry(&mut self, number: u32) -> Result<Option<Structure>, Limit> {
        let grammar = self.grammar;
        let recipe = self.frames.recipe(Job::Entry(number), &[], 0, |work| {
            let entry = grammar.entries.get(wide(number)).ok_or(Failure::Clash)?;
            Ok(vec![load_entry(&grammar, work.heap, entry, Detail::Full, None)?])
        })?;
        Ok(self.frames.follow(recipe, &[], &[]))
    }

    /// The recipe that unifies the tokens after the first of `inputs` into that entry. If it
    /// `takes_stem`, one more string becomes the entry's first word.
    fn installing(
        &mut self,
        inputs: &[Structure],
        takes_stem: bool,
    ) -> Result<Option<RecipeId>, Limit> {
        let (parts, orth, lists) =
            (self.input.tokens.as_ref(), self.orth, self.input.lists.first());
        self.frames.recipe(Job::Install, inputs, takes_stem.into(), |work| {
            let (entry, tokens) = (work.inputs[0], work.inputs[1..].to_vec());
            if let Some((path, &lists)) = parts.and_then(|it| it.of_entry.as_ref()).zip(lists) {
                let list = reach(work.heap, entry, path).ok_or(Failure::Clash)?;
                work.fill(list, &tokens, lists)?;
            }
            let last = parts.and_then(|parts| parts.last_of_entry.as_ref());
            if let Some((path, &token)) = last.zip(tokens.last()) {
                let last = reach(work.heap, entry, path).ok_or(Failure::Clash)?;
                work.heap.unify(last, token)?;
            }
            if let Some(((path, lists), &stem)) = orth.zip(work.extras.first())
                && let Some(list) = reach(work.heap, entry, path)
            {
                work.overwritten = items(work.heap, list, lists).first().map(|&word| (word, stem));
            }
            Ok(vec![entry])
        })
    }
}

impl Spelt {
    fn is_listed(&self) -> bool {
        !self.entries.is_empty() || !self.openings.is_empty()
    }
}

impl Lookup<'_, '_> {
    /// The entries of one word.
    fn listed(&mut self, token: u32) -> Result<(), Limit> {
        let spelt = self.spelt[wide(token)];
        for at in 0..self.analyzer.spelt[spelt].entries.len() {
            let (form, entry) = self.analyzer.spelt[spelt].entries[at];
            self.offer_listed(&Offer {
                entry,
                tokens: &[token],
                last: (spelt, form),
                first: None,
            })?;
        }
        Ok(())
    }

    /// The entries of several words that start with `token`. As in ACE, their first word takes
    /// prefixes, their last word suffixes, and the others nothing.
    fn phrases(&mut self, token: u32) -> Result<(), Limit> {
        let (lexicon, spelt) = (self.analyzer.grammar.lexicon, self.spelt[wide(token)]);
        for form in self.analyzer.spelt[spelt].openings.clone() {
            let words = self.analyzer.spelt[spelt].analysis.forms[form].text.to_string();
            let mut open = vec![(words, vec![token])];
            while let Some((mut words, mut tokens)) = open.pop() {
                words.push(' ');
                let (length, end) = (words.len(), self.tokens[wide(tokens[tokens.len() - 1])].end);
                let from = self.by_start.partition_point(|&(start, _)| start < end);
                for at in from..self.by_start.partition_point(|&(start, _)| start <= end) {
                    self.budget.work(length + 16)?;
                    let (next, first) = (self.by_start[at].1, Some((spelt, form)));
                    tokens.push(next);
                    self.finish_phrase(&mut words, &tokens, first)?;
                    let forms = &self.analyzer.spelt[self.spelt[wide(next)]].analysis.forms;
                    words.push_str(&forms[Analysis::WORD].text);
                    if lexicon.continues(&words) {
                        open.push((words.clone(), tokens.clone()));
                    }
                    words.truncate(length);
                    tokens.pop();
                }
            }
        }
        Ok(())
    }

    /// The entries that are `words` and then a stem of the last of `tokens`.
    fn finish_phrase(
        &mut self,
        words: &mut String,
        tokens: &[u32],
        first: Option<(SpeltId, FormId)>,
    ) -> Result<(), Limit> {
        let (length, spelt) = (words.len(), self.spelt[wide(tokens[tokens.len() - 1])]);
        for at in 0..self.analyzer.spelt[spelt].stems.len() {
            let form = self.analyzer.spelt[spelt].stems[at];
            words.push_str(&self.analyzer.spelt[spelt].analysis.forms[form].text);
            for reading in self.analyzer.grammar.lexicon.lookup(words) {
                if self.analyzer.leads_out(&self.analyzer.spelt[spelt].analysis, form, false) {
                    let entry = reading.entry;
                    self.offer_listed(&Offer { entry, tokens, last: (spelt, form), first })?;
                }
            }
            words.truncate(length);
        }
        Ok(())
    }

    /// The generic entries, for each stem of `token`.
    fn generic(&mut self, token: u32) -> Result<(), Limit> {
        let (input, spelt) = (self.analyzer.input, self.spelt[wide(token)]);
        let structure = self.tokens[wide(token)].structure;
        for (number, &entry) in (0..).zip(input.generics.iter()) {
            if structure.is_some_and(|it| self.analyzer.refused_generics.has(it.frame, number)) {
                continue;
            }
            let Some(generic) = self.analyzer.entry(entry)? else {
                continue;
            };
            let inputs = Vec::from_iter([generic].into_iter().chain(structure));
            let recipe = self.analyzer.installing(&inputs, input.generics_take_stem)?;
            if let (None, Some(token)) = (recipe, structure) {
                self.analyzer.refused_generics.insert(token.frame, number);
            }
            for at in 0..self.analyzer.spelt[spelt].stems.len() {
                let Analyzer { spelt: all, frames, .. } = &mut *self.analyzer;
                let form = all[spelt].stems[at];
                let intern = || frames.strings.intern(&all[spelt].analysis.forms[form].text);
                let stem: Option<Text> = input.generics_take_stem.then(intern);
                let Some(structure) = frames.follow(recipe, &inputs, stem.as_slice()) else {
                    break;
                };
                let offer = Offer { entry, tokens: &[token], last: (spelt, form), first: None };
                self.add(&offer, structure)?;
            }
        }
        Ok(())
    }

    fn offer_listed(&mut self, offer: &Offer) -> Result<(), Limit> {
        let analyzer = &mut *self.analyzer;
        let Some(mut entry) = analyzer.entry(offer.entry)? else {
            return Ok(());
        };
        // The word index does not tell two words from one word with a space in it.
        let words =
            analyzer.orth.map(|(path, lists)| analyzer.frames.words(entry, path, lists).len());
        if words.is_some_and(|words| words != 0 && words != offer.tokens.len()) {
            return Ok(());
        }
        if analyzer.input.tokens.is_some() {
            let tokens =
                offer.tokens.iter().filter_map(|&token| self.tokens[wide(token)].structure);
            let inputs = Vec::from_iter([entry].into_iter().chain(tokens));
            let recipe = analyzer.installing(&inputs, false)?;
            match analyzer.frames.follow(recipe, &inputs, &[]) {
                Some(installed) => entry = installed,
                None => return Ok(()),
            }
        }
        self.add(offer, entry)
    }

    fn add(&mut self, offer: &Offer, structure: Structure) -> Result<(), Limit> {
        self.budget.edge()?;
        let (parsed, &Offer { entry, tokens, last, first }) = (&mut self.parsed, offer);
        let [start, end] = [tokens[0], tokens[tokens.len() - 1]].map(|it| &self.tokens[wide(it)]);
        let from = narrow(parsed.tokens.len());
        parsed.tokens.extend_from_slice(tokens);
        let tokens = from..narrow(parsed.tokens.len());
        let leaf = Leaf { entry, start: start.start, end: end.end, tokens, last: last.0, first };
        let leaf = parsed.leaves.push(leaf);
        let places = parsed.store_places(leaf, [Place::Last(last.1)]);
        parsed.items.push(Item { leaf, structure, below: None, places });
        self.analyzer.frames.check_room(parsed.items.len() * Item::WORDS)
    }
}
