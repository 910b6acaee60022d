//! Converts the typed settings of a format 1 archive.

use super::settings as old;
use crate::archive::layout::PatternSource;
use crate::archive::layout::TypedSettings;
use crate::archive::layout::semantics::{
    IconsSettings, MrsSettings, Vpm, VpmOutput, VpmRule, VpmSection, VpmTest,
};
use crate::archive::layout::tokenizer::{Operation, Piece, Separator, TokenizerSettings};
use crate::archive::layout::{Affix, Input, Irregular, Letter, Spelling};
use crate::ids::narrow;

fn each<A, B>(items: Vec<A>, convert: impl Fn(A) -> B) -> Vec<B> {
    items.into_iter().map(convert).collect()
}

pub(super) fn settings(old: old::TypedSettings) -> TypedSettings {
    TypedSettings {
        tokenizer: tokenizer(old.tokenizer),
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

/// Format 1 has no rule filter, and its spelling rules leave a sign's words as they are.
pub(super) fn input(old: &old::MorphologySettings) -> Input {
    let mut sets = Vec::new();
    let affixes = old.affixes.iter().map(|affix| {
        let first = narrow(sets.len());
        sets.extend_from_slice(&affix.variables);
        let letter = |letter: &old::Letter| match *letter {
            old::Letter::Is(letter) => Letter::fixed(letter),
            old::Letter::Variable(variable) => {
                Letter { value: first + u32::from(variable), variable: u32::from(variable) + 1 }
            }
        };
        let [stem, surface] =
            [&affix.stem, &affix.surface].map(|it| it.iter().map(letter).collect());
        Affix { rule: affix.rule, is_prefix: affix.is_prefix, stem, surface }
    });
    let affixes = affixes.collect();
    let irregular = |old::Irregular { form, rule, stem }: &old::Irregular| Irregular {
        form: form.clone(),
        rule: *rule,
        stem: stem.clone(),
    };
    let irregulars = Vec::from_iter(old.irregulars.iter().map(irregular));
    let spelling = Spelling::new(old.max_rules, affixes, &sets, &irregulars);
    Input { spelling, composes: true, ..Input::default() }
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
