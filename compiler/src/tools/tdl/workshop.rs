//! Reads a TDL grammar, expands its types, and builds descriptions with them.

use std::fmt;
use std::path::Path;

use tercet_runtime::raw::cell::Ref;
use tercet_runtime::raw::{Failure, Freeze, Heap, Outcome, Sign, term};
use tercet_runtime::{Clash, Value};

use super::describe::Describer;
use super::{View, compare};
use crate::compile::run::{Run, on_threads};
use crate::encode::{Encoder, Target};
use crate::model::{Grammar, Instance};
use crate::normalize::inventory::Inventory;
use crate::normalize::{Context, Part, normalize_all};
use crate::read::tdl::{self, Operand, Request};
use crate::source::{Position, Sources};
use crate::types::Types;
use crate::{Error, Options};

/// A grammar as it was read.
pub(crate) struct Sourced {
    pub sources: Sources,
    pub grammar: Grammar,
    pub types: Types,
    pub request: Request,
}

impl Sourced {
    /// Runs `work` on the grammar of `config`. Each of `operands` is a name and a description.
    pub fn read<T: Send>(
        config: &Path,
        mut request: Request,
        operands: &[(String, String)],
        encoding: Option<String>,
        work: impl FnOnce(&Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let options = Options { encoding, max_nesting: usize::MAX, ..Options::default() };
        let Run { reading, mut sources, .. } = Run::new(&[], &options)?;
        if !tdl::is_configuration(config) {
            let name = config.display();
            return Err(Error::plain(&format!(
                "`{name}` is not the configuration of a TDL grammar, such as `ace/config.tdl`; an \
                 archive lacks the definitions"
            )));
        }
        on_threads(0, move || {
            let file = sources.load(config, reading.encoding, None);
            request.operands =
                operands.iter().map(|(name, text)| sources.inline(name, text)).collect();
            let read = file.map_err(|fault| vec![fault]).and_then(|file| {
                let grammar =
                    tdl::read_for(&mut request, file, &reading, &mut sources, &mut Vec::new())?;
                Ok((Types::of_tdl(&grammar.types)?, grammar))
            });
            let (types, grammar) = read.map_err(|faults| sources.error(&faults))?;
            work(&Self { sources, grammar, types, request })
        })
    }

    pub fn instances(&self) -> &[Instance] {
        self.grammar.typed.as_ref().map_or(&[], |typed| &typed.instances)
    }

    /// Runs `work` with the grammar's types expanded, and `operands` ready to be built.
    pub fn work_on<T>(
        &self,
        operands: &[(Operand, Position)],
        work: impl FnOnce(&mut Workshop) -> T,
    ) -> Result<T, Error> {
        let Self { grammar, types, .. } = self;
        let described = Vec::from_iter(operands.iter().map(|(operand, position)| match operand {
            Operand::Description(value) => (value, *position, None),
            &Operand::Instance(at) => {
                (&self.instances()[at].description, self.instances()[at].position, Some(at))
            }
        }));
        let parts = described.iter().map(|&(value, position, _)| (Part::Value(value), position));
        let mut inventory = Inventory::of_operands(parts, &grammar.types, types);
        inventory.units.iter_mut().zip(&described).for_each(|(unit, it)| unit.instance = it.2);
        let context = Context::new(grammar, types, [], Options::default().max_expansion);
        let encoder = normalize_all(&inventory, context).and_then(|normals| {
            Encoder::new(&inventory, normals, &grammar.types, Target::of(grammar), context)
        });
        let encoder = encoder.map_err(|faults| self.sources.error(&faults))?;
        Ok(work(&mut Workshop { sourced: self, encoder: &encoder, heap: encoder.heap() }))
    }
}

/// Why there is no structure to show. It prints as what follows the name of its subject.
pub(crate) enum Problem {
    /// The operand with this number contradicts itself.
    Contradiction(usize, Option<Box<Clash>>),
    /// It does not unify with those before it.
    Clash(usize, Box<Clash>),
    /// The path to a value that lacks the next feature, and the features that it has.
    NoFeature(Vec<String>, Vec<String>),
    TooLarge,
}

impl From<Failure> for Problem {
    fn from(_: Failure) -> Self {
        Self::TooLarge
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Contradiction(_, Some(clash)) | Self::Clash(_, clash) => {
                write!(f, "cannot be satisfied: {clash}")
            }
            Self::Contradiction(_, None) => f.write_str("cannot be satisfied"),
            Self::NoFeature(path, others) if others.is_empty() => {
                write!(f, "has no {}: the value before that has no features", path.join("."))
            }
            Self::NoFeature(path, others) => {
                write!(f, "has no {}: the features there are {}", path.join("."), others.join(", "))
            }
            Self::TooLarge => f.write_str("is too large or too deep to show"),
        }
    }
}

