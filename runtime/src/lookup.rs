//! Looks words up in an archive, without a parser.

use std::borrow::Cow;
use std::fmt;

use crate::archive::Detail;
use crate::archive::layout::{self, NONE};
use crate::forest::labelled;
use crate::ids::wide;
use crate::input::category::load_entry;
use crate::input::composed;
use crate::input::morphology::lowered;
use crate::lexicon::Reading;
use crate::unify::Freeze;
use crate::value::rejoin::rejoin;
use crate::{Archive, FlatReading, Limit, ParseError, Value};

/// The most readings of one category that are listed.
const MOST_READINGS: usize = 1 << 16;

/// An entry of the lexicon. Its parts are worked out when they are asked for.
#[derive(Clone)]
pub struct Entry<'a> {
    pub(crate) archive: &'a Archive,
    form: Cow<'a, str>,
    reading: Reading,
    pub(crate) record: &'a layout::Entry,
}

impl Archive {
    /// The entries that the lexicon lists for `form`.
    ///
    /// [`Parser::analyze`](crate::Parser::analyze) also guesses and applies lexical rules.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let entry = archive.lookup("sings").next().expect("it is listed");
    /// assert_eq!(entry.label(), "V");
    /// assert_eq!(entry.features()?.to_string(), "[NUM=sg]");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lookup<'a>(&'a self, form: &'a str) -> impl Iterator<Item = Entry<'a>> {
        let grammar = self.grammar();
        let form = match grammar.input {
            None => composed(form),
            Some(input) if input.composes => composed(form).to_lowercase().into(),
            Some(_) => {
                let forms = [lowered(form), lowered(&composed(form)).into_owned().into()];
                let is_listed = |form: &Cow<str>| grammar.lexicon.lookup(form).next().is_some();
                forms.into_iter().find(is_listed).unwrap_or_default()
            }
        };
        grammar.lexicon.lookup(&form).filter_map(move |reading| {
            let record = grammar.entries.get(wide(reading.entry))?;
            let is_category = record.terms.is_some() && !grammar.is_word(record.symbol);
            is_category.then(|| Entry { archive: self, form: form.clone(), reading, record })
        })
    }
}

impl<'a> Entry<'a> {
    /// The name of its category, or in a TDL grammar its own.
    pub fn label(&self) -> &'a str {
        self.archive.grammar().name(self.record.label, self.record.symbol)
    }

    /// The number of its description. Entries that share one have the same label and features.
    pub fn description(&self) -> u32 {
        self.reading.entry
    }

    /// Its lemma, if it comes from a table that has one.
    pub fn lemma(&self) -> Option<String> {
        self.archive.lexicon().lemma(&self.reading, &self.form)
    }

    /// Its features, apart from the lemma.
    pub fn features(&self) -> Result<Value, ParseError> {
        let grammar = self.archive.grammar();
        let values = grammar.with_heap(|heap| {
            heap.scoped(|heap| {
                let root = load_entry(&grammar, heap, self.record, Detail::Full, None)?;
                heap.freeze(&[root], Freeze::COMPLETE)
            })?;
            heap.describe_frozen(1)
        });
        grammar.soundness()?;
        let mut values = values.map_err(|_| Limit::Structure)?;
        Ok(labelled(|| self.label(), self.record.label != NONE, values.swap_remove(0)).1)
    }

    /// Its features with their disjunctions multiplied out, as [`Value::readings`] gives them.
    ///
    /// Where the compiler has split an open value into `a` and `~a`, those are joined again.
    /// More than 65,536 readings meet the limit on structure.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let readings = archive.lookup("sings").next().expect("it is listed").readings()?;
    /// assert_eq!(readings[0]["NUM"].as_str(), Some("sg"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn readings(&self) -> Result<Vec<FlatReading>, ParseError> {
        category_readings(self.label(), &self.features()?)
    }
}

/// The readings of a category's `features`, which do not repeat its `label`.
pub fn category_readings(label: &str, features: &Value) -> Result<Vec<FlatReading>, ParseError> {
    let mut readings = Vec::from_iter(features.readings().take(MOST_READINGS + 1));
    if readings.len() > MOST_READINGS {
        return Err(Limit::Structure.into());
    }
    for reading in &mut readings {
        reading.retain(|path, value| path != Value::NAME || value.as_str() != Some(label));
    }
    rejoin(&mut readings);
    Ok(readings)
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry")
            .field("label", &self.label())
            .field("lemma", &self.lemma())
            .finish_non_exhaustive()
    }
}
