//! Takes the rules of token mapping and lexical filtering apart.
//!
//! A rule's lists become the roots of its term. A regular expression in an input or a context
//! becomes a test, and leaves the string type in its place. A string of an output that refers to
//! such a match becomes a template.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::Name;
use tercet_runtime::raw::cell::{Cell, Ref, Type};
use tercet_runtime::raw::ids::{Id, narrow};
use tercet_runtime::raw::layout::{
    Group, MappingRule, PatternSource, Position, Template, TemplatePart, Test,
};
use tercet_runtime::raw::signature::AttributeId;
use tercet_runtime::raw::{Failure, Freeze, Heap, term};

use super::notation::{self, Part};
use super::slots::{conflicts, is_placed};
use crate::encode::signs::{follow, items};
use crate::encode::{Encoder, too_large};
use crate::model::{Instance, MappingPaths, REGEX_MARK};
use crate::read::tdl::pattern::{Translated, translate};
use crate::source::Fault;

/// What the rules of one grammar share.
pub(super) struct Rules<'r, 'g> {
    encoder: &'r Encoder<'g>,
    heap: Heap<'r>,
    paths: &'r MappingPaths,
    /// The regular expressions, by how they are written.
    expressions: IndexMap<&'r str, Translated>,
    /// Whether a type's constraint has a regular expression or a template somewhere.
    hides: FxHashMap<Type, bool>,
    errors: Vec<Fault>,
    warnings: Vec<Fault>,
}

/// Why a rule is not kept.
enum Flaw {
    /// ACE refuses the grammar.
    Error(String),
    /// ACE fails once the rule applies.
    Unusable(String),
    Failure(Failure),
}

impl From<Failure> for Flaw {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

/// A string in a slot, with the first path to it.
struct Found<'a> {
    node: Ref,
    text: &'a str,
    path: Vec<AttributeId>,
}

impl<'r, 'g> Rules<'r, 'g> {
    pub fn new(encoder: &'r Encoder<'g>, paths: &'r MappingPaths) -> Self {
        let (expressions, hides, errors, warnings) = Default::default();
        Self { encoder, heap: encoder.heap(), paths, expressions, hides, errors, warnings }
    }

    /// The regular expressions of all rules, unless one of those has an error.
    pub fn finish(mut self, warnings: &mut Vec<Fault>) -> Result<Vec<PatternSource>, Vec<Fault>> {
        warnings.append(&mut self.warnings);
        let sources = self.expressions.into_values().map(|translated| translated.pattern);
        if self.errors.is_empty() { Ok(sources.collect()) } else { Err(self.errors) }
    }

    /// The rules of `units`, in order. `form` is the path to the form, if they map tokens.
    pub fn encode(
        &mut self,
        units: &[(usize, &Instance)],
        form: Option<&[AttributeId]>,
    ) -> Vec<MappingRule> {
        // The rules that are kept, and for each unit the first of them that is not before it.
        let (mut rules, mut places) = (Vec::new(), Vec::new());
        for (own, &(unit, instance)) in units.iter().enumerate() {
            places.push(narrow(rules.len()));
            let mark = self.heap.mark();
            let rule = self.rule(unit, instance, form).and_then(|(rule, jump)| {
                let Some(name) = jump else { return Ok((rule, own)) };
                let target = units.iter().position(|it| *it.1.name == name.to_lowercase());
                let missing = || Flaw::Error(format!("jumps to `{name}`, which is no such rule"));
                Ok((rule, target.ok_or_else(missing)?))
            });
            self.heap.reset(mark);
            match rule {
                Ok(rule) => rules.push(rule),
                Err(flaw) => self.report(flaw, unit, instance),
            }
        }
        rules.into_iter().map(|(rule, next)| MappingRule { next: places[next], ..rule }).collect()
    }

    fn report(&mut self, flaw: Flaw, unit: usize, instance: &Instance) {
        match flaw {
            Flaw::Error(problem) => self.errors.push(fault(instance, &problem)),
            Flaw::Unusable(problem) => {
                self.warnings.push(fault(instance, &(problem + ", so it is ignored")));
            }
            Flaw::Failure(Failure::Clash) => {
                let clash = self.encoder.clash(&mut self.heap, unit);
                let cause = clash.map_or("it is cyclic".into(), |clash| clash.to_string());
                self.errors.push(fault(instance, &format!("cannot be satisfied: {cause}")));
            }
            Flaw::Failure(_) => self.errors.push(too_large(instance.position)),
        }
    }

