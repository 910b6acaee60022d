use std::collections::BTreeSet;

use super::*;

/// `C` stands for a consonant.
fn affix(rule: u32, is_prefix: bool, stem: &str, surface: &str) -> Affix {
    let letter = |letter| match letter {
        'C' => Letter::Variable(0),
        _ => Letter::Is(letter),
    };
    Affix {
        rule,
        is_prefix,
        stem: stem.chars().map(letter).collect(),
        surface: surface.chars().map(letter).collect(),
        variables: Vec::from_iter(surface.contains('C').then(|| "bdgprt".into())),
    }
}

fn settings(max_rules: u32, affixes: Vec<Affix>) -> MorphologySettings {
    MorphologySettings { max_rules, affixes, irregulars: Vec::new() }
}

/// Each stem with its rules from the inside out, sorted, and with repeats if there are any.
fn routes(settings: &MorphologySettings, word: &str, stems: &[&str]) -> Vec<(String, Vec<u32>)> {
    let analysis = Morphology::new(settings).unwrap().analyze(word, |form| stems.contains(&form));
    assert!(!analysis.truncated);
    let mut found = Vec::new();
    let mut open = vec![(0, Vec::new())];
    while let Some((form, rules)) = open.pop() {
        let before = open.len();
        for step in analysis.steps.iter().filter(|step| step.to == form) {
            assert!(step.from > step.to);
            open.push((step.from, [&[step.rule], &rules[..]].concat()));
        }
        if stems.contains(&&*analysis.forms[form]) {
            found.push((analysis.forms[form].clone(), rules));
        } else {
            assert!(form == 0 || open.len() > before, "a dead end was kept");
        }
    }
    found.sort();
    found
}

#[test]
fn a_letter_set_stands_for_the_same_letter_throughout() {
    let settings = settings(3, vec![affix(0, false, "C", "CCed")]);
    assert_eq!(routes(&settings, "stopped", &["stop"]), [("stop".into(), vec![0])]);
    assert_eq!(routes(&settings, "stopted", &["stop", "stot"]), []);
}

#[test]
fn an_irregular_form_blocks_only_its_own_rule_and_stem() {
    let mut settings = settings(3, vec![affix(0, false, "", "s"), affix(1, false, "", "s")]);
    settings.irregulars.push(Irregular { form: "men".into(), rule: 0, stem: "man".into() });
    assert_eq!(routes(&settings, "men", &["man"]), [("man".into(), vec![0])]);
    assert_eq!(routes(&settings, "mans", &["man"]), [("man".into(), vec![1])]);
}

#[test]
fn a_rule_that_changes_nothing_applies_once() {
    let settings = settings(20, vec![affix(0, false, "", "")]);
    assert_eq!(
        routes(&settings, "cut", &["cut"]),
        [("cut".into(), vec![]), ("cut".into(), vec![0])]
    );
}

#[test]
fn a_search_without_end_says_that_it_was_cut_short() {
    let settings = settings(u32::MAX, vec![affix(0, false, "ax", "x"), affix(1, false, "bx", "x")]);
    assert!(Morphology::new(&settings).unwrap().analyze("x", |_| false).truncated);
}

#[test]
fn an_unbound_variable_is_refused() {
    assert!(Morphology::new(&settings(1, vec![affix(0, false, "C", "s")])).is_err());
}

#[test]
fn each_route_that_inflection_finds_is_found_once() {
    let mut random = fastrand::Rng::with_seed(3);
    let stems = ["a", "ä", "aä", "äa", "aa"];
    for _ in 0..300 {
        let mut text = |shortest: usize| -> String {
            let length = random.usize(shortest..3);
            (0..length).map(|_| if random.bool() { 'a' } else { 'ä' }).collect()
        };
        let mut patterns: Vec<_> = (0..6).map(|n| (n / 2, n < 2, text(0), text(1))).collect();
        patterns.retain(|(_, _, from, to)| from != to);
        let word = text(1) + &text(0);

        let mut expected = BTreeSet::new();
        let mut open = stems.map(|stem| (stem, stem.to_owned(), Vec::new())).to_vec();
        while let Some((stem, form, rules)) = open.pop() {
            for (rule, is_prefix, from, to) in patterns.iter().filter(|_| rules.len() < 3) {
                let next = match is_prefix {
                    true => form.strip_prefix(from).map(|rest| format!("{to}{rest}")),
                    false => form.strip_suffix(from).map(|rest| format!("{rest}{to}")),
                };
                open.extend(next.map(|next| (stem, next, [&rules[..], &[*rule]].concat())));
            }
            if form == word {
                expected.insert((stem.to_owned(), rules));
            }
        }
        let affixes = patterns.iter().map(|(rule, side, from, to)| affix(*rule, *side, from, to));
        let found = routes(&settings(3, affixes.collect()), &word, &stems);
        assert_eq!(found, Vec::from_iter(expected));
    }
}
