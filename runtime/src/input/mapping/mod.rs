//! Chart mapping (Adolphs and others, 2008): rules that rewrite a lattice of feature structures.
//!
//! Token mapping and lexical filtering both run here. As in ACE, the rules take turns in their
//! order, and each applies until it changes nothing. It takes the first edges that fit, oldest
//! first and slot by slot, and an output that is already there is not added again.
//!
//! An edge meets a slot in three steps, each dearer and rarer than the last: a bit that says its
//! frame has failed there before, the remembered matches of its form, and a recipe.

mod apply;
mod expressions;
mod graph;

pub(crate) use self::expressions::Compiled;
pub(super) use self::expressions::Expressions;
pub(super) use self::graph::{Edge, EdgeId, Graph, Vertex};
use super::frames::{Frames, Job, JobSets, Site, Structure, Text};
use crate::Limit;
use crate::archive::layout::{ArchivedMappingRule, ArchivedPath, ArchivedTest, Position};
use crate::ids::{narrow, wide};
use crate::limits::Budget;
use crate::term;

/// One set of rules, with what is known of its slots.
pub(super) struct Rules<'a> {
    rules: Vec<Rule<'a>>,
    /// The path to a token's form, if the rules map tokens.
    form: Option<&'a ArchivedPath>,
    /// The slots that a frame fails, and those that it fits whatever its strings are.
    refusals: JobSets,
    passes: JobSets,
    /// For each input and context of the present rule, the edges that fit it alone.
    candidates: Vec<Vec<EdgeId>>,
}

#[derive(Clone, Copy)]
struct Rule<'a> {
    record: &'a ArchivedMappingRule,
    /// The number of its first slot, counted through all rules of the grammar.
    first_slot: u32,
    inputs: usize,
    matched: usize,
}

/// The state of rewriting one lattice.
pub(super) struct Mapping<'m, 'a> {
    pub rules: &'m mut Rules<'a>,
    pub expressions: &'m mut Expressions<'a>,
    pub frames: &'m mut Frames<'a>,
    pub budget: &'m mut Budget,
    pub graph: &'m mut Graph,
}

