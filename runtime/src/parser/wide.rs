//! Parses with a [widened](Archive::widened) copy of the grammar where the start category or a
//! sentence's tags say more than the grammar's own layout can hold.

use std::collections::BTreeSet;

use super::Parser;
use crate::input::category::{self, Given};
use crate::input::{Options, Tagged};
use crate::value::Name;
use crate::{Archive, Limit, ParseError};

self_cell::self_cell! {
    struct Owning {
        owner: Archive,
        #[not_covariant]
        dependent: Parser,
    }
}

/// Features, each with whether it holds truth values.
type Features = BTreeSet<(Name, bool)>;

pub(super) struct Wide {
    /// Those that the copy was given.
    features: Features,
    parser: Owning,
}

/// Which sentences a parser hands on to a widened copy of its grammar.
#[derive(Default)]
pub(super) enum Widens {
    /// Those whose tags need it.
    #[default]
    ForTags,
    /// All, for a start category with these features.
    ForStart(Features),
    /// None, since it has that copy itself.
    Done,
}

impl Parser<'_> {
    /// Does `work` with the widened grammar, if the start category or `tags` need that.
    pub(crate) fn if_wide<T>(
        &mut self,
        tags: &[Tagged],
        work: impl FnOnce(&mut Parser) -> Result<T, ParseError>,
    ) -> Option<Result<T, ParseError>> {
        let features = match &self.widens {
            Widens::ForTags if tags.is_empty() => return None,
            Widens::Done => return None,
            _ => self.wanted_features(tags).transpose()?,
        };
        Some(features.and_then(|features| {
            let wide = match self.wide.take().filter(|wide| features.is_subset(&wide.features)) {
                Some(wide) => wide,
                None => Box::new(Wide::new(self.archive, features, &self.options)?),
            };
            self.wide.insert(wide).parser.with_dependent_mut(|_, parser| {
                let result = work(parser);
                self.statistics.add(std::mem::take(&mut parser.statistics));
                result
            })
        }))
    }

    /// The features that a widened grammar must have, or `None` if none is needed.
    fn wanted_features(&self, tags: &[Tagged]) -> Result<Option<Features>, ParseError> {
        let (mut features, mut is_needed) = match &self.widens {
            Widens::ForStart(features) => (features.clone(), true),
            _ => (Features::new(), false),
        };
        let mut categories = Vec::new();
        for category in tags.iter().filter_map(|tag| tag.category.as_ref()) {
            categories.extend(Given::new(&self.grammar, category)?);
        }
        is_needed |= categories.iter().any(|given| !given.fits(&self.grammar));
        features.extend(categories.iter().filter(|_| is_needed).flat_map(Given::features));
        Ok(is_needed.then_some(features))
    }

    /// `tags` without the features that nothing can test.
    pub(super) fn relevant(&self, tags: &[Tagged]) -> Vec<Tagged> {
        let is_in_start = |name: &str| match &self.widens {
            Widens::ForStart(features) => features.iter().any(|(other, _)| **other == *name),
            _ => false,
        };
        tags.iter().map(|tag| category::relevant(&self.grammar, tag, is_in_start)).collect()
    }
}

impl Wide {
    fn new(archive: &Archive, features: Features, options: &Options) -> Result<Self, ParseError> {
        let added = features.iter().map(|(name, is_boolean)| (&**name, *is_boolean));
        let widened = archive.widened(added).ok_or(Limit::Structure)?;
        let parser = Owning::try_new(widened, |archive| {
            let parser = Parser::with_options(archive, options.clone())?;
            Ok::<_, ParseError>(Parser { widens: Widens::Done, ..parser })
        })?;
        Ok(Self { features, parser })
    }
}
