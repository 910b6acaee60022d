//! One parse with all that a binding shows of it, so that it need not keep the forest.

use super::derivation::{Types, derivation};
use crate::forest::Order;
use crate::forest::reading::{Reading, Wanted};
use crate::{Best, Forest, Mrs, ParseError, Tree};

/// A tree, with what DELPH-IN's tools want of it if the grammar is in TDL.
#[derive(Clone, Debug)]
pub struct Parse {
    /// The tree, with its score if it is ranked.
    pub tree: Tree,
    /// Its semantics.
    pub mrs: Option<Mrs>,
    /// Its line in [`Form::Derivation`](super::Form::Derivation).
    pub derivation: Option<String>,
}

/// Parses, each built when it is asked for.
pub type Parses<'f> = Box<dyn Iterator<Item = Result<Parse, ParseError>> + Send + 'f>;

impl From<Tree> for Parse {
    fn from(tree: Tree) -> Self {
        Self { tree, mrs: None, derivation: None }
    }
}

impl Parse {
    /// Those of `forest`, from the one with the number `first` on.
    pub fn numbered(forest: &Forest, first: u64) -> Parses<'_> {
        Self::all(forest, Order::Numbered(first), Self::with_derivation)
    }

    /// Those that are left of `best`, and the forest that has their tokens.
    pub fn ranked(best: &mut Best) -> (&Forest, Parses<'_>) {
        (
            &best.forest,
            Self::all(&best.forest, Order::Ranked(&mut best.ranked), Self::with_derivation),
        )
    }

    /// Those of `forest` in `order`. `parse` makes one of each reading of a TDL grammar.
    pub(super) fn all<'f>(
        forest: &'f Forest,
        order: Order<'f>,
        parse: fn(Reading) -> Self,
    ) -> Parses<'f> {
        if forest.sentence().lexical.is_none() {
            return Box::new(forest.trees_in(order).map(|tree| tree.map(Self::from)));
        }
        match forest.readings_in(order, Wanted { tree: true, mrs: true, ..Wanted::default() }) {
            Ok(readings) => Box::new(readings.map(move |reading| reading.map(parse))),
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    }

    pub(super) fn without_derivation(reading: Reading) -> Self {
        Self { tree: reading.tree.expect("it was wanted"), mrs: reading.mrs, derivation: None }
    }

    fn with_derivation(reading: Reading) -> Self {
        let derivation = Some(derivation(&reading, Types::None).to_string());
        Self { derivation, ..Self::without_derivation(reading) }
    }
}