    /// A rule, and the name of the rule that it jumps to.
    fn rule(
        &mut self,
        unit: usize,
        instance: &Instance,
        form: Option<&[AttributeId]>,
    ) -> Result<(MappingRule, Option<&'r str>), Flaw> {
        let root = self.encoder.build(&mut self.heap, unit)?[0];
        let (mut slots, mut rule, paths) = (Vec::new(), MappingRule::default(), self.paths);
        let ends = [&mut rule.inputs, &mut rule.matched, &mut rule.slots];
        for (path, end) in [&paths.input, &paths.context, &paths.output].into_iter().zip(ends) {
            if let Some(list) = path.as_ref().and_then(|path| self.reach(root, path)) {
                slots.extend(items(&mut self.heap, list));
            }
            *end = narrow(slots.len());
        }
        let positions = paths.position.as_ref().and_then(|path| self.string(root, path));
        rule.positions = self.positions(positions.unwrap_or_default(), &rule, instance)?[..].into();
        let jump = self.string(root, &["+JUMP".into()]);
        if rule.matched == 0 {
            return Err(Flaw::Unusable("has neither an input nor a context".into()));
        }
        if form.is_none() && rule.slots > rule.matched {
            let problem = "has outputs, but the syntax cannot use what lexical filtering adds";
            self.warnings.push(fault(instance, problem));
        }
        self.take_strings_out(&mut rule, &slots, form)?;
        if form.is_none() {
            rule.conflicts = conflicts(&self.heap, &slots[..rule.matched.index()]);
        }
        self.heap.freeze(&slots, Freeze::WHOLE)?;
        rule.term = self.heap.frozen().into();
        Ok((rule, jump))
    }

    fn reach(&mut self, node: Ref, path: &[Name]) -> Option<Ref> {
        path.iter().try_fold(node, |node, name| follow(&mut self.heap, node, name))
    }

