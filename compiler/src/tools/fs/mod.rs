//! Unifies, generalizes, compares and modularizes descriptions, as `tercet fs` does.
//!
//! Operands go through the same stages and the same unifier as a grammar's categories. Each has
//! variables of its own, and a result prints as text that can be an operand again.
//!
//! ```
//! let mut operands = tercet::fs::Operands::new();
//! operands.add("A", "[CASE=~dat, NUM=pl]").add("B", "[CASE=(dat|acc)]");
//! assert_eq!(operands.unify()?.to_string(), "[CASE=acc, NUM=pl]");
//! assert!(!operands.subsumes()?);
//! # Ok::<(), tercet::fs::Error>(())
//! ```

mod combine;
mod modules;
mod subsume;
#[cfg(test)]
mod tests;
mod typed;

use std::path::PathBuf;

pub use modules::{Modularized, Module};
use tercet_runtime::raw::cell::Ref;
use tercet_runtime::raw::{Failure, Freeze, Heap, Outcome, term};
use tercet_runtime::{Clash, Value};

use crate::compile::run::on_threads;
use crate::encode::Encoder;
use crate::model::Grammar;
use crate::model::walk::map_parts;
use crate::normalize::inventory::Inventory;
use crate::normalize::{Context, Part};
use crate::source::Fault;
use crate::source::{Position, Sources};
use crate::types::Types;
use crate::{Options, read};

/// Why an operation has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An operand does not unify with those before it.
    #[error("operand {} does not unify with {}: {clash}", operand + 1, if *operand == 1 { "operand 1" } else { "those before it" })]
    #[non_exhaustive]
    Clash {
        /// Which one, counting from 0.
        operand: usize,
        /// The path, with the earlier operands' value on the left and this one's on the right.
        clash: Box<Clash>,
    },
    /// An operand contradicts itself.
    #[error("operand {} contradicts itself{}", operand + 1, clash.as_ref().map_or(String::new(), |clash| format!(": {clash}")))]
    #[non_exhaustive]
    Contradiction {
        /// Which one, counting from 0.
        operand: usize,
        /// Where, if that is at one path.
        clash: Option<Box<Clash>>,
    },
    /// An operand or a declaration cannot be read.
    #[error(transparent)]
    Source(#[from] crate::Error),
    /// The work outgrew a fixed bound.
    #[error("the operands are too large, or have too many alternatives that depend on one another")]
    TooLarge,
}

/// Descriptions to work on, with the declarations that hold for them all.
#[derive(Clone, Debug, Default)]
pub struct Operands {
    grammars: Vec<PathBuf>,
    /// Each with the name that messages show.
    texts: Vec<(String, String)>,
}

impl Operands {
    /// No operands yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the `%type` and `%values` declarations of the grammar at `path`.
    ///
    /// If it is the configuration of a TDL grammar, the operands are in TDL and have that
    /// grammar's types. [`to_text`](crate::tdl::to_text) then prints a result.
    pub fn declare(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.grammars.push(path.into());
        self
    }

