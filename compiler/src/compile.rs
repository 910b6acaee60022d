//! The pipeline: read, normalize, modularize, encode, index, emit.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use encoding_rs::Encoding;
use rayon::prelude::*;
use tercet_runtime::{Archive, Value};

use crate::diagnostic::{self, Fault};
use crate::emit::{Stages, emit, provenance};
use crate::encode::{Encoder, Target};
use crate::index::{Backbone, index};
use crate::inventory::{Distinct, Inventory, Role};
use crate::model::{Grammar, TypeDefinition, ValueSets};
use crate::modularize::modularize;
use crate::normalize::{Context, Normal, normalize};
use crate::read::{self, ReadOptions};
use crate::source::{Position, Sources};
use crate::types::Types;
use crate::walk::each_value;
use crate::{Compiled, Error, Options, Severity, lexicon, lint, schema};

/// Compiles grammars and lexicon tables into one archive.
///
/// The format of each source follows from its name and its content.
pub fn compile(sources: &[impl AsRef<Path>], options: &Options) -> Result<Compiled, Error> {
    let paths = Vec::from_iter(sources.iter().map(|source| source.as_ref().to_owned()));
    if paths.is_empty() {
        return Err(Error::plain("there is no source to compile"));
    }
    Run::start(&paths, options, |run| {
        read::read(&paths, &run.reading, &mut run.sources, &mut run.warnings)
    })
}

/// Compiles a grammar in the `.fcfg` notation.
pub fn compile_text(text: &str, options: &Options) -> Result<Compiled, Error> {
    Run::start(&[], options, |run| {
        let file = run.sources.inline("<text>", text);
        read::read_text(file, &run.reading, &mut run.sources, &mut run.warnings)
    })
}

/// Runs `work` on `threads` threads, whose stacks hold the deepest nesting that is allowed.
pub(crate) fn on_threads<T: Send>(
    threads: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(32 << 20).build();
    pool.map_err(|error| Error::plain(&format!("cannot start threads: {error}")))?.install(work)
}

/// The state of one compilation.
struct Run<'r> {
    named: &'r [PathBuf],
    options: &'r Options,
    reading: ReadOptions,
    sources: Sources,
    warnings: Vec<Fault>,
    /// Each stage with its start.
    stages: Vec<(&'static str, Instant)>,
}

impl<'r> Run<'r> {
    fn start(
        named: &'r [PathBuf],
        options: &'r Options,
        read: impl FnOnce(&mut Self) -> Result<Grammar, Vec<Fault>> + Send,
    ) -> Result<Compiled, Error> {
        let encoding = options.encoding.as_ref().map(|label| {
            Encoding::for_label(label.as_bytes())
                .ok_or_else(|| Error::plain(&format!("`{label}` is not the name of an encoding")))
        });
        let reading = ReadOptions {
            encoding: encoding.transpose()?,
            max_nesting: options.max_nesting,
            max_include_depth: options.max_include_depth,
        };
        let mut run = Self {
            named,
            options,
            reading,
            sources: Sources::default(),
            warnings: Vec::new(),
            stages: Vec::new(),
        };
        on_threads(options.threads, move || {
            run.stage("read");
            let bytes = read(&mut run)
                .and_then(|grammar| run.pipeline(&grammar))
                .map_err(|faults| run.sources.error(&faults))?;
            let archive =
                Archive::from_bytes(&bytes).map_err(|error| Error::plain(&error.to_string()))?;
            let ends = run.stages.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
            let stages: Vec<(_, Duration)> = run
                .stages
                .iter()
                .zip(ends)
                .map(|(&(name, start), end)| (name, end - start))
                .collect();
            let warnings = run
                .warnings
                .iter()
                .map(|warning| run.sources.diagnose(warning, Severity::Warning))
                .collect();
            Ok(Compiled { archive, warnings, stages })
        })
    }

    fn stage(&mut self, name: &'static str) {
        self.stages.push((name, Instant::now()));
        self.options.progress.iter().for_each(|progress| progress(name, 0, 0));
    }

