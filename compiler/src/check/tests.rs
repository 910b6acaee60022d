use crate::{Options, Warning, compile, compile_text};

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

/// Each warning of `kind` about a grammar over a table, as `message: help`.
fn of_kind(kind: Warning, grammar: &str, rows: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["rules.fcfg", "words.tsv"].map(|name| folder.path().join(name));
    std::fs::write(&paths[0], grammar).unwrap();
    std::fs::write(&paths[1], rows).unwrap();
    let compiled = compile(&paths, &Options::default()).unwrap();
    let warnings = compiled.warnings().iter().filter(|warning| warning.kind() == Some(kind));
    warnings.map(|it| format!("{}: {}", it.message(), it.help().unwrap_or(""))).collect()
}

#[test]
fn a_feature_that_nothing_below_has_is_reported_with_the_likely_name() {
    let rows = "owl\towls\tN;PL;FEM\nhoot\thoot\tV;NOM(3,PL)\n";
    let absent = |grammar| of_kind(Warning::AbsentFeature, grammar, rows);
    let message = |path: &str, category: &str, help: &str| {
        format!(
            "testing `{path}` here has no effect: no word or rule gives `{category}` that feature: {help}"
        )
    };
    assert_eq!(
        absent("S -> NP[NUM=?n] V[NUM=?n]\nNP[NUM=?n] -> N[NUM=?n] | N[NUM=?n] N"),
        ["V", "N"].map(|category| message("NUM", category, "did you mean `NUMBER`?"))
    );
    assert_eq!(absent("S -> N[GND=?g] N[GND=?g]"), [message("GND", "N", "did you mean `GENDER`?")]);
    assert_eq!(absent("S -> N[SEX=FEM]"), [message("SEX", "N", "did you mean `GENDER`?")]);
    assert_eq!(absent("S -> V[NOM=[PER=3]]"), [message("NOM.PER", "V", "did you mean `PERSON`?")]);
    let listed = "they have `GENDER`, `LEMMA`, `NUMBER`";
    assert_eq!(absent("S -> N[CASE=NOM]"), [message("CASE", "N", listed)]);
    for quiet in [
        "S -> N[NUMBER=?n, LEMMA=owl] V[NOM=[NUMBER=?n]]",
        "S -> VP[AGR=[PERSON=3]]\nVP[AGR=?a] -> V[NOM=?a]",
        "S -> N[CASE=?c]",
        "S -> N[CASE=NOM]\nN[CASE=NOM] -> 'they'",
        "%type N [+NOMINAL]\nS -> N[+NOMINAL]",
    ] {
        assert_eq!(absent(quiet), [""; 0], "{quiet}");
    }
}

#[test]
fn a_variable_that_occurs_once_is_reported_where_it_has_a_likely_partner() {
    let meant = |grammar| {
        let warnings = of_kind(Warning::SingleVariable, grammar, "a\ta\tN\n");
        Vec::from_iter(warnings.iter().map(|it| it.split('`').nth(3).unwrap().to_owned()))
    };
    assert_eq!(meant("S -> N[NUM=?n] V[NUM=?m]"), ["?m"]);
    assert_eq!(meant("NP[NUM=?m] -> N[NUM=?n]"), ["?n"]);
    assert_eq!(meant("S[NUM=?num] -> N[NUM=?num] V[NUM=?nmu]"), ["?num"]);
    assert_eq!(meant("NP[NUM=?sg] -> N[NUM=sg]"), ["sg"]);
    for quiet in [
        "S -> N[NUM=?n] V[NUM=?n, TENSE=?t]",
        "VP[NUM=?n] -> V[NUM=?n] N[NUM=?m]",
        "NP[NUM=pl] -> N[NUM=?n] 'and' N[NUM=?m]",
        "S -> N[NUM=?n1] V[NUM=?n2]",
        "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]",
    ] {
        assert_eq!(meant(quiet), [""; 0], "{quiet}");
    }
}

#[test]
fn epsilon_gets_the_hint_for_an_empty_production() {
    let warnings = of_kind(Warning::UndefinedCategory, "S -> Opt N\nOpt -> ε | 'old'", "a\ta\tN\n");
    assert!(warnings[0].ends_with("write nothing after the arrow"), "{warnings:?}");
}

#[test]
fn a_guessed_start_with_an_open_term_is_reported() {
    let rules = "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<o>] -> 'O'\nV[SEM=<hum>] -> 'hums'";
    assert_warns(rules, &["1:1 without `%start` the start category is"]);
    assert_warns(&format!("%start S\n{rules}"), &[]);
}
