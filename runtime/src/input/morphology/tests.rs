use std::collections::BTreeSet;

use rkyv::rancor::Panic;

use super::*;
use crate::archive::arrays::Lists;
use crate::archive::layout::{Affix, ArchivedSpelling, Irregular, Letter, Spelling};

/// `C` stands for a consonant.
fn affix(rule: u32, is_prefix: bool, stem: &str, surface: &str) -> Affix {
    let letter = |letter| match letter {
        'C' => Letter { value: 0, variable: 1 },
        _ => Letter::fixed(letter),
    };
    let [stem, surface] = [stem, surface].map(|side| side.chars().map(letter).collect());
    Affix { rule, is_prefix, stem, surface }
}

fn with<T>(
    max_rules: u32,
    affixes: Vec<Affix>,
    irregulars: &[(&str, u32, &str)],
    work: impl FnOnce(Patterns) -> T,
) -> T {
    let irregular = |&(form, rule, stem): &(&str, u32, &str)| Irregular {
        form: form.into(),
        rule,
        stem: stem.into(),
    };
    let irregulars = Vec::from_iter(irregulars.iter().map(irregular));
    let spelling = Spelling::new(max_rules, affixes, &["bdgprt".into()], &irregulars);
    let bytes = rkyv::to_bytes::<Panic>(&spelling).unwrap();
    work(Patterns::new(rkyv::access::<ArchivedSpelling, Panic>(&bytes).unwrap()))
}

/// The chains of rules from `stem` to `word`.
fn routes(patterns: Patterns, feeders: &[[u64; 1]], word: &str, stem: &str) -> BTreeSet<Vec<u32>> {
    let analysis = Analysis::new(word, patterns, Lists::from_iter(feeders).view()).unwrap();
    let stems = analysis.forms.enumerate().filter(|(_, form)| *form.text == *stem);
    let mut open = Vec::from_iter(stems.map(|(form, _)| (form, Vec::new())));
    let mut found = BTreeSet::new();
    while let Some((form, rules)) = open.pop() {
        let steps = analysis.forms[form].steps.iter();
        let steps = steps.filter(|_| rules.len() < patterns.max_rules().try_into().unwrap());
        open.extend(steps.map(|step| (step.to, [&rules[..], &[step.rule]].concat())));
        found.extend((form == Analysis::WORD).then_some(rules));
    }
    found
}

#[test]
fn a_letter_set_stands_for_the_same_letter_throughout() {
    with(3, vec![affix(0, false, "C", "CCed")], &[], |patterns| {
        assert_eq!(routes(patterns, &[], "stopped", "stop"), [vec![0]].into());
        assert_eq!(routes(patterns, &[], "stopted", "stop"), [].into());
        assert_eq!(patterns.inflect(0, "Stop", "").as_deref(), Some("Stopped"));
        assert_eq!(patterns.inflect(0, "stow", ""), None);
    });
}

#[test]
fn an_irregular_form_blocks_only_its_own_rule_and_stem() {
    let affixes = vec![affix(0, false, "", "s"), affix(1, false, "", "s")];
    with(3, affixes, &[("men", 0, "man")], |patterns| {
        assert_eq!(routes(patterns, &[], "men", "man"), [vec![0]].into());
        assert_eq!(routes(patterns, &[], "mans", "man"), [vec![1]].into());
    });
}

#[test]
fn a_stem_is_inflected_by_the_last_pattern_or_by_the_irregular_form_that_was_seen() {
    let affixes = vec![affix(0, false, "", "ed"), affix(0, false, "y", "ied")];
    with(3, affixes, &[("dreamed", 0, "dream"), ("dreamt", 0, "dream")], |patterns| {
        assert_eq!(patterns.inflect(0, "try", "tryed").as_deref(), Some("tried"));
        assert_eq!(patterns.inflect(0, "dream", "dreamt").as_deref(), Some("dreamt"));
        assert_eq!(patterns.inflect(0, "dream", "other").as_deref(), Some("dreamed"));
    });
}

#[test]
fn a_rule_is_undone_only_where_it_can_feed_the_next() {
    with(5, vec![affix(0, false, "", "a"), affix(1, false, "", "b")], &[], |patterns| {
        let only_a_before_b = [[0], [1]];
        assert_eq!(routes(patterns, &only_a_before_b, "xab", "x"), [vec![0, 1]].into());
        assert_eq!(routes(patterns, &only_a_before_b, "xba", "x"), [].into());
        assert_eq!(routes(patterns, &[], "xba", "x"), [vec![1, 0]].into());
    });
}

#[test]
fn a_search_without_end_meets_a_limit() {
    let affixes = vec![affix(0, false, "ax", "x"), affix(1, false, "bx", "x")];
    with(u32::MAX, affixes, &[], |patterns| {
        assert!(Analysis::new("x", patterns, ListSlice::new(&[], &[])).is_err());
    });
}

#[test]
fn words_are_lowered_letter_by_letter() {
    assert_eq!(lowered("İz ΟΔΟΣ"), "iz οδοσ");
}

#[test]
fn the_routes_are_those_that_inflection_finds() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let mut text = |shortest: usize| -> String {
            let length = random.usize(shortest..3);
            (0..length).map(|_| if random.bool() { 'a' } else { 'ä' }).collect()
        };
        let rules: Vec<_> = (0..6).map(|n| (n / 2, n < 2, text(0), text(0))).collect();
        let (word, stem) = (text(1) + &text(0), text(1));

        let mut expected = BTreeSet::new();
        let mut open = vec![(stem.clone(), Vec::new())];
        while let Some((form, route)) = open.pop() {
            for (rule, is_prefix, from, to) in rules.iter().filter(|_| route.len() < 3) {
                let next = match is_prefix {
                    true => form.strip_prefix(from).map(|rest| format!("{to}{rest}")),
                    false => form.strip_suffix(from).map(|rest| format!("{rest}{to}")),
                };
                open.extend(next.map(|next| (next, [&route[..], &[*rule]].concat())));
            }
            expected.extend((form == word).then_some(route));
        }
        let affixes = rules.iter().map(|(rule, side, from, to)| affix(*rule, *side, from, to));
        let found = with(3, affixes.collect(), &[], |patterns| routes(patterns, &[], &word, &stem));
        assert_eq!(found, expected);
    }
}
