//! Converts the typed settings of a format 1 archive.

use super::settings as old;
use crate::archive::layout::PatternSource;
use crate::archive::layout::TypedSettings;
use crate::archive::layout::morphology::{Affix, Irregular, Letter, MorphologySettings};
use crate::archive::layout::semantics::{
    IconsSettings, MrsSettings, Vpm, VpmOutput, VpmRule, VpmSection, VpmTest,
};
use crate::archive::layout::tokenizer::{Operation, Piece, Separator, TokenizerSettings};

fn each<A, B>(items: Vec<A>, convert: impl Fn(A) -> B) -> Vec<B> {
    items.into_iter().map(convert).collect()
}

pub(super) fn settings(old: old::TypedSettings) -> TypedSettings {
    TypedSettings {
        tokenizer: tokenizer(old.tokenizer),
        morphology: morphology(old.morphology),
        mrs: old.mrs.map(mrs),
        idioms: None,
        labels: Default::default(),
    }
}

fn tokenizer(old: old::TokenizerSettings) -> TokenizerSettings {
    let piece = |piece| match piece {
        old::Piece::Text(text) => Piece::Text(text),
        old::Piece::Capture(group) => Piece::Capture(group),
    };
    let operation = |operation| match operation {
        old::Operation::Rewrite(pattern, pieces) => {
            Operation::Rewrite(PatternSource::plain(pattern), each(pieces, piece))
        }
        old::Operation::Call(group) => Operation::Call(group),
        old::Operation::Repeat(group) => Operation::Repeat(group),
    };
    let separator = match old.separator {
        old::Separator::Space => Separator::Space,
        old::Separator::Characters(ranges) => Separator::Characters(ranges),
        old::Separator::Pattern(pattern) => Separator::Pattern(PatternSource::plain(pattern)),
    };
    TokenizerSettings { groups: each(old.groups, |group| each(group, operation)), separator }
}

fn morphology(old: old::MorphologySettings) -> MorphologySettings {
    let letter = |letter| match letter {
        old::Letter::Is(letter) => Letter::Is(letter),
        old::Letter::Variable(variable) => Letter::Variable(variable),
    };
    let affix = |old::Affix { rule, is_prefix, stem, surface, variables }| Affix {
        rule,
        is_prefix,
        stem: each(stem, letter),
        surface: each(surface, letter),
        variables,
    };
    let irregular = |old::Irregular { form, rule, stem }| Irregular { form, rule, stem };
    MorphologySettings {
        max_rules: old.max_rules,
        affixes: each(old.affixes, affix),
        irregulars: each(old.irregulars, irregular),
    }
}

fn mrs(old: old::MrsSettings) -> MrsSettings {
    let icons = |old::IconsSettings { path, left, right }| IconsSettings { path, left, right };
    MrsSettings {
        semantics_path: old.semantics_path,
        hook_path: old.hook_path,
        rels_path: old.rels_path,
        hcons_path: old.hcons_path,
        icons: old.icons.map(icons),
        handle_sort: old.handle_sort,
        variable_type: None,
        has_semi: false,
        has_spans: false,
        invents_top: old.invents_top,
        top_constraint: old.top_constraint,
        deleted_roles: old.deleted_roles,
        vpm: old.vpm.map(vpm),
    }
}

fn vpm(old: old::Vpm) -> Vpm {
    let test = |test| match test {
        old::VpmTest::Present => VpmTest::Present,
        old::VpmTest::Absent => VpmTest::Absent,
        old::VpmTest::VariableIs(ty) => VpmTest::VariableIs(ty),
        old::VpmTest::Below(ty) => VpmTest::Below(ty),
        old::VpmTest::Exactly(ty) => VpmTest::Exactly(ty),
    };
    let output = |output| match output {
        old::VpmOutput::Copy => VpmOutput::Copy,
        old::VpmOutput::Omit => VpmOutput::Omit,
        old::VpmOutput::Value(value) => VpmOutput::Value(value),
    };
    let rule = |old::VpmRule { tests, outputs }| VpmRule {
        tests: each(tests, test),
        outputs: each(outputs, output),
    };
    let section = |old::VpmSection { paths, properties, rules }| VpmSection {
        paths,
        properties,
        rules: each(rules, rule),
    };
    Vpm { sorts: each(old.sorts, rule), sections: each(old.sections, section) }
}
