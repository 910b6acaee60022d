use super::*;
use crate::archive::layout::PatternSource;

fn rewrite(pattern: &str, text: &str) -> Operation {
    let mut parts = text.split('\\');
    let mut pieces = vec![Piece::Text(parts.next().unwrap().into())];
    for part in parts {
        pieces.extend([Piece::Capture(part[..1].parse().unwrap()), Piece::Text(part[1..].into())]);
    }
    pieces.retain(|piece| *piece != Piece::Text(String::new()));
    Operation::Rewrite(plain(pattern), pieces)
}

fn plain(pattern: &str) -> PatternSource {
    PatternSource::plain(pattern.into())
}

fn tokens(rules: Vec<Operation>, sentence: &str) -> String {
    show(&tokenizer(vec![rules], Separator::Space), sentence)
}

fn tokenizer(groups: Vec<Vec<Operation>>, separator: Separator) -> Tokenizer {
    Tokenizer::new(&TokenizerSettings { groups, separator }).unwrap()
}

fn show(tokenizer: &Tokenizer, sentence: &str) -> String {
    let tokens = tokenizer.tokenize(sentence).unwrap().into_iter();
    let tokens = tokens.map(|Token { text, from, to }| format!("{text}<{from}:{to}>"));
    tokens.collect::<Vec<_>>().join(" ")
}

#[test]
fn separators_leave_no_empty_token_and_offsets_count_characters() {
    let ranges = vec![(' ', '!'), ('«', '«')];
    for separator in [Separator::Characters(ranges), Separator::Pattern(plain("[ !«]"))] {
        let tokenizer = tokenizer(vec![], separator);
        assert_eq!(show(&tokenizer, "«да  нет!"), "да<1:3> нет<5:8>");
    }
}

#[test]
fn rewritten_tokens_keep_their_place_in_the_sentence() {
    let rules = vec![rewrite(r"(\w)(n't)", r"\1 \2"), rewrite("&", "and")];
    assert_eq!(
        show(&tokenizer(vec![rules], Separator::Space), "é & isn't"),
        "é<0:1> and<2:3> is<4:6> n't<6:9>"
    );
}

#[test]
fn a_new_character_takes_the_origin_of_a_dropped_one() {
    assert_eq!(tokens(vec![rewrite(r"\.\.\.", " …")], "é..."), "é<0:1> …<1:2>");
    assert_eq!(tokens(vec![rewrite("(a)'(s)", r"\1 ’\2")], "a's"), "a<0:1> ’s<1:3>");
}

#[test]
fn a_token_without_any_origin_spans_what_it_replaced() {
    assert_eq!(tokens(vec![rewrite("(a) (b)", r"\1 + \2")], "a b"), "a<0:1> +<1:2> b<2:3>");
}

#[test]
fn an_empty_match_may_follow_another_match() {
    assert_eq!(tokens(vec![rewrite("x*", "-")], "axb"), "-a--b-<0:3>");
}

#[test]
fn a_mask_keeps_its_text_whole_but_lets_it_be_set_apart() {
    let masked = |rule, sentence| tokens(vec![Operation::Mask(plain(r"\w+\.org")), rule], sentence);
    assert_eq!(masked(rewrite(r"(\.)", r" \1 "), "a.org."), "a.org<0:5> .<5:6>");
    assert_eq!(masked(rewrite("o", ""), "a.org no"), "a.org<0:5> n<6:7>");
    assert_eq!(masked(rewrite(r"(\()(.+)", r"\1 \2"), "(a.org"), "(<0:1> a.org<1:6>");
    assert_eq!(masked(rewrite(r"(\()(.+)", r"\2 \2"), "(a.org"), "(a.org<0:6>");
}

#[test]
fn a_malformed_pattern_is_an_error_of_each_sentence() {
    let tokenizer = tokenizer(vec![vec![rewrite("(", "")]], Separator::Space);
    assert_eq!(tokenizer.tokenize("a"), Err(PatternError::Malformed.into()));
}

#[test]
fn a_repeated_group_runs_until_nothing_changes() {
    let groups = vec![vec![rewrite("ab", "b")], vec![Operation::Repeat(0)]];
    assert_eq!(show(&tokenizer(groups, Separator::Space), "aaab"), "b<0:1>");
}

#[test]
fn rules_that_grow_or_alternate_for_ever_are_stopped() {
    let swap = vec![rewrite("a", "c"), rewrite("b", "a"), rewrite("c", "b")];
    for rules in [vec![rewrite("a", "aa")], swap] {
        let tokenizer = tokenizer(vec![rules, vec![Operation::Repeat(0)]], Separator::Space);
        assert_eq!(tokenizer.tokenize("a"), Err(TokenizerError::Endless));
    }
}

#[test]
fn damaged_settings_are_refused() {
    for operation in [Operation::Call(0), Operation::Repeat(7)] {
        let settings =
            TokenizerSettings { groups: vec![vec![operation]], separator: Separator::Space };
        assert!(Tokenizer::new(&settings).is_err());
    }
}
