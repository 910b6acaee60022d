//! The keys of ACE's configuration: which are used, which are refused, and which do not matter.

use super::config::{Config, Setting, switch};
use super::files::Files;
use super::names::suggest;
use crate::source::Fault;
use crate::source::Position;

const REQUIRED: [&str; 3] = ["grammar-top", "orth-path", "parsing-roots"];

/// What a key takes, or what happens when it is set.
#[derive(Clone, Copy)]
enum Kind {
    Word,
    Words,
    Switch,
    Number,
    Choice(&'static [&'static str]),
    /// A switch that makes the grammar one for transfer.
    Transfer,
    /// It changes MRSs and not parses.
    Cleanup,
    /// It concerns generation, transfer, pruning, robust parsing, or ACE's own speed.
    Ignored,
}

const KEYS: &[(Kind, &str)] = &[
    (
        Kind::Word,
        "grammar-top preprocessor variable-property-mapping irregular-form-rule-suffix top-type \
         list-type cons-type null-type diff-list-type handle-type semarg-type icons-left \
         icons-right maxent-model parse-node-labels semantic-interface-2016 idiom-rules \
         non-idiom-root post-model-path token-type",
    ),
    (
        Kind::Words,
        "orth-path parsing-roots deleted-daughters parsing-packing-restrictor spanning-only-rules \
         preprocessor-modules irregular-forms semantics-path hook-path mrs-rels-list \
         mrs-hcons-list mrs-icons-list mrs-deleted-roles chart-dependencies label-path \
         recursive-label-path-in-label recursive-label-path-in-sign lexicon-tokens-path \
         lexicon-last-token-path token-form-path token-from-path token-to-path token-id-path \
         token-postags-path token-posprobs-path lattice-mapping-input-path \
         lattice-mapping-output-path lattice-mapping-context-path lattice-mapping-position-path",
    ),
    (
        Kind::Switch,
        "invent-ltop enable-icons token-mapping english-pos-tagger generics-overwrite-orth \
         process-chart-dependencies-before-lexical-parsing",
    ),
    (Kind::Number, "ortho-max-rules"),
    (Kind::Choice(&["qeq", "leq", "none"]), "top-hcons-type"),
    (Kind::Transfer, "transfer"),
    (Kind::Cleanup, "cleanup-rules"),
    (
        Kind::Ignored,
        "version skolem-feature quickcheck-code quickcheck-instance semantic-interface semantic-interface-top-type \
         lex-rels-path lex-carg-path lex-pred-path rule-rels-path generation-roots \
         generation-packing-restrictor generation-ignore-signs generation-ignore-lexemes \
         generation-ignore-rules generation-trigger-rules generation-fixup-rules \
         generic-les-for-semantic-index generic-les-by-part-of-speech \
         index-accessibility-filtering post-generation-mapping fragment-only-rules \
         hyper-active-rules generalize-edge-top-types simplify-lexicon extra-erg-dag-stash \
         freezer-megabytes ortho-warn-on-max-rules robustness-marker-path robustness-marker-type \
         input-vpm output-vpm bidir-vpm input-relation-prefix transfer-qeq-bridge \
         ubertag-emission-path ubertag-transition-path ubertag-generic-map-path \
         ubertag-whitelist-path übertag-emission-path übertag-transition-path \
         übertag-generic-map-path übertag-whitelist-path",
    ),
];

fn keys() -> impl Iterator<Item = (Kind, &'static str)> {
    (KEYS.iter()).flat_map(|&(kind, keys)| keys.split(' ').map(move |key| (kind, key)))
}

/// Whether `key` is one of ACE's, and unlikely to be the name of a type.
pub(super) fn is_known(key: &str) -> bool {
    key.ends_with("-path") && keys().any(|(_, known)| known == key)
}

/// Reports the settings that are missing, unknown, malformed or unsupported.
pub(super) fn check(config: &Config, files: &mut Files<'_>) {
    let is_transfer = config.is_on("transfer", false);
    for key in REQUIRED.into_iter().filter(|key| config.words(key).is_empty() && !is_transfer) {
        let position = config.get(key).map(|setting| setting.position);
        let position = position.unwrap_or(Position::of_file(config.file));
        files.error(position, format!("the configuration needs a value for `{key}`"));
    }
    for (key, setting) in &config.settings {
        match keys().find(|(_, known)| known == key) {
            Some((kind, _)) => check_value(key, kind, setting, files),
            None => {
                let message = format!("the setting `{key}` is unknown, and is ignored");
                let fault = Fault::new(setting.position, message);
                files.warnings.push(suggest(fault, key, keys().map(|(_, key)| key)));
            }
        }
    }
}

fn check_value(key: &str, kind: Kind, setting: &Setting, files: &mut Files<'_>) {
    let Some(first) = setting.words.first() else {
        return;
    };
    let word = first.text.to_lowercase();
    let expected = match kind {
        Kind::Words | Kind::Ignored => return,
        Kind::Transfer if switch(&word) == Some(true) => {
            return files.error(setting.position, "transfer grammars are not supported");
        }
        Kind::Cleanup => {
            let message =
                format!("`{key}` is ignored: MRSs are written as the grammar builds them");
            return files.warn(setting.position, message);
        }
        Kind::Switch | Kind::Transfer if switch(&word).is_none() => "`yes` or `no`".into(),
        Kind::Number if word.parse::<u32>().is_err() => "a number".into(),
        Kind::Choice(choices) if !choices.contains(&&*word) => {
            format!("one of `{}`", choices.join("`, `"))
        }
        _ if setting.words.len() > 1 => "one value".into(),
        _ => return,
    };
    files.warn(first.position, format!("`{key}` takes {expected}"));
}