    fn pipeline(&mut self, grammar: &Grammar) -> Result<Vec<u8>, Vec<Fault>> {
        let progress = |done, total| {
            self.options.progress.iter().for_each(|progress| progress("read", done, total))
        };
        let mut tables =
            lexicon::read_tables(grammar, &mut self.sources, self.reading.encoding, &progress)?;
        self.warnings.append(&mut tables.warnings);
        let table_entries = std::mem::take(&mut tables.descriptions);
        let descriptions = || {
            grammar
                .descriptions
                .iter()
                .chain(table_entries.iter().map(|(description, _)| description))
        };

        self.stage("normalize");
        let types = match grammar.typed {
            Some(_) => Types::of_tdl(&grammar.types)?,
            None => Types::declared(&grammar.types, descriptions())?,
        };
        let context = context(
            &types,
            &grammar.types,
            &grammar.value_sets,
            grammar.descriptions.iter(),
            self.options.max_expansion,
        );
        let distinct = Distinct::new(grammar);
        let mut inventory = Inventory::new(grammar, &distinct, &table_entries, &types);
        schema::check(grammar, &inventory, context, &self.sources)?;
        let mut normals = normalize_each(&inventory, context)?;

        self.stage("modularize");
        let modules = modularize_each(&mut normals, context);

        self.stage("encode");
        let target = grammar.typed.as_ref().map_or(Target::Productions, Target::Signs);
        let mut encoder = Encoder::new(&inventory, normals, &grammar.types, target, context)?;
        let terms = encoder.encode(&inventory, grammar.typed.as_ref())?;

        self.stage("index");
        let mut words = std::mem::take(&mut inventory.words);
        words.extend(
            terms
                .iter()
                .zip(0..)
                .filter_map(|(terms, entry)| Some((terms.words.as_deref()?.into(), entry))),
        );
        let count = |roles: &[Role]| {
            inventory.units.iter().filter(|unit| roles.contains(&unit.role)).count() as u64
        };
        let figures = [
            ("rules", count(&[Role::Rule, Role::LexicalRule])),
            ("rows", tables.rows),
            ("entries", tables.entries + words.len() as u64),
            ("descriptions", count(&[Role::Entry, Role::TableEntry])),
            ("types", types.len() as u64 - 1),
            ("modules", modules as u64),
        ];
        let (lexicon, (backbone, indexed)) = rayon::join(
            || lexicon::build_index(tables, words),
            || {
                let backbone = Backbone::new(&encoder, &inventory, &terms, grammar.typed.as_ref());
                let indexed = index(&encoder, &backbone, &terms);
                (backbone, indexed)
            },
        );
        let stages = Stages {
            grammar,
            inventory: &inventory,
            encoder: &encoder,
            terms: &terms,
            backbone: &backbone,
            indexed: &indexed,
        };

        self.warnings = lint::grouped(std::mem::take(&mut self.warnings));
        if self.options.warnings {
            self.stage("lint");
            self.warnings.extend(lint::check(&stages, &distinct, &self.sources));
        }

        self.stage("emit");
        let too_large = || {
            vec![Fault::new(
                Position::of_file(Default::default()),
                "the grammar is too large for an archive",
            )]
        };
        emit(&stages, &lexicon, &provenance::record(self.named, &self.sources, &figures))
            .ok_or_else(too_large)
    }
}

/// What normalizing needs to know of `descriptions` as a whole.
pub(crate) fn context<'g, 'v>(
    types: &'g Types,
    definitions: &'v [TypeDefinition],
    value_sets: &'g ValueSets,
    descriptions: impl Iterator<Item = &'v Value>,
    max_expansion: usize,
) -> Context<'g> {
    let mut context =
        Context { types, value_sets, has_slash: false, generalizes: false, max_expansion };
    let constraints = definitions
        .iter()
        .flat_map(|definition| &definition.constraints)
        .map(|(constraint, _)| constraint);
    for description in descriptions.chain(constraints) {
        each_value(description, &mut |value| {
            context.has_slash |=
                matches!(value, Value::Structure(_)) && value.get(Value::SLASH).is_some();
            context.generalizes |= matches!(value, Value::Generalization(_));
        });
    }
    context
}

fn normalize_each<'g>(
    inventory: &Inventory<'g>,
    context: Context<'g>,
) -> Result<Vec<Normal<'g>>, Vec<Fault>> {
    let normals: Vec<_> = inventory
        .units
        .par_iter()
        .map(|unit| normalize(&unit.parts, unit.position, context))
        .collect();
    diagnostic::all(normals)
}

fn modularize_each<'g>(normals: &mut [Normal<'g>], context: Context<'g>) -> usize {
    normals.par_iter_mut().map(|normal| modularize(normal, context)).sum()
}

/// The modularized normal form of each unit, and the number of their modules.
pub(crate) fn normalize_all<'g>(
    inventory: &Inventory<'g>,
    context: Context<'g>,
) -> Result<(Vec<Normal<'g>>, usize), Vec<Fault>> {
    let mut normals = normalize_each(inventory, context)?;
    let modules = modularize_each(&mut normals, context);
    Ok((normals, modules))
}
