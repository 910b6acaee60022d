//! Spelling rules in a TDL grammar, with ACE's habits.

use tercet::Compiled;

use crate::mapping::Parts;
use crate::support::assert_counts;

/// The rule `name` with `patterns`. Its daughter is a stem, and its mother is one if it `feeds`.
fn rule(name: &str, patterns: &str, feeds: bool) -> String {
    let stem = if feeds { '+' } else { '-' };
    format!("{name} :=\n%{patterns}\naffix & [ STEM {stem}, ARGS < [ STEM + ] > ].\n")
}

fn grammar(entries: &str, lexical_rules: &str, irregulars: &str) -> Compiled {
    let config = "irregular-forms := forms.tab. ortho-max-rules := 4.";
    let files = &[("forms.tab", irregulars)];
    Parts { config, entries, lexical_rules, files, ..Parts::default() }.compile()
}

const HOP: &str = r#"hop := listed & [ ORTH < "hop" > ]."#;

#[test]
fn a_word_has_one_spelling_rule_fewer_than_the_setting_says() {
    let compiled = grammar(HOP, &rule("s", "suffix (* s)", true), "");
    assert_counts(&compiled, &[(1, "hop"), (1, "hopsss"), (0, "hopssss")]);
}

#[test]
fn a_chain_of_rules_counts_once_however_it_can_be_spelt() {
    let rules = rule("a", "suffix (* a) (* b)", true) + &rule("c", "suffix (a c) (b c)", false);
    assert_counts(&grammar(HOP, &rules, ""), &[(1, "hopc")]);
}

#[test]
fn many_rules_that_change_nothing_and_cannot_feed_one_another_are_cheap() {
    let rules = String::from_iter((0..40).map(|it| rule(&format!("r{it}"), "suffix (* *)", false)));
    assert_counts(&grammar(HOP, &rules, ""), &[(41, "hop")]);
}

#[test]
fn the_mother_of_a_spelling_rule_has_the_inflected_word() {
    let rules = rule("ed", "suffix (* ed) (p pped)", false)
        + r#"checked := affix & [ ORTH < "" >, STEM -, ARGS < [ STEM -, ORTH < "hopped" > ] > ]."#;
    // Both spellings are the rule's, and its last pattern says what the sign has.
    assert_counts(&grammar(HOP, &rules, ""), &[(1, "hop"), (2, "hopped"), (2, "hoped")]);
}

#[test]
fn an_entry_of_several_words_takes_prefixes_first_and_suffixes_last() {
    let entry = r#"a-b := listed & [ ORTH < "a", "b" > ]. spaced := listed & [ ORTH < "e f" > ]."#;
    let rules = rule("un", "prefix (* un)", false) + &rule("s", "suffix (* s)", true);
    let compiled = grammar(entry, &rules, "c un a\nd s b");
    assert_counts(&compiled, &[(1, "a b"), (1, "c b"), (1, "a d"), (1, "c d"), (1, "c ds")]);
    assert_counts(&compiled, &[(0, "as b"), (0, "a unb"), (0, "a bs"), (0, "e f")]);
}

#[test]
fn no_irregular_form_is_lost_to_a_capital_or_to_another_form() {
    let entries = r#"frenchman := listed & [ ORTH < "Frenchman" > ].
                     dream := listed & [ ORTH < "dream" > ]."#;
    let rules = rule("inflect", "suffix (* s)", true) + &rule("after-t", "suffix (t tst)", false);
    let table = "Frenchmen inflect Frenchman\ndreamed inflect dream\ndreamt inflect dream";
    let expected = [(1, "Frenchmen"), (1, "dreamed"), (1, "dreamtst"), (0, "dreamedst")];
    assert_counts(&grammar(entries, &rules, table), &expected);
}

#[test]
fn a_combining_mark_is_an_affix_in_either_normal_form() {
    let entries = r#"tala := listed & [ ORTH < "tala" > ]. cafe := listed & [ ORTH < "café" > ]."#;
    let compiled = grammar(entries, &rule("tone", "suffix (* \u{301})", false), "");
    let expected = [(1, "tala\u{301}"), (1, "talá"), (1, "café"), (1, "cafe\u{301}"), (0, "cafe")];
    assert_counts(&compiled, &expected);
}

#[test]
fn words_are_lowered_letter_by_letter() {
    let entries = r#"iz := listed & [ ORTH < "iz" > ]. road := listed & [ ORTH < "ΟΔΟΣ" > ]."#;
    let compiled = grammar(entries, &rule("a", "suffix (* α)", false), "");
    assert_counts(&compiled, &[(1, "İz"), (1, "ΟΔΟΣ"), (1, "ΟΔΟΣΑ")]);
}
