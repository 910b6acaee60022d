//! How a TDL grammar spells its words.

use rkyv::{Archive, Deserialize, Serialize};

/// A grammar's spelling rules, in lower case.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct MorphologySettings {
    /// The most spelling rules in one word.
    pub max_rules: u32,
    /// Every pattern of every rule. All that match a form apply to it.
    pub affixes: Vec<Affix>,
    /// The irregular forms. Each keeps the patterns of its rule from applying to its stem.
    pub irregulars: Vec<Irregular>,
}

/// One pattern of a `%prefix` or `%suffix` rule.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Affix {
    /// The index of the rule among the lexical rules.
    pub rule: u32,
    /// Whether it changes the start of a form, and not its end.
    pub is_prefix: bool,
    /// The letters before the rule applies. Its variables all occur in `surface`.
    pub stem: Vec<Letter>,
    /// The letters that replace them.
    pub surface: Vec<Letter>,
    /// The letters that each variable can stand for.
    pub variables: Vec<String>,
}

/// A letter in an [`Affix`].
#[derive(Archive, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Letter {
    /// This letter.
    Is(char),
    /// One letter of [`Affix::variables`], the same throughout the pattern.
    Variable(u8),
}

/// A line of a table of irregular forms.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Irregular {
    /// The inflected form.
    pub form: String,
    /// The index of the rule among the lexical rules.
    pub rule: u32,
    /// The form that the rule applies to.
    pub stem: String,
}
