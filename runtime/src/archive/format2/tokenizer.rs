//! How a TDL grammar makes tokens of a sentence.

use rkyv::{Archive, Deserialize, Serialize};

use super::PatternSource;

/// A REPP file with all that it calls.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct TokenizerSettings {
    /// Groups of operations. The last is applied to the sentence, and each calls only earlier ones.
    pub groups: Vec<Vec<Operation>>,
    /// What stands between tokens after rewriting.
    pub separator: Separator,
}

/// One line of a REPP file.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Replaces every match of a pattern.
    Rewrite(PatternSource, Vec<Piece>),
    /// Keeps later rules from changing the matches of a pattern.
    Mask(PatternSource),
    /// Applies a group once.
    Call(u32),
    /// Applies a group until the text stays the same.
    Repeat(u32),
}

/// A part of a replacement.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Text as it stands.
    Text(String),
    /// What a capture group matched.
    Capture(u32),
}

/// What stands between tokens.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub enum Separator {
    /// Any white space.
    #[default]
    Space,
    /// Any character in one of these inclusive ranges.
    Characters(Vec<(char, char)>),
    /// A match of a pattern.
    Pattern(PatternSource),
}
