//! The typed settings of format 1. Nothing here may change.

use rkyv::{Archive, Deserialize};

#[derive(Archive, Deserialize)]
pub struct TypedSettings {
    pub tokenizer: TokenizerSettings,
    pub morphology: MorphologySettings,
    pub mrs: Option<MrsSettings>,
}

#[derive(Archive, Deserialize)]
pub struct TokenizerSettings {
    pub groups: Vec<Vec<Operation>>,
    pub separator: Separator,
}

#[derive(Archive, Deserialize)]
pub enum Operation {
    Rewrite(String, Vec<Piece>),
    Call(u32),
    Repeat(u32),
}

#[derive(Archive, Deserialize)]
pub enum Piece {
    Text(String),
    Capture(u32),
}

#[derive(Archive, Deserialize)]
pub enum Separator {
    Space,
    Characters(Vec<(char, char)>),
    Pattern(String),
}

#[derive(Archive, Deserialize)]
pub struct MorphologySettings {
    pub max_rules: u32,
    pub affixes: Vec<Affix>,
    pub irregulars: Vec<Irregular>,
}

#[derive(Archive, Deserialize)]
pub struct Affix {
    pub rule: u32,
    pub is_prefix: bool,
    pub stem: Vec<Letter>,
    pub surface: Vec<Letter>,
    pub variables: Vec<String>,
}

#[derive(Archive, Deserialize)]
pub enum Letter {
    Is(char),
    Variable(u8),
}

#[derive(Archive, Deserialize)]
pub struct Irregular {
    pub form: String,
    pub rule: u32,
    pub stem: String,
}

#[derive(Archive, Deserialize)]
pub struct MrsSettings {
    pub semantics_path: Vec<String>,
    pub hook_path: Vec<String>,
    pub rels_path: Vec<String>,
    pub hcons_path: Vec<String>,
    pub icons: Option<IconsSettings>,
    pub handle_sort: String,
    pub invents_top: bool,
    pub top_constraint: Option<String>,
    pub deleted_roles: Vec<String>,
    pub vpm: Option<Vpm>,
}

#[derive(Archive, Deserialize)]
pub struct IconsSettings {
    pub path: Vec<String>,
    pub left: String,
    pub right: String,
}

#[derive(Archive, Deserialize)]
pub struct Vpm {
    pub sorts: Vec<VpmRule>,
    pub sections: Vec<VpmSection>,
}

#[derive(Archive, Deserialize)]
pub struct VpmSection {
    pub paths: Vec<Vec<String>>,
    pub properties: Vec<String>,
    pub rules: Vec<VpmRule>,
}

#[derive(Archive, Deserialize)]
pub struct VpmRule {
    pub tests: Vec<VpmTest>,
    pub outputs: Vec<VpmOutput>,
}

#[derive(Archive, Deserialize)]
pub enum VpmTest {
    Present,
    Absent,
    VariableIs(String),
    Below(String),
    Exactly(String),
}

#[derive(Archive, Deserialize)]
pub enum VpmOutput {
    Copy,
    Omit,
    Value(String),
}
