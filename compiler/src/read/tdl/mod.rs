//! Reads a TDL grammar from its ACE configuration, with its REPP, VPM and irregular forms.
//!
//! Whatever would change the parses and is not supported is an error that names it. Reading goes
//! on after an error, but names are checked only once every file has been read without one, since
//! a definition that was skipped would make all its uses look wrong.

mod config;
mod definitions;
mod files;
mod keys;
mod lex;
mod names;
mod pcre;
mod repp;
mod spelling;
mod terms;
#[cfg(test)]
mod tests;
mod vpm;

use tercet_runtime::raw::TypedSettings;
use tercet_runtime::raw::mrs::{IconsSettings, MrsSettings};
use tercet_runtime::{Atom, Name, Value};

use self::config::Config;
use self::definitions::Definitions;
use self::files::Files;
use super::ReadOptions;
use crate::model::{Grammar, Instance, Status, Typed};
use crate::source::Fault;
use crate::source::{FileId, Sources};

/// Reads the grammar that the file `config` describes.
pub(super) fn read(
    config: FileId,
    options: &ReadOptions,
    sources: &mut Sources,
    warnings: &mut Vec<Fault>,
) -> Result<Grammar, Vec<Fault>> {
    let mut files = Files::new(sources, options, config);
    let grammar = assemble(&mut files, config);
    warnings.append(&mut files.warnings);
    grammar.filter(|_| files.errors.is_empty()).ok_or(files.errors)
}

fn assemble(files: &mut Files<'_>, file: FileId) -> Option<Grammar> {
    let config = Config::read(files, file)?;
    keys::check(&config, files);
    let mut definitions = Definitions::read(&config, files);
    let mut tokenizer = repp::read(&config, files);
    let mrs = mrs(&config, files);
    if !files.errors.is_empty() {
        return None;
    }

    definitions.check(files);
    let morphology = spelling::read(&config, &mut definitions, files);
    let mut instances: Vec<Instance> =
        (definitions.instances.drain(..)).map(|(_, (instance, _))| instance).collect();
    let mut entries = instances.iter().filter(|entry| entry.status == Status::Entry);
    if entries.any(|entry| has_backslash(&entry.description)) {
        repp::accept_doubled_backslashes(&mut tokenizer);
    }
    mark_spanning_rules(&config, &mut instances, files);
    let roots = roots(&config, &instances, files);
    for key in ["orth-path", "semantics-path"] {
        for word in config.words(key) {
            if definitions.names.introduced(&word.text).is_none() {
                let message = format!("no type introduces the feature `{}` of `{key}`", word.text);
                files.errors.push(Fault::new(word.position, message));
            }
        }
    }
    // Configurations are copied between grammars, so these lists often name absent features.
    let features = |key| -> Vec<Name> {
        let words = config.words(key).iter();
        let features = words.filter_map(|word| definitions.names.introduced(&word.text));
        features.collect()
    };
    let typed = Typed {
        instances,
        roots,
        orth_path: features("orth-path"),
        deleted_daughters: features("deleted-daughters"),
        restrictor: features("parsing-packing-restrictor"),
        settings: TypedSettings { tokenizer, morphology, mrs },
    };
    Some(Grammar {
        types: definitions.types.into_values().collect(),
        typed: Some(typed),
        ..Grammar::default()
    })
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
    let mut roots = Vec::new();
    for word in config.words("parsing-roots") {
        let name = word.text.to_lowercase();
        let named = (0..instances.len()).filter(|&index| *instances[index].name == name);
        match named.min_by_key(|&index| instances[index].status != Status::Other) {
            Some(index) if roots.contains(&index) => {}
            Some(index) => roots.push(index),
            None => files.errors.push(
                Fault::new(word.position, format!("the root `{name}` is not defined"))
                    .help("define it between `:begin :instance.` and `:end :instance.`"),
            ),
        }
    }
    roots
}

fn mrs(config: &Config, files: &mut Files<'_>) -> Option<MrsSettings> {
    let path = |key, default: &[&str]| -> Vec<String> {
        match config.get(key) {
            Some(setting) => (setting.words.iter()).map(|word| word.text.to_uppercase()).collect(),
            None => default.iter().map(|&feature| feature.into()).collect(),
        }
    };
    config.get("semantics-path")?;
    let top_constraint = config.name("top-hcons-type", "qeq");
    Some(MrsSettings {
        semantics_path: path("semantics-path", &[]),
        hook_path: path("hook-path", &["HOOK"]),
        rels_path: path("mrs-rels-list", &["RELS", "LIST"]),
        hcons_path: path("mrs-hcons-list", &["HCONS", "LIST"]),
        icons: config.is_on("enable-icons", false).then(|| IconsSettings {
            path: path("mrs-icons-list", &["ICONS", "LIST"]),
            left: config.name("icons-left", "ic-left").to_uppercase(),
            right: config.name("icons-right", "ic-right").to_uppercase(),
        }),
        handle_sort: config.name("handle-type", "h"),
        invents_top: config.is_on("invent-ltop", true),
        top_constraint: (top_constraint != "none").then_some(top_constraint),
        deleted_roles: path("mrs-deleted-roles", &[]),
        vpm: (config.words("variable-property-mapping").first())
            .and_then(|path| vpm::read(path, files)),
    })
}
