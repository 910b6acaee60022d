use super::{read_inline, summaries};
use crate::source::Severity;
use crate::source::Sources;

fn faults(text: &str) -> Vec<String> {
    summaries(&read_inline(text).0.err().unwrap_or_else(|| panic!("{text} was accepted")))
}

/// Checks that each text has just one fault, at a place and with a phrase in its cause or help.
fn assert_refused(cases: &[(&str, &str, &str)]) {
    for (text, place, phrase) in cases {
        let faults = faults(text);
        let is_right = faults[0].starts_with(&format!("{place} ")) && faults[0].contains(phrase);
        assert!(is_right && faults.len() == 1, "{text}: {faults:?}");
    }
}

#[test]
fn slips_are_refused_with_their_cause() {
    assert_refused(&[
        ("N -> ‘owl’", "1:6", "typographic quotes"),
        ("N[F=“a”] -> 'owl'", "1:5", "typographic quotes"),
        ("N –> 'owl'", "1:3", "typographic dash"),
        ("N -> 'owl", "1:6", "quote is not closed"),
        ("N -> 'l'eau'", "1:12", "apostrophe"),
        ("S -> N[F=a\nN -> 'owl'", "1:7", "`[` is not closed"),
        ("N[F=a -> 'owl'", "1:7", "not closed"),
        ("N[+F -> 'owl'", "1:6", "not closed"),
        ("S -> N[F=(a|b]", "1:14", "`|` or `)`"),
        ("S -> N[F=<owl(x)]", "1:10", "`<` is not closed"),
        ("S -> N[F=<owl(x>]", "1:16", "logic term"),
        ("S -> N [F=a]", "1:8", "without a space"),
        ("N[F=a|b] ->", "1:6", "parentheses"),
        ("N[F=a G=b] ->", "1:7", "commas"),
        ("N[sg] ->", "1:5", "`NUM=sg`"),
        ("N[F=a, F=b] ->", "1:8", "twice"),
        ("N[F=99999999999999999999] ->", "1:5", "64 bits"),
        ("N -> 'a'\n  | 'b'", "2:3", "end the line before"),
        ("S -> N V N -> 'a'", "1:12", "one arrow"),
        ("<<<<<<< HEAD\nN -> 'a'", "1:1", "merge conflict"),
        ("%strat S\nS ->", "1:1", "`%start`"),
        ("%unknown '(' N", "1:10", "unclosed group"),
        ("%type a\n%type a", "2:7", "test.fcfg:1:7"),
        ("N{[case: nom,\n]\n} -> 'a'\nS -> N", "2:1", "expected"),
        ("# nothing", "0:0", "no productions"),
    ]);
}

#[test]
fn other_dialects_are_named() {
    assert_refused(&[
        ("S -> N [0.5] | V [-0.5]", "1:18", "is negative"),
        ("S -> N[-0.5]", "1:7", "is negative"),
        ("S -> N [0,5]", "1:8", "not a number"),
        ("S -> N [nan]", "1:8", "not a number"),
        ("S -> N [inf]", "1:8", "not a number"),
        ("S -> N [1e999]", "1:8", "too large"),
        ("S -> N [0.5] V [0.5]", "1:16", "two weights"),
        ("<s> ::= <np>", "1:1", "BNF"),
        ("s ::= np", "1:3", "BNF"),
        ("s : np vp ;", "1:3", "yacc"),
        ("s-->np, vp.", "1:2", "DCG"),
        ("np(N) --> n(N).", "1:3", "DCG"),
        ("NP -> (Det) N", "1:7", "options"),
        ("NP -> Adj* N", "1:10", "repetitions"),
        ("S -> N // subject", "1:8", "`#`"),
    ]);
}

#[test]
fn meaningless_descriptions_are_refused_where_they_stand() {
    assert_refused(&[
        ("A[F=$d(a|b)] -> B[G=$d(a|b|c)]", "1:21", "3 here, 2 before"),
        ("A[F=~[G=?x]] ->", "1:9", "variable cannot be negated"),
        ("A[F=~[a, b]] ->", "1:6", "list cannot be negated"),
        ("A[F=~<?x(a)>] ->", "1:6", "term with a variable"),
        ("A[F=^(?a, ?b)] -> A[F=^(?a, ?b)]", "1:23", "only on the left"),
        ("A[F=(1)[]] -> B[G->(1)]", "1:20", "not defined"),
        ("A[F=(1)[], G=(1)[]] ->", "1:14", "defined twice"),
    ]);
}

