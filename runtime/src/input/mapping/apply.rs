//! Applies a mapping rule to the edges that were chosen for it.

use super::{EdgeId, Mapping, Rule, Vertex};
use crate::Limit;
use crate::archive::layout::{ArchivedGroup, ArchivedTemplate, ArchivedTemplatePart, Position};
use crate::ids::{narrow, wide};
use crate::input::frames::{Job, Site, Structure, Text};
use crate::term;

/// What came of applying a rule to some edges.
pub(super) enum Effect {
    Changed,
    /// Nothing, as long as the lattice has the outputs already.
    NotNow,
    /// Nothing, whatever becomes of other edges.
    Never,
}

impl<'a> Mapping<'_, 'a> {
    pub(super) fn apply(&mut self, rule: Rule<'a>, chosen: &[EdgeId]) -> Result<Effect, Limit> {
        self.budget.work(16)?;
        if self.have_conflict(rule, chosen) {
            return Ok(Effect::Never);
        }
        let outputs = if rule.record.is_joint { self.outputs(rule, chosen)? } else { Some(vec![]) };
        let Some(outputs) = outputs else {
            return Ok(Effect::Never);
        };
        let spans = self.spans(rule, chosen, outputs.len()).ok_or(Limit::Mapping)?;
        let (mut is_changed, mut kept) = (false, Vec::new());
        for (structure, span) in outputs.into_iter().zip(spans) {
            let Self { graph, frames, .. } = self;
            let is_equal = |&id: &EdgeId| frames.are_equal(structure, graph.edges[id].structure);
            let equal = graph.between(span).find(is_equal);
            if let Some(equal) = equal {
                kept.push(equal);
                continue;
            }
            self.budget.edge()?;
            let form = self.rules.form.and_then(|it| self.frames.value(structure, Site::Form, it));
            let id = self.graph.add(span, structure, form.and_then(Text::of));
            (0..rule.matched).try_for_each(|slot| self.offer(rule, slot, id))?;
            is_changed = true;
        }
        for &input in chosen[..rule.inputs].iter().filter(|input| !kept.contains(input)) {
            self.graph.remove(input);
            for candidates in &mut self.rules.candidates[..rule.matched] {
                if let Ok(at) = candidates.binary_search(&input) {
                    candidates.remove(at);
                }
            }
            is_changed = true;
        }
        self.frames.check_room(0)?;
        Ok(match is_changed {
            true => Effect::Changed,
            false if kept.iter().all(|edge| chosen.contains(edge)) => Effect::Never,
            false => Effect::NotNow,
        })
    }

    /// Whether two edges over one entry share a value of which `rule` wants different things.
    fn have_conflict(&mut self, rule: Rule, chosen: &[EdgeId]) -> bool {
        (0..).zip(rule.record.conflicts.iter()).any(|(index, conflict)| {
            let edges = conflict.slots.map(|slot| self.graph.edges[chosen[wide(slot.into())]]);
            let site = Site::Conflict(rule.first_slot, index);
            let mut value =
                |at: usize| self.frames.value(edges[at].structure, site, &conflict.path);
            edges[0].source.is_some() && edges[0].source == edges[1].source && value(0) == value(1)
        })
    }

    /// The structures of the outputs, or `None` if the edges do not unify with the rule together.
    fn outputs(&mut self, rule: Rule, chosen: &[EdgeId]) -> Result<Option<Vec<Structure>>, Limit> {
        let inputs = Vec::from_iter(chosen.iter().map(|&id| self.graph.edges[id].structure));
        let outputs = narrow(rule.matched)..rule.record.slots.into();
        let recipe = self.frames.recipe(Job::Mapping(rule.first_slot), &inputs, 0, |work| {
            let start = work.heap.load(&rule.record.term);
            for (slot, &input) in (0..).zip(&work.inputs) {
                work.heap.unify(term::root(start, slot), input)?;
            }
            Ok(outputs.clone().map(|slot| term::root(start, slot)).collect())
        })?;
        let Some(recipe) = recipe.filter(|&recipe| self.frames.admits(recipe, &inputs, &[])) else {
            return Ok(None);
        };
        let mut made = Vec::new();
        for template in rule.record.templates.iter() {
            made.push((Text(template.atom.into()), self.spell(rule, template, chosen)?));
        }
        let fixed = |text| made.iter().find(|pair| pair.0 == text).map_or(text, |pair| pair.1);
        Ok(Some((0..outputs.len()).map(|at| self.frames.result(recipe, at, fixed)).collect()))
    }

    /// The string that `template` makes of the matches in `chosen`.
    fn spell(
        &mut self,
        rule: Rule,
        template: &ArchivedTemplate,
        chosen: &[EdgeId],
    ) -> Result<Text, Limit> {
        let mut string = String::new();
        for part in template.parts.iter() {
            let (index, group, case) = match part {
                ArchivedTemplatePart::Text(text) => {
                    string.push_str(text);
                    continue;
                }
                ArchivedTemplatePart::Group(ArchivedGroup { test, group, case }) => {
                    (test.to_native(), group.to_native(), *case)
                }
            };
            let test = &rule.record.tests[wide(index)];
            let edge = self.graph.edges[chosen[wide(test.slot.into())]];
            if let Some(text) = self.tested(rule, index, test, edge) {
                let key = (test.expression.into(), text, group);
                self.expressions.write_group(key, case, &self.frames.strings, &mut string)?;
            }
        }
        self.budget.work(string.len())?;
        Ok(self.frames.strings.intern(&string))
    }

    /// Where each output starts and ends. As in ACE, the positions take effect in their order.
    fn spans(&mut self, rule: Rule, chosen: &[EdgeId], count: usize) -> Option<Vec<[Vertex; 2]>> {
        let graph = &mut *self.graph;
        let mut spans: Vec<[Option<Vertex>; 2]> = vec![[None; 2]; count];
        for &Position { left, relation, right } in rule.record.positions.iter() {
            let side = |slot: u32, border: Vertex| match chosen.get(wide(slot)) {
                _ if slot == Position::BORDER => Side::Placed([border; 2]),
                Some(&id) => Side::Placed([graph.edges[id].from, graph.edges[id].to]),
                None => Side::Output(wide(slot) - chosen.len()),
            };
            match (side(left, graph.start), relation, side(right, graph.end)) {
                (Side::Output(left), Position::MEETS, Side::Output(right)) => {
                    let between = Some(graph.add_vertex());
                    (spans.get_mut(left)?[1], spans.get_mut(right)?[0]) = (between, between);
                }
                (Side::Output(left), Position::MEETS, Side::Placed([from, _])) => {
                    spans.get_mut(left)?[1] = Some(from);
                }
                (Side::Placed([_, to]), Position::MEETS, Side::Output(right)) => {
                    spans.get_mut(right)?[0] = Some(to);
                }
                (Side::Output(outer), Position::COVERS, Side::Placed([from, to])) => {
                    let [start, end] = spans.get_mut(outer)?;
                    *start = start.filter(|&start| !graph.leads(from, start)).or(Some(from));
                    *end = end.filter(|&end| !graph.leads(end, to)).or(Some(to));
                }
                (Side::Placed([from, to]), Position::COVERS, Side::Output(inner)) => {
                    let [start, end] = spans.get_mut(inner)?;
                    (*start, *end) = (start.or(Some(from)), end.or(Some(to)));
                }
                _ => {}
            }
        }
        spans.into_iter().map(|[from, to]| Some([from?, to?])).collect()
    }
}

/// One side of a position.
enum Side {
    Placed([Vertex; 2]),
    Output(usize),
}
