//! What a TDL grammar says about the way from tokens to lexical edges.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use super::{PatternSource, Spelling, Tagger};
use crate::archive::arrays::{ArchivedArray, Array, Lists};
use crate::ids::wide;
use crate::signature::{AttributeId, Type};

/// The attributes that lead from one node to another.
pub type Path = Array<AttributeId>;

/// A [`Path`] in an archive.
pub type ArchivedPath = ArchivedArray<AttributeId>;

/// The input stage of a TDL grammar.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Input {
    /// The spelling rules.
    pub spelling: Spelling,
    /// Whether words are looked up in Unicode's composed form and lowered as a whole, and not as
    /// they are written and letter by letter. Format 1 has that.
    pub composes: bool,
    /// The path from a sign to its list of words.
    pub orth: Option<Path>,
    /// What lists are made of, if the grammar has them.
    pub lists: Array<ListParts>,
    /// For each lexical rule, the set of those that can take its result, and then the set of
    /// those that can take an entry. It may have no sets.
    pub successors: Lists<u64>,
    /// For each lexical rule, the set of those that it can follow, directly or after rules
    /// without a spelling. It may have no sets.
    pub feeders: Lists<u64>,
    /// The part-of-speech model.
    pub tagger: Tagger,
    /// Where tokens keep their parts, if they are feature structures.
    pub tokens: Option<TokenParts>,
    /// The entries that are offered for every token.
    pub generics: Array<u32>,
    /// Whether such an entry gets the stem of its token as its orthography.
    pub generics_take_stem: bool,
    /// The regular expressions of the rules below.
    pub expressions: Vec<PatternSource>,
    /// The rules of token mapping.
    pub token_rules: Vec<MappingRule>,
    /// The rules of lexical filtering.
    pub filter_rules: Vec<MappingRule>,
    /// The chart dependencies.
    pub dependencies: Vec<Dependency>,
    /// Whether dependencies are checked before the lexical rules apply, and not after.
    pub dependencies_come_first: bool,
}

/// The types and attributes of lists.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ListParts {
    /// The type of a list with items.
    pub cons: Type,
    /// The type of the empty list.
    pub null: Type,
    /// The first item.
    pub first: AttributeId,
    /// The other items.
    pub rest: AttributeId,
}

/// Where tokens keep their parts, and entries their tokens.
#[derive(Archive, Serialize, Debug, Default)]
pub struct TokenParts {
    /// The type of tokens.
    pub ty: u32,
    /// The form.
    pub form: Path,
    /// The position of the first character.
    pub from: Option<Path>,
    /// The position after the last character.
    pub to: Option<Path>,
    /// The start and the end of the difference list of ids.
    pub ids: Option<[Path; 2]>,
    /// The list of part-of-speech tags.
    pub tags: Option<Path>,
    /// The list of their probabilities.
    pub probabilities: Option<Path>,
    /// From an entry to the list of its tokens.
    pub of_entry: Option<Path>,
    /// From an entry to its last token.
    pub last_of_entry: Option<Path>,
}

/// An edge that has a value at one path is kept only if some edge fits that value at another.
#[derive(Archive, Serialize, Debug)]
pub struct Dependency {
    /// Where an edge asks for a value.
    pub asks: Path,
    /// Where an edge offers one, if any can.
    pub offers: Option<Path>,
}

/// A rule that rewrites a lattice: where its inputs and contexts are found, its outputs take the
/// place of the inputs.
///
/// Its *slots* are the inputs, the contexts and the outputs, in this order.
#[derive(Archive, Serialize, Debug, Default)]
pub struct MappingRule {
    /// A term with a root for each slot.
    pub term: Array<u64>,
    /// The number of inputs.
    pub inputs: u32,
    /// The number of inputs and contexts, at least 1.
    pub matched: u32,
    /// The number of slots.
    pub slots: u32,
    /// Whether edges that fit their slots one by one can still fail together, or make outputs.
    pub is_joint: bool,
    /// The rule to go on with once this one has applied.
    pub next: u32,
    /// How the slots lie to one another.
    pub positions: Array<Position>,
    /// The strings that must match regular expressions.
    pub tests: Vec<Test>,
    /// The strings of the outputs that are made from those matches.
    pub templates: Vec<Template>,
    /// Where its slots want types that exclude each other.
    pub conflicts: Vec<Conflict>,
}

/// Two slots of a rule of lexical filtering want types at one path that exclude each other.
///
/// In ACE the edges over one entry share the nodes that no rule has changed. So two of them that
/// have the same value at the path do not fill those slots, though each alone would.
#[derive(Archive, Serialize, Debug)]
pub struct Conflict {
    /// The slots.
    pub slots: [u32; 2],
    /// The path.
    pub path: Path,
}