#[test]
fn values_are_closed_at_any_depth_before_and_after_use() {
    assert_refused(&[
        ("%values N sg pl\nA[X=[N=~(sg|du)]] ->", "2:13", "`du` is not among"),
        ("A -> B[N=du]\n%values N sg pl", "1:10", "declares sg pl"),
        ("%values P 1 2\nA[+P] -> B[-P]", "2:12", "`False`"),
        ("%values P 1 2\nA[P='1'] ->", "2:5", "`'1'`"),
        ("%values N sg pl\nA[N=(sg, pl)] ->", "2:5", "a tuple"),
        ("%values n sg pl\nA{[n: sg, du]} ->", "2:11", "`du`"),
        ("%values N sg\n%values N pl\nA ->", "2:9", "other `%values`"),
    ]);
}

#[test]
fn every_faulty_statement_is_reported_in_order() {
    let faults = faults("A[N=du] -> B\nB -> 'b \nC -> ( \\\n D\nE = F\n%values N sg");
    let places: Vec<_> = faults.iter().filter_map(|fault| fault.split(' ').next()).collect();
    assert_eq!(places, ["1:5", "2:6", "3:6", "5:3"]);
}

#[test]
fn deep_nesting_is_refused() {
    for opener in ["[F=", "(", "{", "~", "[", "A/", "$d("] {
        let text = format!("A[F={}", opener.repeat(200_000));
        assert!(faults(&text)[0].contains("more than 200 deep"), "{opener}");
    }
    let nested = |depth| format!("A{}a{} ->", "[F=".repeat(depth), "]".repeat(depth));
    assert!(read_inline(&nested(200)).0.is_ok());
    assert!(read_inline(&nested(201)).0.is_err());
}

#[test]
fn suspicious_productions_get_warnings() {
    let (grammar, warnings) =
        read_inline("%start B\n%start A\nA -> '' | 'ice\u{a0}cream' |\nB -> | A");
    assert_eq!(grammar.unwrap().productions.len(), 5);
    let warnings = summaries(&warnings);
    let expected =
        [("2:8", "replaces"), ("3:6", "empty word"), ("3:11", "'ice' 'cream'"), ("3:23", "`|`")];
    assert_eq!(warnings.len(), expected.len());
    for (warning, (place, phrase)) in warnings.iter().zip(expected) {
        assert!(warning.starts_with(place) && warning.contains(phrase), "{warning}");
    }
}

#[test]
fn a_diagnostic_shows_the_line_with_a_caret() {
    let shown = |text: &str| {
        let mut sources = Sources::default();
        sources.inline("test.fcfg", text);
        sources.diagnose(&read_inline(text).0.unwrap_err(), Severity::Error)[0].to_string()
    };
    let expected = [
        "error: expected `->`, found `=`",
        " --> test.fcfg:1:4",
        "1 | 名詞 = N",
        "  |      ^",
        "  = help: a production is written `NP -> Det N | 'it'`, one to a line",
    ];
    assert_eq!(shown("名詞\t= N"), expected.join("\n"));

    let long = shown(&format!("S -> {0}; {0}", "N ".repeat(500)));
    let lines: Vec<Vec<char>> = long.lines().map(|line| line.chars().collect()).collect();
    assert!(lines[2].len() < 120);
    assert_eq!(lines[2][lines[3].len() - 1], ';');
}

#[test]
fn damaged_grammars_get_faults_inside_the_text() {
    let text = "%values N sg 'pl' # é\n%type t < u [F=?x]\n%unknown 'a+' N\n%schema {L:: [n: a]}\n\
        S[F=(1)[G=~(a|ß)], H->(1), I=$d(<\\x.P(?y)>|{?a + (b,)})]/?z -> N{L} 'l\\'é' \\\n\
        | B[+C, D=[u'\\x41', -1], E=?] & ~[F=a]\n";
    let original: Vec<char> = text.chars().collect();
    assert!(read_inline(text).0.is_ok());
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..20_000 {
        let mut damaged = original.clone();
        for _ in 0..random.usize(1..5) {
            let (at, other) =
                (random.usize(..damaged.len()), original[random.usize(..original.len())]);
            match random.u8(..8) {
                0 => damaged.truncate(at + 1),
                1..4 => damaged[at] = other,
                _ => damaged.insert(at, other),
            }
        }
        let damaged = String::from_iter(damaged);
        for fault in read_inline(&damaged).0.err().unwrap_or_default() {
            let line = damaged.split('\n').nth(fault.position.line.saturating_sub(1) as usize);
            assert!(
                fault.position.column as usize <= line.unwrap().chars().count() + 1,
                "{damaged}"
            );
        }
    }
}