    fn string(&mut self, node: Ref, path: &[Name]) -> Option<&'r str> {
        let node = self.reach(node, path)?;
        self.heap.text(self.heap.resolve(node).1.ty())
    }

    fn positions(
        &mut self,
        text: &str,
        rule: &MappingRule,
        instance: &Instance,
    ) -> Result<Box<[Position]>, Flaw> {
        let unreadable = |chain| {
            Flaw::Error(format!(
                "has the position `{chain}`; expected one such as `I1<I2` or `O1@I1`"
            ))
        };
        let mut positions = Vec::new();
        for (names, relation) in notation::positions(text).map_err(unreadable)? {
            let slots = names.map(|name| match name {
                None => Ok(Position::BORDER),
                Some(name) => name.in_rule(rule).ok_or(name.0),
            });
            match slots {
                [Ok(left), Ok(right)] => positions.push(Position { left, relation, right }),
                [Err(name), _] | [_, Err(name)] => {
                    let problem =
                        format!("has no `{name}`, so the position that names it is ignored");
                    self.warnings.push(fault(instance, &problem));
                }
            }
        }
        match (rule.matched..rule.slots).find(|&output| !is_placed(output, &positions, rule)) {
            Some(output) => {
                let number = output - rule.matched + 1;
                Err(Flaw::Unusable(format!("does not say where `O{number}` starts and ends")))
            }
            None => Ok(positions.into()),
        }
    }

    /// Gives `rule` its tests and its templates, and says whether it is joint.
    fn take_strings_out(
        &mut self,
        rule: &mut MappingRule,
        slots: &[Ref],
        form: Option<&[AttributeId]>,
    ) -> Result<(), Flaw> {
        let string = self.heap.signature().atom_type;
        let (mut owners, mut tested) = (FxHashMap::default(), Vec::<Found>::new());
        rule.is_joint = rule.slots > rule.matched;
        for (slot, &root) in (0..).zip(slots) {
            let (nodes, strings) = self.survey(root)?;
            rule.is_joint |= nodes.iter().fold(false, |is_shared, &node| {
                is_shared | (*owners.entry(node).or_insert(slot) != slot)
            });
            for found in strings {
                let Some(source) = found.text.strip_prefix(REGEX_MARK) else {
                    if slot >= rule.matched && notation::is_template(found.text) {
                        self.add_template(rule, slots, &tested, &found)?;
                    }
                    continue;
                };
                self.heap.retype(found.node, string);
                if slot < rule.matched {
                    let path = (Some(&found.path[..]) != form).then(|| found.path[..].into());
                    rule.tests.push(Test { slot, path, expression: self.expression(source)? });
                    tested.push(found);
                } else {
                    // A type's constraint keeps no coreference between two equal strings.
                    let same = tested.iter().find(|test| test.text == found.text);
                    let stray =
                        || Flaw::Unusable(format!("has the expression `{source}` in an output"));
                    self.heap.unify(same.ok_or_else(stray)?.node, found.node)?;
                }
            }
        }
        Ok(())
    }

    fn expression(&mut self, source: &'r str) -> Result<u32, Flaw> {
        if let Some(known) = self.expressions.get_index_of(source) {
            return Ok(narrow(known));
        }
        let inner = source.strip_prefix('^').and_then(|it| it.strip_suffix('$')).unwrap_or(source);
        let translated = translate(&format!("^(?:{inner})$"))
            .map_err(|cause| Flaw::Error(format!("has `{source}`: {cause}")))?;
        Ok(narrow(self.expressions.insert_full(source, translated).0))
    }

    fn add_template(
        &mut self,
        rule: &mut MappingRule,
        slots: &[Ref],
        tested: &[Found],
        found: &Found,
    ) -> Result<(), Flaw> {
        let atom = self.heap.resolve(found.node).1.ty().atom_number().unwrap_or(0);
        if rule.templates.iter().any(|template| template.atom == atom) {
            return Ok(());
        }
        let flaw =
            |cause: &str| Flaw::Unusable(format!("has the string \"{}\", {cause}", found.text));
        let written = notation::template(found.text);
        let mut parts = Vec::new();
        for part in written.ok_or_else(|| flaw("which is not of the form ${I1:+FORM:1}"))? {
            let (slot, path, group, case) = match part {
                Part::Group { slot, path, group, case } => (slot, path, group, case),
                Part::Text(text) => {
                    parts.push(TemplatePart::Text(text.into()));
                    continue;
                }
            };
            let path =
                Vec::from_iter(path.split(['.', ' ']).map(|name| name.to_uppercase().into()));
            let node = slot.in_rule(rule).and_then(|slot| self.reach(slots[slot.index()], &path));
            let resolved = |node: Ref| self.heap.resolve(node).0;
            let test =
                tested.iter().position(|test| node.map(resolved) == Some(resolved(test.node)));
            let test = test.ok_or_else(|| flaw("but no regular expression at that path"))?;
            if group.index() > self.expressions[rule.tests[test].expression.index()].groups {
                return Err(flaw("but its regular expression has fewer groups"));
            }
            parts.push(TemplatePart::Group(Group { test: narrow(test), group, case }));
        }
        rule.templates.push(Template { atom, parts });
        Ok(())
    }

    /// The nodes below `root` that are not strings, and the strings.
    fn survey(&mut self, root: Ref) -> Result<(FxHashSet<Ref>, Vec<Found<'r>>), Failure> {
        let (mut nodes, mut strings) = (FxHashSet::default(), Vec::<Found>::new());
        let mut open = std::collections::VecDeque::from([(root, Vec::new())]);
        while let Some((node, path)) = open.pop_front() {
            let cell = self.heap.resolve(node).1;
            if cell.is_leaf()
                && self.hides(cell.ty())
                && let Some(constraint) = self.heap.instantiate(cell.ty())?
            {
                self.heap.unify(node, constraint)?;
            }
            let (node, cell) = self.heap.resolve(node);
            if let Some(text) = self.heap.text(cell.ty()) {
                if strings.iter().all(|found| found.node != node) {
                    strings.push(Found { node, text, path });
                }
                if !text.starts_with(REGEX_MARK) {
                    continue;
                }
            } else if !nodes.contains(&node) {
                for arc in self.heap.arcs(node, cell) {
                    let attribute = self.heap.cell(arc).label().attribute();
                    open.push_back((arc, path.iter().copied().chain(attribute).collect()));
                }
            }
            nodes.insert(node);
        }
        Ok((nodes, strings))
    }

    fn hides(&mut self, ty: Type) -> bool {
        if let Some(text) = self.heap.text(ty) {
            return text.starts_with(REGEX_MARK) || notation::is_template(text);
        }
        if let Some(&known) = self.hides.get(&ty) {
            return known;
        }
        self.hides.insert(ty, false);
        let constraint = self.heap.constraint(ty).unwrap_or_default();
        let end = if constraint.is_empty() { 0 } else { term::graph_length(constraint) };
        let cells = constraint[..end].iter().skip(1).map(|&word| Cell(word));
        let leaves = IndexSet::<Type>::from_iter(cells.filter(|it| it.is_leaf()).map(Cell::ty));
        let hides = leaves.into_iter().any(|leaf| self.hides(leaf));
        self.hides.insert(ty, hides);
        hides
    }
}

fn fault(instance: &Instance, problem: &str) -> Fault {
    Fault::new(instance.position, format!("`{}` {problem}", instance.name))
}