/// Works on some operands, which it knows by their numbers.
pub(crate) struct Workshop<'w, 'g> {
    sourced: &'w Sourced,
    encoder: &'w Encoder<'g>,
    heap: Heap<'w>,
}

impl<'w> Workshop<'w, '_> {
    /// A new copy of an operand. The heap only grows, since it serves one question.
    fn build(&mut self, operand: usize) -> Result<Ref, Problem> {
        let encoder = self.encoder;
        match self.copy(|heap| Ok(encoder.build(heap, operand)?[0])) {
            Err(Failure::Clash) => Err(Problem::Contradiction(
                operand,
                encoder.clash(&mut self.heap, operand).map(Box::new),
            )),
            built => Ok(built?),
        }
    }

    /// A copy of what `build` makes, which fails on a cycle and leaves all else as it was.
    fn copy(&mut self, build: impl FnOnce(&mut Heap) -> Outcome<Ref>) -> Outcome<Ref> {
        self.heap
            .scoped(|heap| build(heap).and_then(|root| heap.freeze(&[root], Freeze::WHOLE)))?;
        Ok(term::root(self.heap.store_frozen(), 0))
    }

    fn describer(&mut self) -> Describer<'_, 'w> {
        Describer::new(Sign::new(&mut self.heap), self.sourced)
    }

    /// An operand with all that it inherits.
    pub fn expanded(&mut self, operand: usize, view: &View) -> Result<Value, Problem> {
        let root = self.build(operand)?;
        self.describer().expanded(root, view)
    }

    /// The unification of the first `count` operands.
    pub fn unify(&mut self, count: usize) -> Result<Value, Problem> {
        let mut all = self.build(0)?;
        for operand in 1..count {
            let next = self.build(operand)?;
            all = match self.copy(|heap| heap.unify(all, next).map(|()| all)) {
                Err(Failure::Clash) => {
                    let clash = self.heap.scoped(|heap| heap.clash(all, next)).map(Box::new);
                    return Err(clash.map_or(Problem::TooLarge, |it| Problem::Clash(operand, it)));
                }
                unified => unified?,
            };
        }
        self.describer().compact(all)
    }

    /// The most specific structure that subsumes each of the first `count` operands.
    pub fn generalize(&mut self, count: usize) -> Result<Value, Problem> {
        let mut all = self.build(0)?;
        for operand in 1..count {
            let next = self.build(operand)?;
            all = compare::generalize(&mut Sign::new(&mut self.heap), all, next)?;
        }
        self.describer().compact(all)
    }

    /// Whether the first of `count` operands subsumes the others. All subsume a contradiction.
    pub fn subsumes(&mut self, count: usize) -> Result<bool, Problem> {
        let mut build = |operand| match self.build(operand) {
            Err(Problem::Contradiction(..)) => Ok(None),
            built => built.map(Some),
        };
        let built = (0..count).map(&mut build).collect::<Result<Vec<_>, _>>()?;
        let mut sign = Sign::new(&mut self.heap);
        Ok(built[1..].iter().flatten().all(|&special| {
            built[0].is_some_and(|general| compare::subsumes(&mut sign, general, special))
        }))
    }
}
