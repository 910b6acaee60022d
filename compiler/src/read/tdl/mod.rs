//! Reads a TDL grammar from its ACE configuration, with its REPP, VPM and irregular forms.
//!
//! What ACE refuses is an error, and what it skips or lets pass is a warning. Reading goes
//! on after an error, but names are checked only once every file has been read without one, since
//! a definition that was skipped would make all its uses look wrong.

mod config;
mod conjunction;
mod definitions;
mod files;
mod keys;
mod lex;
mod lexical;
mod maxent;
mod names;
mod notation;
pub(crate) mod pattern;
mod repp;
mod request;
mod semantics;
mod semi;
mod spelling;
mod statements;
mod tagger;
mod terms;
#[cfg(test)]
mod tests;
mod tokens;
mod vpm;

use std::path::Path;

use rayon::prelude::*;
use tercet_runtime::raw::TypedSettings;
use tercet_runtime::{Atom, Value};

use self::config::Config;
use self::definitions::Definitions;
use self::files::Files;
pub(crate) use self::request::{Operand, Request};
use self::semantics::Semantics;
use self::spelling::LetterSets;
use self::statements::{Environment, Statements};
use super::ReadOptions;
use super::format::{self, Format};
use crate::model::{Grammar, Instance, Status, Typed};
use crate::source::{Fault, FileId, Position, Sources, Warning};

/// Reads the grammar that the file `config` describes.
pub(super) fn read(
    config: FileId,
    options: &ReadOptions,
    sources: &mut Sources,
    warnings: &mut Vec<Fault>,
) -> Result<Grammar, Vec<Fault>> {
    read_for(&mut Request::default(), config, options, sources, warnings)
}

/// Whether `path` is named as the configuration of a TDL grammar is.
pub(crate) fn is_configuration(path: &Path) -> bool {
    format::of(path, None, 0) == Format::Tdl
}

/// As [`read`], and answers `request`.
pub(crate) fn read_for(
    request: &mut Request,
    config: FileId,
    options: &ReadOptions,
    sources: &mut Sources,
    warnings: &mut Vec<Fault>,
) -> Result<Grammar, Vec<Fault>> {
    let mut files = Files::new(sources, options, config);
    let grammar = assemble(&mut files, config, request);
    files.label_warnings(Warning::TdlSetting);
    warnings.append(&mut files.warnings);
    // What was skipped is the likeliest cause of a name or a setting that is missing.
    grammar
        .filter(|_| files.errors.is_empty())
        .ok_or_else(|| [files.skipped, files.errors].concat())
}

/// Whether `text` is the Lisp program with which the LKB loads a grammar.
pub(super) fn is_lkb_script(text: &str) -> bool {
    let calls = ["(read-tdl-", "(lkb-load-lisp", "(read-cached-lex-if-available"];
    text.lines().any(|line| calls.iter().any(|call| line.trim_start().starts_with(call)))
}

/// Reads the configuration, unless `file` is none.
fn configuration(files: &mut Files<'_>, file: FileId) -> Option<Statements> {
    let text = files.sources.text(file);
    let mut message = "this is a script for the LKB, and not an ACE configuration";
    if !is_lkb_script(&text) {
        let statements = Statements::of_configuration(file, files);
        let mut keys = statements.config.settings.keys();
        if text.contains("grammar-top") || keys.any(|key| keys::is_known(key)) {
            return Some(statements);
        }
        if statements.written.is_empty() && !files.skipped.is_empty() && text.contains(":include") {
            return None;
        }
        message = "this file is not an ACE configuration: it does not set `grammar-top`";
    }
    let help = "a TDL grammar is compiled from its configuration, usually `ace/config.tdl`, which \
                sets at least `grammar-top`, `orth-path` and `parsing-roots`";
    files.skipped.clear();
    files.errors = vec![Fault::new(Position::of_file(file), message).help(help)];
    None
}

