//! Where a TDL grammar keeps its semantics, and how they are written.

use rkyv::{Archive, Deserialize, Serialize};

use crate::archive::arrays::{Array, Lists, Texts};

/// Where a sign keeps its semantics. Features are in upper case, and types in lower case.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct MrsSettings {
    /// The path from a sign to its MRS, where the other paths start.
    pub semantics_path: Vec<String>,
    /// The path to the structure with `LTOP` and `INDEX`.
    pub hook_path: Vec<String>,
    /// The path to the list of relations.
    pub rels_path: Vec<String>,
    /// The path to the list of handle constraints.
    pub hcons_path: Vec<String>,
    /// The individual constraints, if they are enabled.
    pub icons: Option<IconsSettings>,
    /// The sort of a handle that the grammar does not supply.
    pub handle_sort: String,
    /// The type of variables. Any other value of a role is a constant. Without it, only strings are.
    pub variable_type: Option<String>,
    /// Whether the grammar has a SEM-I, whose predicates have no quotes and no `_rel`.
    pub has_semi: bool,
    /// Whether `CFROM` and `CTO` hold the span of a relation.
    pub has_spans: bool,
    /// Whether the top is a new handle, and not the grammar's `LTOP`.
    pub invents_top: bool,
    /// The constraint that ties an invented top to the grammar's.
    pub top_constraint: Option<String>,
    /// The features of a relation that are not roles.
    pub deleted_roles: Vec<String>,
    /// Without a mapping, variables show their types and all their values.
    pub vpm: Option<Vpm>,
}

/// Where an MRS keeps its individual constraints.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct IconsSettings {
    /// The path to their list.
    pub path: Vec<String>,
    /// The feature of a constraint's left variable.
    pub left: String,
    /// The feature of its right variable.
    pub right: String,
}

/// A VPM file.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct Vpm {
    /// The rules for a variable's own type, each with one test and one output.
    pub sorts: Vec<VpmRule>,
    /// The rules for properties.
    pub sections: Vec<VpmSection>,
}

/// The rules under a heading such as `PNG.PN : PERS NUM`.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct VpmSection {
    /// The paths on the left, from the variable.
    pub paths: Vec<Vec<String>>,
    /// The properties on the right.
    pub properties: Vec<String>,
    /// The rules, in order.
    pub rules: Vec<VpmRule>,
}

/// A line such as `3sg <> 3 sg`.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct VpmRule {
    /// A test for each path.
    pub tests: Vec<VpmTest>,
    /// A value for each property.
    pub outputs: Vec<VpmOutput>,
}

/// What a rule asks of the value at a path.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum VpmTest {
    /// `*`: that there is one.
    Present,
    /// `!`: that there is none.
    Absent,
    /// `[e]`: nothing, if the variable is of this type.
    VariableIs(String),
    /// That it is this type or a subtype, or this string in quotes.
    Below(String),
    /// That it is this very type.
    Exactly(String),
}

/// What a rule gives a property.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum VpmOutput {
    /// `*`: the value in the same position on the left.
    Copy,
    /// `!`: no value.
    Omit,
    /// This value.
    Value(String),
}

/// The idiom check. Instances are numbered as their labels are.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct IdiomSettings {
    /// The instance that a sign without idioms unifies with.
    pub non_idiom_root: u32,
    /// The instances that are idiom rules, in order.
    pub rules: Vec<u32>,
    /// The VPM's rules for sorts from right to left: a sort or `*`, and its type.
    pub types_of_sorts: Vec<(String, String)>,
}

/// How nodes get their labels.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct LabelSettings {
    /// The instances that are templates, in order.
    pub templates: Vec<u32>,
    /// The path from a template to its name.
    pub name_path: Vec<String>,
    /// The path from a sign to its gap.
    pub gap_in_sign: Vec<String>,
    /// The path from a template to what a gap is compared with.
    pub gap_in_label: Vec<String>,
}

/// The predicates of a SEM-I.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Predicates {
    /// Their names in lower case, sorted.
    pub names: Texts,
    /// The predicates just below each.
    pub children: Lists<u32>,
}

/// The instances whose names are not written in lower case, as a derivation shows them.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Spellings {
    /// Their numbers, ascending.
    pub instances: Array<u32>,
    /// Their names.
    pub names: Texts,
}
