//! A regular expression, with what the compiler knows about the texts that it can match.

use std::ops::BitOr;

use rkyv::{Archive, Deserialize, Serialize};

/// A regular expression in the syntax of the `fancy-regex` crate.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq, Hash)]
pub struct PatternSource {
    /// The expression.
    pub source: String,
    /// One that means the same on ASCII text, if it is much quicker to build.
    pub ascii: Option<String>,
    /// A text with a match has a letter of each of these sets.
    pub needs: Vec<Letters>,
    /// It has no letter outside this set.
    pub allows: Letters,
    /// It starts with a letter of this set, unless it is empty.
    pub first: Letters,
}

impl PatternSource {
    /// The expression `source`, about which nothing is known.
    pub fn plain(source: String) -> Self {
        Self { source, ascii: None, needs: Vec::new(), allows: Letters::ALL, first: Letters::ALL }
    }
}

/// A set of characters that may hold too many: each ASCII character has a bit of its own, and
/// all others share 128 by their remainders.
#[derive(Archive, Serialize, Deserialize, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Letters([u64; 4]);

impl Letters {
    /// No character.
    pub const NONE: Self = Self([0; 4]);
    /// Every character.
    pub const ALL: Self = Self([u64::MAX; 4]);

    /// Whether all its characters are ASCII.
    pub(crate) fn is_ascii(self) -> bool {
        self.0[2] | self.0[3] == 0
    }

    /// Whether the two may have a character in common.
    pub fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |common, (ours, theirs)| common | ours & theirs) != 0
    }

    /// Whether `other` has each bit that this has.
    pub fn is_within(self, other: Self) -> bool {
        self | other == other
    }

    /// The number of its bits.
    pub fn size(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

impl FromIterator<char> for Letters {
    fn from_iter<I: IntoIterator<Item = char>>(letters: I) -> Self {
        let mut words = [0; 4];
        for letter in letters {
            let code = u32::from(letter);
            let word = usize::from(!letter.is_ascii()) * 2 + usize::from(code & 64 != 0);
            words[word] |= 1 << (code % 64);
        }
        Self(words)
    }
}

impl BitOr for Letters {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}
