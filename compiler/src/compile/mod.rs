//! The pipeline: read, normalize, modularize, encode, index, emit.

pub(crate) mod compiled;
mod options;
pub(crate) mod outdated;
pub(crate) mod run;

use std::mem::take;
use std::path::Path;

use tercet_runtime::raw::layout::Provenance;

use crate::check::{self, schema};
use crate::compile::run::Run;
use crate::emit::{Stages, automaton, emit, provenance};
use crate::encode::{Encoder, Target};
use crate::index::words::build_index;
use crate::index::{Backbone, index};
use crate::model::Grammar;
use crate::modularize::modularize_all;
use crate::normalize::inventory::{Distinct, Inventory, Role, likenesses};
use crate::normalize::{Context, normalize_all};
use crate::read;
use crate::read::tables::{self, Tables};
use crate::source::Error;
use crate::source::Fault;
use crate::types::Types;
pub use compiled::Compiled;
pub use options::Options;

/// Compiles grammars and lexicon tables into one archive.
///
/// The format of each source follows from its name and its content.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// std::fs::write("np.fcfg", "NP -> 'the' N[NUMBER=PL]")?;
/// std::fs::write("nouns.tsv", "owl\towl\tN;SG\nowl\towls\tN;PL\n")?;
/// let compiled = tercet::compile(&["np.fcfg", "nouns.tsv"], &tercet::Options::default())?;
/// compiled.save("np.tca")?;
///
/// let archive = tercet::runtime::Archive::open("np.tca")?;
/// assert_eq!(*tercet::runtime::Parser::new(&archive).parse("the owls")?.count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compile(sources: &[impl AsRef<Path>], options: &Options) -> Result<Compiled, Error> {
    let paths = Vec::from_iter(sources.iter().map(|source| source.as_ref().to_owned()));
    if paths.is_empty() {
        return Err(Error::plain("there is no source to compile"));
    }
    Run::new(&paths, options)?.execute(|run| {
        pipeline(run, |run| read::read(&paths, &run.reading, &mut run.sources, &mut run.warnings))
    })
}

/// Compiles a grammar in the `.fcfg` notation.
///
/// ```
/// let compiled = tercet::compile_text("S -> 'hi' | S S", &tercet::Options::default())?;
/// let mut parser = tercet::runtime::Parser::new(compiled.archive());
/// assert_eq!(*parser.parse("hi hi hi")?.count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compile_text(text: &str, options: &Options) -> Result<Compiled, Error> {
    Run::new(&[], options)?.execute(|run| {
        pipeline(run, |run| {
            let file = run.sources.inline("<text>", text);
            read::read_text(file, &run.reading, &mut run.sources, &mut run.warnings)
        })
    })
}

/// From sources to the bytes of an archive.
fn pipeline(
    run: &mut Run,
    read: impl FnOnce(&mut Run) -> Result<Grammar, Vec<Fault>>,
) -> Result<Vec<u8>, Vec<Fault>> {
    run.stage("read");
    let grammar = read(run)?;
    let bytes = compile_grammar(run, &grammar);
    // Freeing a large model takes a while, and nothing waits for it.
    rayon::spawn(move || drop(grammar));
    bytes
}

/// The stages after reading.
fn compile_grammar(run: &mut Run, grammar: &Grammar) -> Result<Vec<u8>, Vec<Fault>> {
    let mut tables = read_tables(run, grammar)?;
    let (table_entries, records) = (take(&mut tables.descriptions), take(&mut tables.records));

    run.stage("normalize");
    let (types, likenesses) = rayon::join(
        || Types::of(grammar, table_entries.iter().map(|(entry, _)| entry)),
        || likenesses(grammar),
    );
    let types = types?;
    let context = Context::new(grammar, &types, &grammar.descriptions, run.options.max_expansion);
    let distinct = Distinct::new(grammar);
    let mut inventory = Inventory::new(grammar, &distinct, &table_entries, &types);
    inventory.merge_entries(likenesses);
    let mut normals = normalize_all(&inventory, context)?;

    run.stage("modularize");
    let modules = modularize_all(&mut normals, context);

    run.stage("encode");
    let target = Target::of(grammar);
    let (encoder, automaton) = rayon::join(
        || Encoder::new(&inventory, normals, &grammar.types, target, context),
        || grammar.maxent.as_ref().map(automaton),
    );
    let mut encoder = encoder?;
    let terms = &encoder.encode(&inventory)?;
    run.warnings.append(&mut encoder.warnings);

    if !grammar.schemas.is_empty() {
        run.stage("schema");
        schema::check(grammar, &inventory, context, &run.sources)?;
    }

    run.stage("index");
    let mut words = take(&mut inventory.words);
    words.extend(encoder.forms(terms));
    let (inventory, encoder) = (&inventory, &encoder);
    let figures = figures(inventory, &tables, words.len(), &types, modules);
    let (lexicon, (indexed, backbone)) = &rayon::join(
        || build_index(tables, words),
        || {
            let backbone = Backbone::new(encoder, inventory, terms);
            (index(encoder, &backbone, terms, &encoder.symbols(inventory)), backbone)
        },
    );
    let stages = Stages { grammar, inventory, encoder, terms, backbone, indexed };
    check::weights::check(&stages)?;

    run.warnings = check::grouped(take(&mut run.warnings));
    if run.options.warnings {
        run.stage("lint");
        run.warnings.extend(check::check(&stages, &distinct, &run.sources));
    }

    run.stage("emit");
    emit(
        &stages,
        lexicon,
        automaton,
        &Provenance {
            tables: records,
            ..provenance::record(run.named, &run.sources, run.options.fingerprint(), &figures)
        },
    )
}

fn read_tables(run: &mut Run, grammar: &Grammar) -> Result<Tables, Vec<Fault>> {
    let progress =
        |done, total| run.options.progress.iter().for_each(|report| report("read", done, total));
    let mut tables = tables::read_tables(grammar, &mut run.sources, &run.reading, &progress)?;
    run.warnings.append(&mut tables.warnings);
    Ok(tables)
}

/// The counts that an archive records about its grammar.
fn figures(
    inventory: &Inventory,
    tables: &Tables,
    words: usize,
    types: &Types,
    modules: usize,
) -> [(&'static str, u64); 6] {
    [
        ("rules", inventory.count(&[Role::Rule, Role::LexicalRule]) as u64),
        ("rows", tables.rows),
        ("entries", tables.entries + words as u64),
        ("descriptions", inventory.count(&[Role::Entry, Role::TableEntry]) as u64),
        ("types", types.len() as u64 - 1),
        ("modules", modules as u64),
    ]
}
