//! The settings for the way from tokens to lexical edges, with their features checked.

use std::path::PathBuf;

use tercet_runtime::raw::layout::Tagger;

use super::config::Config;
use super::files::Files;
use super::names::Names;
use super::tagger::{self, Ahead};
use crate::model::{FeaturePath, LexicalSettings, MappingPaths, NamedFile, TokenPaths};
use crate::source::{Fault, Position};

struct Reader<'r, 's> {
    config: &'r Config,
    names: &'r Names,
    files: &'r mut Files<'s>,
}

pub(super) fn read(
    config: &Config,
    names: &Names,
    ahead: Option<Ahead>,
    files: &mut Files<'_>,
) -> LexicalSettings {
    let mut reader = Reader { config, names, files };
    let tokens = config.is_on("token-mapping", false).then(|| reader.tokens()).flatten();
    // Configurations set these keys whether or not the grammar maps anything.
    let path = |key, default| names.path(&config.features(key, default)).ok();
    LexicalSettings {
        tokens,
        mapping: MappingPaths {
            input: path("lattice-mapping-input-path", "+INPUT"),
            output: path("lattice-mapping-output-path", "+OUTPUT"),
            context: path("lattice-mapping-context-path", "+CONTEXT"),
            position: path("lattice-mapping-position-path", "+POSITION"),
        },
        dependencies: reader.dependencies(),
        dependencies_come_first: config
            .is_on("process-chart-dependencies-before-lexical-parsing", false),
        generics_overwrite_orth: config.is_on("generics-overwrite-orth", false),
        tagger: reader.tagger(ahead),
        cons_type: config.name("cons-type", "cons"),
        null_type: config.name("null-type", "null"),
    }
}

/// Where the tagger's model is, if `config` turns the tagger on.
pub(super) fn tagger_path(config: &Config, files: &Files<'_>) -> Option<PathBuf> {
    let word = config.words("post-model-path").first()?;
    config.is_on("english-pos-tagger", false).then(|| files.resolve(&word.text, word.position))
}

/// The file that `key` names. One that does not exist is left out with a warning.
pub(super) fn named_file(config: &Config, key: &str, files: &mut Files<'_>) -> Option<NamedFile> {
    let word = config.words(key).first()?;
    let (path, position) = (files.resolve(&word.text, word.position), word.position);
    files.exists(&path, position).then_some(NamedFile { path, position })
}

impl Reader<'_, '_> {
    fn place(&self, key: &str) -> Position {
        let setting = self.config.get(key).or(self.config.get("token-mapping"));
        setting.map_or(Position::of_file(self.config.file), |setting| setting.position)
    }

    /// The path of `features`, or a warning at `position`.
    fn checked(&mut self, features: &[String], position: Position) -> Option<FeaturePath> {
        let unknown = |feature| format!("no type introduces the feature `{feature}` of this path");
        let path = self.names.path(features);
        path.map_err(|feature| self.files.warn(position, unknown(feature))).ok()
    }

    fn path(&mut self, key: &str) -> Option<FeaturePath> {
        let features = self.config.features(key, "");
        self.checked(&features, self.place(key)).filter(|path| !path.is_empty())
    }

    fn tokens(&mut self) -> Option<TokenPaths> {
        let name = self.config.name("token-type", "token");
        let Some(token_type) = self.names.types.defined(&name) else {
            let message = format!("token mapping needs the type `{name}`, which is not defined");
            let fault = Fault::new(self.place("token-type"), message);
            self.files.errors.push(fault.help("`token-type` names the type of tokens"));
            return None;
        };
        let Some(form) = self.path("token-form-path") else {
            let message = "token mapping needs `token-form-path`, the path to a token's text";
            self.files.error(self.place("token-form-path"), message);
            return None;
        };
        Some(TokenPaths {
            token_type,
            form,
            from: self.path("token-from-path"),
            to: self.path("token-to-path"),
            id: self.path("token-id-path"),
            tags: self.path("token-postags-path"),
            probabilities: self.path("token-posprobs-path"),
            entry_tokens: self.path("lexicon-tokens-path"),
            entry_last_token: self.path("lexicon-last-token-path"),
        })
    }

    fn dependencies(&mut self) -> Vec<(FeaturePath, Option<FeaturePath>)> {
        let (pairs, rest) = self.config.words("chart-dependencies").as_chunks::<2>();
        if let Some(single) = rest.first() {
            let message = "`chart-dependencies` takes pairs of paths, each path in quotes";
            self.files.error(single.position, message);
        }
        let mut dependencies = Vec::new();
        for pair in pairs {
            let [asks, offers] = pair.each_ref().map(|word| {
                let features = Vec::from_iter(word.text.split_whitespace().map(String::from));
                self.checked(&features, word.position)
            });
            dependencies.extend(asks.map(|asks| (asks, offers)));
        }
        dependencies
    }

    fn tagger(&mut self, ahead: Option<Ahead>) -> Option<Tagger> {
        if !self.config.is_on("english-pos-tagger", false) {
            return None;
        }
        if self.config.words("post-model-path").is_empty() {
            let message = "the tagger stays off, because `post-model-path` names no model";
            self.files.warn(self.place("english-pos-tagger"), message);
        }
        let NamedFile { path, position } = named_file(self.config, "post-model-path", self.files)?;
        let model = self.files.with(&path, position, |_, file, text| {
            ahead.and_then(|it| it.of(text)).map_or_else(|| tagger::read(file, text), Ok)
        })?;
        model.map_err(|fault| self.files.errors.push(fault)).ok()
    }
}
