//! The kinds of warning, and their names.

use std::fmt;

macro_rules! warnings {
    ($($(#[$meta:meta])* $kind:ident = $name:literal,)+) => {
        /// A kind of warning. [`Options::allow`](crate::Options::allow) turns kinds off.
        ///
        /// ```
        /// use tercet::{Options, Warning, compile_text};
        ///
        /// let (grammar, mut options) = ("S -> 'hi' | Name", Options::default());
        /// let kind = compile_text(grammar, &options)?.warnings()[0].kind();
        /// assert_eq!(kind, Warning::named("undefined-category"));
        ///
        /// options.allow.push(Warning::UndefinedCategory);
        /// assert!(compile_text(grammar, &options)?.warnings().is_empty());
        /// # Ok::<(), tercet::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Warning {
            $($(#[$meta])* $kind,)+
        }

        impl Warning {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$kind,)+];

            /// The name that `--allow` takes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)+
                }
            }
        }
    };
}

warnings! {
    /// A category has no production, table row or `%unknown`.
    UndefinedCategory = "undefined-category",
    /// No chain of rules leads to a category from the start.
    UnreachableCategory = "unreachable-category",
    /// A category derives no sequence of words.
    UnproductiveCategory = "unproductive-category",
    /// Without `%start`, the first left side leaves rules out.
    GuessedStart = "guessed-start",
    /// One `%start` replaces another.
    ReplacedStart = "replaced-start",
    /// A rule, an entry or the start category contradicts itself.
    Contradiction = "contradiction",
    /// Nothing can fill a daughter of a rule, or the start category.
    InapplicableRule = "inapplicable-rule",
    /// A category derives itself.
    Cycle = "cycle",
    /// A production repeats another.
    Duplicate = "duplicate",
    /// A feature or a value is likely misspelt.
    Misspelling = "misspelling",
    /// A rule tests a feature that nothing below it has.
    AbsentFeature = "absent-feature",
    /// A variable or a TDL tag occurs once, likely by a slip.
    SingleVariable = "single-variable",
    /// No token can match a word.
    UnmatchableWord = "unmatchable-word",
    /// Nothing follows a `|`.
    TrailingBar = "trailing-bar",
    /// The weights of a category in a `.pcfg` file do not sum to 1.
    WeightSum = "weight-sum",
    /// The encoding of a table is a guess.
    GuessedEncoding = "guessed-encoding",
    /// A line that could be a row is taken for a table's title.
    TableTitle = "table-title",
    /// A table has no rows.
    EmptyTable = "empty-table",
    /// The forms and the lemmas of a table look swapped.
    SwappedColumns = "swapped-columns",
    /// A row has tags of the UniMorph schema, and no part of speech among them.
    NoPartOfSpeech = "no-part-of-speech",
    /// A malformed row was skipped on request.
    SkippedRow = "skipped-row",
    /// A setting of a TDL grammar's configuration is unknown, or has no effect.
    TdlSetting = "tdl-setting",
    /// TDL is malformed, or has an unknown feature, where ACE lets that pass.
    TdlSyntax = "tdl-syntax",
    /// Text or a file of a TDL grammar is not read, as it is not by ACE.
    TdlSkipped = "tdl-skipped",
    /// A TDL definition replaces another of the same name.
    TdlRedefinition = "tdl-redefinition",
    /// A line of a REPP tokenizer is ignored, or changes an earlier one.
    TdlTokenizer = "tdl-tokenizer",
    /// An affix pattern or an irregular form is ignored.
    TdlSpelling = "tdl-spelling",
    /// Features of a maximum entropy model are ignored.
    TdlModel = "tdl-model",
}

impl Warning {
    /// The kind that has this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