    /// Adds the description in `text`, which may start with lines of declarations.
    ///
    /// Messages call it `name`, and an `%include` is relative to that as a path.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> &mut Self {
        self.texts.push((name.into(), text.into()));
        self
    }

    /// The most general description that has the information of all operands.
    ///
    /// ```
    /// let mut operands = tercet::fs::Operands::new();
    /// operands.add("A", "[SUBJ=?x, OBJ=?x]").add("B", "[SUBJ=[NUM=pl]]");
    /// assert!(operands.unify()?.to_string().contains("NUM=pl"));
    /// assert!(operands.add("C", "[OBJ=[NUM=sg]]").unify().is_err());
    /// # Ok::<(), tercet::fs::Error>(())
    /// ```
    pub fn unify(&self) -> Result<Value, Error> {
        if self.is_tdl() {
            return self.typed(|workshop, count| workshop.unify(count));
        }
        self.encoded(false, |work| work.unify())
    }

    /// What all operands have in common, with the negations of each, as `^(…)` in a grammar.
    ///
    /// ```
    /// let mut operands = tercet::fs::Operands::new();
    /// operands.add("A", "[CASE=nom, NUM=pl]").add("B", "[CASE=acc, NUM=pl]");
    /// assert_eq!(operands.generalize()?.get("NUM").unwrap().to_string(), "pl");
    /// # Ok::<(), tercet::fs::Error>(())
    /// ```
    pub fn generalize(&self) -> Result<Value, Error> {
        if self.is_tdl() {
            return self.typed(|workshop, count| workshop.generalize(count));
        }
        self.encoded(true, |work| work.generalize())
    }

    /// Whether the first operand is at least as general as each of the others.
    ///
    /// ```
    /// let mut operands = tercet::fs::Operands::new();
    /// operands.add("A", "[CASE=~dat]").add("B", "[CASE=acc, NUM=pl]");
    /// assert!(operands.subsumes()?);
    /// # Ok::<(), tercet::fs::Error>(())
    /// ```
    pub fn subsumes(&self) -> Result<bool, Error> {
        if self.is_tdl() {
            return self.typed(|workshop, count| workshop.subsumes(count));
        }
        self.encoded(false, |work| {
            let terms = work.terms.clone();
            for special in &terms[1..] {
                if !work.subsumes(&terms[0], special).map_err(|_| Error::TooLarge)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }

    /// Each operand, with its groups of disjunctions split into the smallest independent ones.
    ///
    /// ```
    /// let mut operands = tercet::fs::Operands::new();
    /// operands.add("A", "[CASE=$d(nom|nom|acc|acc), NUM=$d(sg|pl|sg|pl)]");
    /// assert_eq!(operands.modularize()?[0].modules.len(), 2);
    /// # Ok::<(), tercet::fs::Error>(())
    /// ```
    pub fn modularize(&self) -> Result<Vec<Modularized>, Error> {
        if self.is_tdl() {
            return Err(crate::Error::plain("TDL has no disjunctions to modularize").into());
        }
        self.read(|given| {
            let each = given.values.iter().map(|(value, position)| {
                modules::modularize(value, *position, given.context)
                    .map_err(|fault| given.error(&[fault]))
            });
            each.collect()
        })
    }

    fn read<T: Send>(
        &self,
        work: impl FnOnce(Given) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        on_threads(1, || {
            if self.texts.is_empty() {
                return Err(crate::Error::plain("there is no operand"));
            }
            let mut sources = Sources::default();
            let files =
                Vec::from_iter(self.texts.iter().map(|(name, text)| sources.inline(name, text)));
            let (grammar, values) = read::operands(&self.grammars, &files, &mut sources)
                .map_err(|faults| sources.error(&faults))?;
            let descriptions = || values.iter().map(|(value, _)| value);
            let types = Types::declared(&grammar.types, descriptions())
                .map_err(|faults| sources.error(&faults))?;
            let most = Options::default().max_expansion;
            Ok(work(Given {
                context: Context::new(&grammar, &types, descriptions(), most),
                grammar: &grammar,
                values: &values,
                sources: &sources,
            }))
        })?
    }

    fn encoded<T: Send>(
        &self,
        generalizes: bool,
        work: impl FnOnce(&mut Work) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.read(|mut given| {
            given.context.generalizes |= generalizes;
            let (context, definitions) = (given.context, &given.grammar.types);
            let parts =
                given.values.iter().map(|(value, position)| (Part::Value(value), *position));
            let inventory = Inventory::of_operands(parts, definitions, context.types);
            let encoder = Encoder::of_operands(&inventory, definitions, context)
                .map_err(|faults| given.error(&faults))?;
            let (mut heap, mut terms) = (encoder.heap(), Vec::new());
            for unit in 0..given.values.len() {
                let term = frozen(&mut heap, |heap| Ok(encoder.build(heap, unit)?[0]));
                terms.push(term.map_err(|_| Error::TooLarge)?);
            }
            work(&mut Work { given, encoder: &encoder, heap, terms })
        })
    }
}

/// The operands as they were read.
#[derive(Clone, Copy)]
struct Given<'g> {
    grammar: &'g Grammar,
    values: &'g [(Value, Position)],
    context: Context<'g>,
    sources: &'g Sources,
}

impl Given<'_> {
    fn error(&self, faults: &[Fault]) -> Error {
        self.sources.error(faults).into()
    }
}

/// A term with one root, or `None` for a contradiction.
type Term = Option<Vec<u64>>;

/// The operands as terms, and the heap that they are worked on in.
struct Work<'w, 'g> {
    given: Given<'g>,
    encoder: &'w Encoder<'g>,
    heap: Heap<'w>,
    terms: Vec<Term>,
}

/// The term for the root that `build` returns, with its formulas evaluated.
fn frozen(heap: &mut Heap, build: impl FnOnce(&mut Heap) -> Outcome<Ref>) -> Outcome<Term> {
    let how = Freeze::COMPLETE;
    match heap.scoped(|heap| build(heap).and_then(|root| heap.freeze(&[root], how))) {
        Err(Failure::Clash) => Ok(None),
        outcome => outcome.map(|()| Some(heap.frozen().to_vec())),
    }
}

/// A choice of a term.
struct Choice<'t> {
    anchors: Vec<Ref>,
    alternatives: Vec<&'t [u64]>,
}

/// The choices of `words`, which lie in the heap at `start`.
fn choices(words: &[u64], start: Ref) -> Vec<Choice<'_>> {
    let records = term::records(words).filter(|record| record.kind == term::Kind::Choice);
    let choices = records.map(|record| Choice {
        anchors: record.roots(start).collect(),
        alternatives: term::terms(&record.body[1..]).collect(),
    });
    choices.collect()
}

/// `value` with each type that only names structures written as an operand would write it.
fn readable(value: &Value, types: &Types, is_name: bool) -> Value {
    match value {
        Value::Type(name) if !is_name && types.of_atom(name).is_none() => {
            Value::Structure(vec![(Value::NAME.into(), value.clone())])
        }
        Value::Structure(features) => {
            let features = features.iter().map(|(name, value)| {
                (name.clone(), readable(value, types, &**name == Value::NAME))
            });
            Value::Structure(features.collect())
        }
        _ => map_parts(value, |part| readable(part, types, is_name)),
    }
}