/// How one slot lies to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Position {
    /// A slot, or with [`Self::MEETS`] the lattice's [`Self::BORDER`].
    pub left: u32,
    /// [`Self::MEETS`], [`Self::PRECEDES`] or [`Self::COVERS`].
    pub relation: u32,
    /// As `left`.
    pub right: u32,
}

impl Position {
    /// The left one ends where the right one starts.
    pub const MEETS: u32 = 0;
    /// The left one ends there or before.
    pub const PRECEDES: u32 = 1;
    /// The right one lies within the left one.
    pub const COVERS: u32 = 2;
    /// On the left the start of the lattice, and on the right its end.
    pub const BORDER: u32 = u32::MAX;
}

/// A string of an input or a context must match a regular expression.
#[derive(Archive, Serialize, Debug)]
pub struct Test {
    /// The slot.
    pub slot: u32,
    /// The path from the slot to the string. `None` is the form of a token.
    pub path: Option<Path>,
    /// The expression, in [`Input::expressions`].
    pub expression: u32,
}

/// A string such as `"${I1:+FORM:1}s"`.
#[derive(Archive, Serialize, Debug)]
pub struct Template {
    /// The number of the atom that stands for it in the rule's term.
    pub atom: u32,
    /// What it is made of.
    pub parts: Vec<TemplatePart>,
}

/// A part of a [`Template`].
#[derive(Archive, Serialize, Debug, PartialEq, Eq)]
pub enum TemplatePart {
    /// Text as it stands.
    Text(String),
    /// What a group of one of the rule's tests matched.
    Group(Group),
}

/// A group of a regular expression, in a [`Template`].
#[derive(Archive, Serialize, Debug, PartialEq, Eq)]
pub struct Group {
    /// The test.
    pub test: u32,
    /// The number of the group.
    pub group: u32,
    /// What becomes of its letters.
    pub case: Case,
}

/// What a template does to the letters of a group.
#[derive(Archive, Serialize, Clone, Copy, Debug, PartialEq, Eq)]
#[rkyv(derive(Clone, Copy, Debug, PartialEq, Eq))]
pub enum Case {
    /// Nothing.
    Same,
    /// It lowers them.
    Lower,
    /// It raises them.
    Upper,
}

impl ArchivedInput {
    /// The rules of token mapping and of lexical filtering.
    pub(crate) fn mapping_rules(&self) -> impl Iterator<Item = &ArchivedMappingRule> {
        self.token_rules.iter().chain(self.filter_rules.iter())
    }

    /// Whether every index that is used unchecked is in range. The terms are checked apart.
    pub(crate) fn is_sound(&self, types: usize, attributes: usize) -> bool {
        let is_type = |ty: u32| wide(ty) < types;
        let is_path = |path: &[AttributeId]| path.iter().all(|step| wide(step.0) < attributes);
        let tokens = self.tokens.iter().flat_map(|it| {
            let optional =
                [&it.from, &it.to, &it.tags, &it.probabilities, &it.of_entry, &it.last_of_entry];
            optional.into_iter().flatten().chain(it.ids.iter().flatten()).chain([&it.form])
        });
        let dependencies =
            self.dependencies.iter().flat_map(|it| it.offers.iter().chain([&it.asks]));
        let tests = self.mapping_rules().flat_map(|rule| rule.tests.iter().flat_map(|it| &it.path));
        let conflicts = self.mapping_rules().flat_map(|rule| rule.conflicts.iter());
        let in_rules = tests.chain(conflicts.map(|conflict| &conflict.path));
        self.orth.iter().chain(tokens).chain(dependencies).chain(in_rules).all(|path| is_path(path))
            && self.tokens.iter().all(|tokens| is_type(tokens.ty.into()))
            && (self.lists.iter())
                .all(|it| is_type(it.cons.0) && is_type(it.null.0) && is_path(&[it.first, it.rest]))
            && self.mapping_rules().all(|rule| rule.is_sound(self.expressions.len()))
    }
}

impl ArchivedMappingRule {
    fn is_sound(&self, expressions: usize) -> bool {
        let is_slot = |slot: u32| slot < self.slots.to_native() || slot == Position::BORDER;
        let is_part = |part: &ArchivedTemplatePart| match part {
            ArchivedTemplatePart::Text(_) => true,
            ArchivedTemplatePart::Group(group) => wide(group.test.into()) < self.tests.len(),
        };
        (self.inputs.to_native().max(1)..=self.slots.into()).contains(&self.matched.into())
            && self.positions.iter().all(|it| is_slot(it.left) && is_slot(it.right))
            && (self.tests.iter())
                .all(|it| it.slot < self.matched && wide(it.expression.into()) < expressions)
            && self.conflicts.iter().all(|it| it.slots.iter().all(|&slot| slot < self.matched))
            && self.templates.iter().all(|template| template.parts.iter().all(is_part))
    }
}
