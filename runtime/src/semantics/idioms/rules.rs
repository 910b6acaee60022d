//! Idiom rules, taken apart into what they look for in an MRS and what they put there.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::archive::layout::PatternSource;
use crate::archive::layout::semantics::{ArchivedPredicates, IdiomSettings};
use crate::ids::{narrow, wide};
use crate::input::pattern::{Pattern, Subject};
use crate::semantics::MrsReader;
use crate::semantics::mrs::read::leaves;
use crate::semantics::sign::{ListFeatures, Path, Sign};
use crate::signature::{AttributeId, Type};
use crate::term::cell::Ref;

/// A predicate of a rule or of a reading.
#[derive(Clone, Debug)]
pub(super) struct Predicate {
    pub name: String,
    ty: Type,
    /// With a SEM-I: it and all predicates below it there, sorted. None, if it is not listed.
    covers: Option<Vec<u32>>,
}

impl Predicate {
    pub fn new(context: &Context, sign: &Sign, node: Ref) -> Self {
        let name = context.reader.symbol(sign, node).name;
        let covers = context.semi.map(|semi| {
            let all = 0..narrow(semi.names.count());
            let mut open = Vec::from_iter(semi.names.view().search(all, &name.to_lowercase()));
            let mut covers = BTreeSet::new();
            while let Some(next) = open.pop() {
                if covers.insert(next) {
                    open.extend(semi.children.get(wide(next)));
                }
            }
            Vec::from_iter(covers)
        });
        Self { name, ty: sign.ty(node), covers }
    }

    /// Whether it may only occur as part of an idiom.
    pub fn is_idiomatic(&self) -> bool {
        let name = self.name.strip_suffix("_rel").unwrap_or(&self.name);
        name.ends_with("_i") || name.ends_with("-i")
    }
}

/// The predicates that a rule's relation matches.
pub(super) enum Wanted {
    Any,
    /// Any that the SEM-I lists.
    Listed,
    /// Those that have a predicate in common with this one.
    Like(Predicate),
    /// `"~expression"`.
    Matching(Box<Pattern>),
}

impl Wanted {
    pub fn admits(&self, sign: &Sign, found: &Predicate) -> bool {
        match (self, &found.covers) {
            (Self::Any, _) => true,
            (Self::Listed, covers) => covers.as_ref().is_none_or(|covers| !covers.is_empty()),
            (Self::Like(Predicate { covers: Some(ours), .. }), Some(theirs)) => {
                theirs.iter().any(|predicate| ours.binary_search(predicate).is_ok())
            }
            (Self::Like(ours), _) => sign.heap.signature().meet(ours.ty, found.ty).is_some(),
            (Self::Matching(pattern), _) => pattern.is_match(Subject::new(&found.name)) == Ok(true),
        }
    }
}

/// The number of a variable in its rule.
pub(super) type Slot = usize;

/// What a rule asks of a variable or a constant.
pub(super) struct Demand {
    /// A type that it must be compatible with, and the same for values below it.
    pub types: Vec<(Path, Type)>,
    /// `FLAGS.EQUAL` and `FLAGS.SUBSUME`: it must be there, and of this sort or this type.
    pub sort: Option<String>,
    pub supertype: Option<Type>,
}

pub(super) struct RelationPattern {
    pub predicate: Wanted,
    /// The slot of the predicate, which an output may share.
    pub predicate_slot: Option<Slot>,
    pub arguments: Vec<(AttributeId, Slot)>,
}

/// One of a rule's `INPUT`, `CONTEXT`, `FILTER` and `OUTPUT`.
#[derive(Default)]
pub(super) struct Part {
    pub index: Option<Slot>,
    pub relations: Vec<RelationPattern>,
    pub constraints: Vec<(Type, [Slot; 2])>,
}

pub(super) struct Rule {
    pub input: Part,
    pub context: Part,
    pub filter: Part,
    pub output: Part,
    pub slots: Vec<Demand>,
    pub is_optional: bool,
}

/// What rules and readings are read with.
pub(super) struct Context<'c> {
    pub reader: &'c MrsReader,
    pub semi: Option<&'c ArchivedPredicates>,
    pub settings: &'c IdiomSettings,
}

