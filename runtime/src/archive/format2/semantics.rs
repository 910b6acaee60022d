//! Where a TDL grammar keeps its semantics, and how they are written.

use rkyv::{Archive, Deserialize, Serialize};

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
    /// That it is this type or a subtype.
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