impl<'a> Rules<'a> {
    /// The rules of `records`, whose slots are counted from `first_slot` on.
    pub fn new(
        records: &'a [ArchivedMappingRule],
        form: Option<&'a ArchivedPath>,
        mut first_slot: u32,
    ) -> Self {
        let rules = Vec::from_iter(records.iter().map(|record| {
            let (inputs, matched) = (wide(record.inputs.into()), wide(record.matched.into()));
            let rule = Rule { record, first_slot, inputs, matched };
            first_slot += narrow(matched);
            rule
        }));
        let [refusals, passes] = [wide(first_slot); 2].map(JobSets::new);
        Self { rules, form, refusals, passes, candidates: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The number after that of the last slot.
    pub fn next_slot(&self) -> u32 {
        self.rules.last().map_or(0, |last| last.first_slot + narrow(last.matched))
    }
}

impl<'a> Mapping<'_, 'a> {
    /// Applies the rules. One that applies more than `most` times is taken never to end.
    pub fn run(&mut self, most: usize) -> Result<(), Limit> {
        let (mut number, mut times) = (0, vec![0; self.rules.rules.len()]);
        while let Some(&rule) = self.rules.rules.get(number) {
            let (next, mut chosen) = (wide(rule.record.next.into()), Vec::new());
            let mut goes_on = self.gather(rule)?;
            let mut has_applied = false;
            while goes_on && self.search(rule, &mut chosen)? {
                times[number] += 1;
                if times[number] > most {
                    return Err(Limit::Mapping);
                }
                (has_applied, goes_on) = (true, next == number);
                chosen.clear();
            }
            if has_applied {
                self.graph.tidy();
            }
            number = if has_applied && next != number { next } else { number + 1 };
        }
        Ok(())
    }

    /// Finds the candidates of each slot, and says whether all slots have some.
    fn gather(&mut self, rule: Rule<'a>) -> Result<bool, Limit> {
        if self.rules.candidates.len() < rule.matched {
            self.rules.candidates.resize_with(rule.matched, Vec::new);
        }
        for slot in 0..rule.matched {
            self.budget.work(self.graph.listed().len())?;
            self.rules.candidates[slot].clear();
            for at in 0..self.graph.listed().len() {
                self.offer(rule, slot, self.graph.listed()[at])?;
            }
            if self.rules.candidates[slot].is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes `id` a candidate of `slot`, if it fits.
    #[inline]
    fn offer(&mut self, rule: Rule<'a>, slot: usize, id: EdgeId) -> Result<(), Limit> {
        let (edge, number) = (&self.graph.edges[id], rule.first_slot + narrow(slot));
        if self.rules.refusals.has(edge.structure.frame, number) {
            return Ok(());
        }
        let tests = rule.record.tests.iter();
        for test in tests.filter(|test| wide(test.slot.into()) == slot && test.path.is_none()) {
            if let Some(form) = edge.form
                && !self.expressions.matches(test.expression.into(), form, &self.frames.strings)?
            {
                return Ok(());
            }
        }
        if self.fits(rule, slot, *edge)? {
            self.rules.candidates[slot].push(id);
        }
        Ok(())
    }

    /// Whether `edge` unifies with `slot` and passes the tests that its form has not settled.
    fn fits(&mut self, rule: Rule<'a>, slot: usize, edge: Edge) -> Result<bool, Limit> {
        if !self.unifies(rule, slot, edge.structure)? {
            return Ok(false);
        }
        for (index, test) in (0..).zip(rule.record.tests.iter()) {
            if wide(test.slot.into()) == slot && (test.path.is_some() || edge.form.is_none()) {
                let Some(text) = self.tested(rule, index, test, edge) else {
                    return Ok(false);
                };
                if !self.expressions.matches(test.expression.into(), text, &self.frames.strings)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn unifies(&mut self, rule: Rule, slot: usize, input: Structure) -> Result<bool, Limit> {
        let (number, wanted) = (rule.first_slot + narrow(slot), (&*rule.record.term, narrow(slot)));
        if self.rules.passes.has(input.frame, number) {
            return Ok(true);
        }
        let recipe = self.frames.checked_recipe(Job::Slot(number), wanted, input, 0, |work| {
            let start = work.heap.load(wanted.0);
            work.heap.unify(term::root(start, wanted.1), work.inputs[0])?;
            Ok(Vec::new())
        })?;
        match recipe {
            None => self.rules.refusals.insert(input.frame, number),
            Some(recipe) if self.frames.is_unconditional(recipe) => {
                self.rules.passes.insert(input.frame, number);
            }
            Some(_) => {}
        }
        Ok(recipe.is_some_and(|recipe| self.frames.admits(recipe, &[input], &[])))
    }

    /// The string of `edge` that test `index` of `rule` is about.
    fn tested(&mut self, rule: Rule, index: u32, test: &ArchivedTest, edge: Edge) -> Option<Text> {
        let path = match (test.path.as_ref(), edge.form) {
            (None, Some(form)) => return Some(form),
            (path, _) => path.or(self.rules.form)?,
        };
        let ty = self.frames.value(edge.structure, Site::Test(rule.first_slot, index), path)?;
        Some(Text::of(ty).unwrap_or_else(|| {
            // ACE takes the quotes off a value without looking, so it tests `trin` for `string`.
            let mut name = self.frames.heap.signature().types.get(ty).chars();
            name.next().and(name.next_back());
            self.frames.strings.intern(name.as_str())
        }))
    }

    /// Applies `rule` to the first edges that go on from `chosen` and that it changes anything
    /// for, and says whether there were any.
    fn search(&mut self, rule: Rule<'a>, chosen: &mut Vec<EdgeId>) -> Result<bool, Limit> {
        // For each slot so far, the place of the next candidate to try.
        let mut places = vec![0];
        while let Some(place) = places.last_mut() {
            let slot = chosen.len();
            let Some(&id) = self.rules.candidates[slot].get(*place) else {
                places.pop();
                chosen.pop();
                continue;
            };
            *place += 1;
            self.budget.work(1)?;
            if chosen.contains(&id) {
                continue;
            }
            chosen.push(id);
            if !self.is_in_place(rule, chosen) {
                chosen.pop();
            } else if chosen.len() < rule.matched {
                places.push(0);
            } else {
                match self.apply(rule, chosen)? {
                    apply::Effect::Changed => return Ok(true),
                    apply::Effect::Never if rule.matched == 1 => {
                        places[0] -= 1;
                        self.rules.candidates[0].remove(places[0]);
                    }
                    _ => {}
                }
                chosen.pop();
            }
        }
        Ok(false)
    }

    /// Whether the last of `chosen` lies as `rule` says to the others and to the borders.
    #[inline]
    fn is_in_place(&mut self, rule: Rule, chosen: &[EdgeId]) -> bool {
        let (graph, last) = (&mut *self.graph, narrow(chosen.len() - 1));
        rule.record.positions.iter().all(|&Position { left, relation, right }| {
            let span = |slot: u32, border: Vertex| match slot {
                Position::BORDER => Some([border; 2]),
                _ => chosen.get(wide(slot)).map(|&id| [graph.edges[id].from, graph.edges[id].to]),
            };
            if left != last && right != last {
                return true;
            }
            let (Some(left), Some(right)) = (span(left, graph.start), span(right, graph.end))
            else {
                return true;
            };
            match relation {
                Position::MEETS => left[1] == right[0],
                Position::PRECEDES => graph.leads(left[1], right[0]),
                _ => graph.leads(left[0], right[0]) && graph.leads(right[1], left[1]),
            }
        })
    }
}
