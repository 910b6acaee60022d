use tercet_runtime::raw::{PatternError, Subject};

use super::*;

fn found(pattern: &Pattern, text: &str) -> Vec<String> {
    let all = pattern.find_all(Subject::new(text));
    all.map(|found| found.unwrap().group(0).unwrap().to_owned()).collect()
}

fn matches(pattern: &str, text: &str) -> String {
    found(&Pattern::new(translate(pattern).unwrap().pattern), text).concat()
}

#[test]
fn what_perl_reads_as_plain_characters_stays_plain() {
    assert_eq!(matches("[][a&&b~~]", "[c]&~a"), "[]&~a");
    assert_eq!(matches(r"[+,-\.\d-x]", "+,-.x1w"), "+,-.x1");
    assert_eq!(matches("[a-c-e]", "b-de"), "b-e");
    assert_eq!(matches(r"[\<]\“{x}\Q.*\E]", "a<“{x}.*]"), "<“{x}.*]");
}

#[test]
fn named_classes_hold_the_letters_of_all_scripts() {
    assert_eq!(matches(r"a{2}|[[:digit:]]|\p{Lu}+", "aaa1Éé٣"), "aa1É");
    assert_eq!(matches("[[:alpha:]]", "é1ж-語"), "éж語");
    assert_eq!(matches("[^[:alnum:] ]", "é1 €«"), "€«");
    assert_eq!(matches("[[:punct:]]", "é+€«a"), "+€«");
    assert_eq!(matches(r"\u\l+\W", "aÉté!"), "Été!");
}

#[test]
fn each_named_class_means_the_same_in_its_ascii_form() {
    let ascii = String::from_iter('\0'..='\x7f');
    for (name, _) in CLASSES {
        let pattern = translate(&format!("[[:{name}:]]")).unwrap().pattern;
        let whole = Pattern::new(PatternSource::plain(pattern.source.clone()));
        assert_eq!(found(&Pattern::new(pattern), &ascii), found(&whole, &ascii), "{name}");
    }
}

#[test]
fn look_around_back_references_and_word_edges_work() {
    assert_eq!(matches("(?<=b)a(?!b).", "aababaac"), "aa");
    assert_eq!(matches(r"(\w+)-\10", "ab-b0 c-d0"), "b-b0");
    assert_eq!(matches("a++a|(?>b+)b", "aaabb"), "");
    assert_eq!(matches(r"\<a.|.b\>", "aab cab"), "aaab");
}

#[test]
fn backtracking_has_a_limit() {
    let pattern = Pattern::new(translate(r"^(a|aa)*(?=\1b)").unwrap().pattern);
    assert_eq!(pattern.is_match(Subject::new(&"a".repeat(80))), Err(PatternError::Backtracking));
}

#[test]
fn a_text_without_the_needed_letters_is_not_searched() {
    let may_match = |pattern, text| {
        Pattern::new(translate(pattern).unwrap().pattern).may_match(Subject::new(text))
    };
    assert!(!may_match("&amp;|&#((?i)x26);", "amp; #x26"));
    assert!(!may_match("^[0-9]+(st|nd)$", "1stly"));
    assert!(!may_match("^[[:upper:]].*$", "aB"));
}

#[test]
fn what_is_known_of_a_pattern_never_hides_a_match() {
    let parts = [
        "a",
        "b",
        "é",
        "K",
        "[ab]",
        "[^a]",
        ".",
        r"\w",
        "(a|bé)",
        "(|b)",
        "(?i)",
        "(?=a)",
        "(?!b)",
        "(?<=b)",
        r"\1",
        "*",
        "+",
        "?",
        "{2}",
        "|",
        "^",
        "$",
        r"\b",
        "[[:upper:]]",
    ];
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..600 {
        let middle =
            String::from_iter((0..random.usize(1..5)).map(|_| *random.choice(&parts).unwrap()));
        let source = [["", "^"][random.usize(..2)], &middle, ["", "$"][random.usize(..2)]].concat();
        let Ok(Translated { pattern, .. }) = translate(&source) else { continue };
        let plain = Pattern::new(PatternSource::plain(pattern.source.clone()));
        let pattern = Pattern::new(pattern);
        for _ in 0..30 {
            let letters = ['a', 'b', 'A', 'é', 'É', 'k', '\u{212a}', ' '];
            let text =
                String::from_iter((0..random.usize(..4)).map(|_| random.choice(letters).unwrap()));
            assert_eq!(found(&pattern, &text), found(&plain, &text), "{source} on {text}");
        }
    }
}
