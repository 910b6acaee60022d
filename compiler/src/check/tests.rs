use crate::{Options, compile, compile_text};

/// Each warning as `line:column message`.
fn warnings(grammar: &str) -> Vec<String> {
    let compiled = compile_text(grammar, &Options::default()).unwrap();
    let shown = compiled.warnings().iter().map(|warning| {
        format!("{}:{} {}", warning.line().unwrap(), warning.column().unwrap(), warning.message())
    });
    shown.collect()
}

#[track_caller]
fn assert_warns(grammar: &str, starts: &[&str]) {
    let found = warnings(grammar);
    let matches = found.len() == starts.len()
        && found.iter().zip(starts).all(|(found, start)| found.starts_with(start));
    assert!(matches, "{found:#?}");
}

const CLEAN: &str = "S -> NP[NUM=?n] V[NUM=?n]
NP[NUM=?n] -> N[NUM=?n] | NP[NUM=?n] 'too'
N[NUM=sg] -> 'owl'
N[NUM=pl] -> 'owls'
V[NUM=sg] -> 'hoots'
V[NUM=pl] -> 'hoot'
";

#[test]
fn a_clean_grammar_and_a_bare_lexicon_get_no_warning() {
    assert_warns(CLEAN, &[]);
    assert_warns("N -> 'owl'\nV -> 'hoots'", &[]);
    assert_warns("%type a\n%type b < a\nS -> a Name\nb -> 'x'\n%unknown '.*' Name", &[]);
}

#[test]
fn a_table_may_have_categories_that_no_rule_uses() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["rules.fcfg", "words.tsv"].map(|name| folder.path().join(name));
    std::fs::write(&paths[0], "%values NUM SG PL\nS -> N[NUM=PL] N").unwrap();
    std::fs::write(&paths[1], "owl\towls\tN;PL\nhoot\thoots\tV;SG\n").unwrap();
    assert!(compile(&paths, &Options::default()).unwrap().warnings().is_empty());
}

#[test]
fn an_undefined_category_is_reported_once_and_without_its_consequences() {
    assert_warns("S -> A Verb | Verb\nA -> 'a'", &["1:8 the category `Verb` is undefined"]);
    assert_warns("%start T\nS -> 'a' 'b'", &["1:8 the category `T` is undefined"]);
}

#[test]
fn unreachable_and_unproductive_categories_are_reported() {
    assert_warns("%start S\nS -> 'a' 'b'\nX -> 'c' 'd'", &["3:1 the category `X` is unreachable"]);
    assert_warns("S -> 'a' | X\nX -> 'b' X", &["2:1 the category `X` is unproductive"]);
}

#[test]
fn a_guessed_start_that_loses_rules_is_reported() {
    let guess = "1:1 without `%start` the start category is";
    assert_warns("NP -> 'a' 'b'\nS -> NP 'c'", &[guess, "2:1 the category `S` is unreachable"]);
    assert_warns("S[+Q] -> 'a' 'b'\nS[-Q] -> 'b' 'a'", &[guess]);
}

#[test]
fn what_can_never_apply_is_reported() {
    let never = "this rule can never apply";
    assert_warns(&format!("{CLEAN}S -> V N[NUM=dual]"), &[&format!("7:8 {never}")]);
    assert_warns(&format!("{CLEAN}S -> V[NUM=?n & sg] N[NUM=?n & pl]"), &[&format!("7:1 {never}")]);
    assert_warns(&format!("{CLEAN}N[NUM=sg & pl] -> 'x'"), &["7:1 this entry can never be used"]);
    assert_warns(
        "%start S\nS -> 'a' | X[-F]\nX[+F] -> 'x'\nX[-F] -> X[-F] 'x'",
        &["2:12 this rule", "4:10 this rule"],
    );
    assert_warns("%start S[+F]\nS[-F] -> 'a' 'b'", &["1:8 no mother or entry unifies"]);
}

#[test]
fn a_duplicate_names_the_first() {
    assert_warns(
        &format!("{CLEAN}N[NUM=sg] -> 'owl'"),
        &["7:14 this production is a duplicate of the one at <text>:3:14"],
    );
}

#[test]
fn a_category_derives_itself_only_where_features_allow_it() {
    assert_warns(
        "S -> A | 'a'\nA -> E S\nE ->",
        &["1:1 the category `S` derives itself: S -> A -> S"],
    );
    for harmless in [
        "S -> X\nX[BAR=1] -> X[BAR=0]\nX[BAR=0] -> 'x'",
        "S -> X\nX[F=?f, G=b] -> Y[F=?f]\nY[F=?f] -> X[F=a, G=?f & ~a]\nX[F=a, G=c] -> 'x'",
        "S -> X\nX[L=?r] -> X[L=[REST=?r]]\nX[L=[REST=nil]] -> 'x'",
    ] {
        assert_warns(harmless, &[]);
    }
}

#[test]
fn slips_of_the_hand_are_reported() {
    for (entry, expected) in [
        ("N[NUMM=sg]", "7:3 the feature `NUMM`"),
        ("N[Num=sg]", "7:3 the feature `Num`"),
        ("N[NMU=sg]", "7:3 the feature `NMU`"),
        ("N[NUM=plu]", "7:7 the value `plu`"),
        ("N[NUM=Sg]", "7:7 the value `Sg`"),
    ] {
        assert_warns(&format!("{CLEAN}{entry} -> 'x'"), &[expected]);
    }
}

#[test]
fn names_that_are_close_on_purpose_are_not() {
    for (common, rare) in [
        ("F=gen1", "F=gen2"),
        ("F=gen", "F=gen2"),
        ("F=w1", "F=w2"),
        ("F=past", "F=part"),
        ("F=fin", "F=nfin"),
        ("F=of", "F=off"),
        ("+DEF", "+REF"),
        ("+adj", "+adjs"),
        ("F='NP:NP'", "F='NP:PP'"),
        ("OBJ=x", "IOBJ=x"),
        ("COMP=x", "COMP=x, COMPS=x"),
    ] {
        let entries = format!("A[{common}] -> 'of'\nB[{common}] -> 'b'\nC[{rare}] -> 'off'");
        assert_warns(&format!("S -> A B C\n{entries}"), &[]);
    }
}

#[test]
fn many_warnings_of_a_kind_are_cut_short() {
    let lines = String::from_iter((0..30).map(|at| format!("S -> X{at} 'a {at}'\n")));
    let found = warnings(&lines);
    assert_eq!(found.len(), 10);
    assert!([4, 9].iter().all(|&at| found[at].ends_with("(and 25 more like this)")), "{found:#?}");
}

#[test]
fn the_search_for_mistakes_can_be_turned_off() {
    let options = Options { warnings: false, ..Options::default() };
    assert!(compile_text("S -> X", &options).unwrap().warnings().is_empty());
}