struct RuleReader<'r, 'h, 'a> {
    context: &'r Context<'r>,
    sign: Sign<'h, 'a>,
    root: Ref,
    numbers: FxHashMap<Ref, Slot>,
    slots: Vec<Demand>,
}

impl Rule {
    /// The rule whose structure is at `root`.
    pub fn new(context: &Context, sign: Sign, root: Ref) -> Self {
        let signature = sign.heap.signature();
        let (numbers, slots) = Default::default();
        let mut reader = RuleReader { context, sign, root, numbers, slots };
        let [input, context, filter, output] =
            ["INPUT", "CONTEXT", "FILTER", "OUTPUT"].map(|name| reader.part(name));
        let flag = |name| Path::new(signature, &["FLAGS", name]);
        let list = ListFeatures::new(signature);
        for node in reader.sign.items(root, &flag("EQUAL"), &list) {
            let slot = reader.slot(node);
            reader.slots[slot].sort = Some(reader.context.reader.sort(&reader.sign, node).into());
        }
        for node in reader.sign.items(root, &flag("SUBSUME"), &list) {
            let slot = reader.slot(node);
            reader.slots[slot].supertype = Some(reader.widened(node));
        }
        let optional = reader.sign.follow(root, &flag("OPTIONAL"));
        let is_optional = optional.is_some_and(|node| reader.sign.type_name(node) == "+");
        Self { input, context, filter, output, slots: reader.slots, is_optional }
    }
}

impl RuleReader<'_, '_, '_> {
    fn part(&mut self, name: &str) -> Part {
        let (reader, signature) = (self.context.reader, self.sign.heap.signature());
        let Some(mrs) = self.sign.follow(self.root, &Path::new(signature, &[name])) else {
            return Part::default();
        };
        let [_, index] = reader.hook(&mut self.sign, mrs);
        let relations = reader.relations(&mut self.sign, mrs);
        let constraints = reader.handle_constraints(&mut self.sign, mrs).into_iter();
        Part {
            index: index.map(|index| self.slot(index)),
            relations: relations.into_iter().map(|relation| self.relation(relation)).collect(),
            constraints: constraints
                .map(|[kind, left, right]| {
                    (self.sign.ty(kind), [self.slot(left), self.slot(right)])
                })
                .collect(),
        }
    }

    fn relation(&mut self, relation: Ref) -> RelationPattern {
        let node = self.sign.follow(relation, &self.context.reader.predicate);
        let predicate = node.map_or(Wanted::Any, |node| match self.sign.text(node) {
            Some(text) if let Some(expression) = text.strip_prefix('~') => {
                Wanted::Matching(Pattern::new(PatternSource::plain(expression.into())).into())
            }
            None if self.sign.type_name(node) == "predsort" => Wanted::Listed,
            None if self.sign.ty(node) == Type::TOP => Wanted::Any,
            _ => Wanted::Like(Predicate::new(self.context, &self.sign, node)),
        });
        let arguments = self.context.reader.arguments(&mut self.sign, relation).into_iter();
        RelationPattern {
            predicate,
            predicate_slot: node.map(|node| self.slot(node)),
            arguments: arguments.map(|(role, value)| (role, self.slot(value))).collect(),
        }
    }

    /// The type that the VPM gives for the sort of a variable. A rule is about sorts.
    fn widened(&self, node: Ref) -> Type {
        let reader = self.context.reader;
        let sort = reader.is_variable(&self.sign, node).then(|| reader.sort(&self.sign, node));
        let mut types = self.context.settings.types_of_sorts.iter();
        let name = sort.and_then(|sort| types.find(|(known, _)| known == sort || known == "*"));
        let ty = name.and_then(|(_, name)| self.sign.heap.signature().type_named(name));
        ty.unwrap_or(self.sign.ty(node))
    }

    fn slot(&mut self, node: Ref) -> Slot {
        if let Some(&known) = self.numbers.get(&node) {
            return known;
        }
        let mut types = vec![(Path::of(&[]), self.widened(node))];
        for (path, value) in leaves(&mut self.sign, node) {
            types.push((Path::of(&path), self.sign.ty(value)));
        }
        self.slots.push(Demand { types, sort: None, supertype: None });
        *self.numbers.entry(node).or_insert(self.slots.len() - 1)
    }
}