fn assemble(files: &mut Files<'_>, file: FileId, request: &mut Request) -> Option<Grammar> {
    let statements = configuration(files, file)?;
    keys::check(&statements.config, files);
    if !files.errors.is_empty() {
        return None;
    }
    files.label_warnings(Warning::TdlSetting);
    let tagger = lexical::tagger_path(&statements.config, files);
    let ((config, letter_sets, mut definitions), tagger) = rayon::join(
        || definitions(statements, files, request),
        || tagger.and_then(|path| tagger::Ahead::read(&path)),
    );
    request.read_operands(&mut definitions, &config, files);
    files.label_warnings(Warning::TdlSyntax);
    let model = lexical::named_file(&config, "maxent-model", files);
    let model = model.and_then(|file| maxent::load(&file, files));
    let lines = |(file, text)| {
        let instances = definitions.instances.iter().map(|(instance, _)| instance);
        maxent::Lines::new(file, text, instances, &definitions.types)
    };
    let (mut tokenizer, model) = rayon::join(
        || repp::read(&config, files),
        || model.as_ref().map(|(file, text)| (*file, &**text)).map(lines),
    );
    files.label_warnings(Warning::TdlTokenizer);
    if !files.errors.is_empty() {
        files.skipped.clear();
        return None;
    }

    files.errors.extend(definitions.names.faults());
    if files.errors.iter().any(|error| request.operands.contains(&error.position.file)) {
        // The grammar's own warnings would bury a slip in an operand.
        files.skipped.clear();
    }
    let spelling = spelling::read(&config, &mut definitions, &letter_sets, files);
    files.label_warnings(Warning::TdlSpelling);
    let Definitions { types, instances, names } = definitions;
    let mut instances = Vec::from_iter(instances.into_iter().map(|(instance, _)| instance));
    let entries = instances.par_iter().filter(|entry| entry.status == Status::Entry);
    if entries.any(|entry| has_backslash(&entry.description)) {
        repp::accept_doubled_backslashes(&mut tokenizer);
    }
    mark_spanning_rules(&config, &mut instances, files);
    for key in ["orth-path", "semantics-path"] {
        for word in config.words(key).iter().filter(|word| names.introduced(&word.text).is_none()) {
            let message = format!("no type introduces the feature `{}` of `{key}`", word.text);
            let faults = if key == "orth-path" { &mut files.errors } else { &mut files.warnings };
            faults.push(Fault::new(word.position, message));
        }
    }
    // Configurations are copied between grammars, so these lists often name absent features.
    let features = |key| {
        Vec::from_iter(config.words(key).iter().filter_map(|word| names.introduced(&word.text)))
    };
    let mut of_model = Vec::new();
    let ((Semantics { mrs, idioms, predicates, labels }, roots, lexical), maxent) = rayon::join(
        || {
            let semantics = semantics::read(&config, &instances, files);
            (
                semantics,
                roots(&config, &instances, files),
                lexical::read(&config, &names, tagger, files),
            )
        },
        || model.map(|lines| lines.gather(&mut of_model)),
    );
    files.warnings.append(&mut of_model);
    let maxent = maxent.and_then(|read| read.map_err(|fault| files.errors.push(fault)).ok());
    let typed = Typed {
        predicates,
        spellings: semantics::spellings(&instances),
        roots,
        instances,
        orth_path: features("orth-path"),
        deleted_daughters: features("deleted-daughters"),
        restrictor: features("parsing-packing-restrictor"),
        lexical,
        spelling,
        settings: TypedSettings { tokenizer, mrs, idioms, labels },
    };
    Some(Grammar { types, typed: Some(typed), maxent, ..Grammar::default() })
}

/// Reads the files that the configuration in `statements` names, and parses their definitions.
fn definitions(
    mut statements: Statements,
    files: &mut Files<'_>,
    request: &mut Request,
) -> (Config, LetterSets, Definitions) {
    statements.read_named("grammar-top", Environment::Outside, files);
    statements.read_named("idiom-rules", Environment::Instances(Status::IdiomRule), files);
    statements.read_named("parse-node-labels", Environment::Instances(Status::Label), files);
    let Statements { config, written, letter_sets, .. } = statements;
    written.iter().for_each(|(key, written)| request.quote(key, written));
    let definitions = Definitions::parse(written.into_iter(), &config, files);
    (config, letter_sets, definitions)
}

fn has_backslash(description: &Value) -> bool {
    match description {
        Value::Atom(Atom::Text(text)) => text.contains('\\'),
        Value::And(parts) => parts.iter().any(has_backslash),
        Value::Structure(features) => features.iter().any(|(_, value)| has_backslash(value)),
        _ => false,
    }
}

fn mark_spanning_rules(config: &Config, instances: &mut [Instance], files: &mut Files<'_>) {
    for word in config.words("spanning-only-rules") {
        let name = word.text.to_lowercase();
        let is_rule = |status| matches!(status, Status::Rule | Status::LexicalRule);
        match (instances.iter_mut()).find(|rule| is_rule(rule.status) && *rule.name == name) {
            Some(rule) => rule.is_spanning_only = true,
            None => files.warn(word.position, format!("there is no rule named `{name}`")),
        }
    }
}

fn roots(config: &Config, instances: &[Instance], files: &mut Files<'_>) -> Vec<usize> {
    let (mut roots, mut undefined) = (Vec::new(), Vec::new());
    for word in config.words("parsing-roots") {
        let name = word.text.to_lowercase();
        let named = (0..instances.len()).filter(|&index| *instances[index].name == name);
        let named = named.filter(|&index| instances[index].status != Status::Label);
        match named.min_by_key(|&index| instances[index].status != Status::Other) {
            Some(index) if roots.contains(&index) => {}
            Some(index) => roots.push(index),
            None => undefined.push(
                Fault::new(word.position, format!("the root `{name}` is not defined"))
                    .help("define it between `:begin :instance.` and `:end :instance.`"),
            ),
        }
    }
    if roots.is_empty() { &mut files.errors } else { &mut files.warnings }.append(&mut undefined);
    roots.sort_unstable();
    roots
}
