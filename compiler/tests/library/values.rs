//! Plain values, the values at a path, and flat readings.

use std::collections::BTreeSet;

use tercet_runtime::{FlatReading, Limit, Options, ParseError, Parser, Value};

use crate::generator::Means::*;
use crate::generator::{Generator, structure};
use crate::support::{compile, first_tree, joined, seeds};

fn description(text: &str) -> Value {
    tercet::read_description(text).unwrap()
}

fn line(reading: &FlatReading) -> String {
    Vec::from_iter(reading.iter().map(|(path, value)| format!("{path}={value}"))).join(" ")
}

fn readings(text: &str) -> Vec<String> {
    description(text).readings().map(|reading| line(&reading)).collect()
}

fn values_at(text: &str, path: &str) -> Vec<String> {
    description(text).values_at(path).iter().map(Value::to_string).collect()
}

#[test]
fn a_value_is_taken_out_only_as_what_it_is() {
    let grammar = r"S[T=a, I=3, +B, L=(1)[a, b], M->(1), SEM=<\x.owl(x)>, D=(a|b)] -> 'w'";
    let tree = first_tree(&compile(grammar), "w");
    let get = |feature| tree.features().get(feature).unwrap();
    assert_eq!((get("T").as_str(), get("T").as_int(), get("D").as_str()), (Some("a"), None, None));
    assert_eq!((get("I").as_int(), get("B").as_bool()), (Some(3), Some(true)));
    assert_eq!(get("L").as_list(), Some(&[Value::text("a"), Value::text("b")][..]));
    assert_eq!(get("SEM").as_logic().unwrap().to_string(), r"\x.owl(x)");
}

#[test]
fn independent_disjunctions_multiply_and_dependent_ones_do_not() {
    assert_eq!(
        readings("[F=(a|b), P=[G=(c|d)]]"),
        ["F=a P.G=c", "F=a P.G=d", "F=b P.G=c", "F=b P.G=d"]
    );
    assert_eq!(readings("[F=$d(a|(b|c)), G=$d(?|~e)]"), ["F=a", "F=b G=~e", "F=c G=~e"]);
    assert_eq!(readings("[F=?x & (a|b), G=?x & (a|b)]"), ["F=a G=a", "F=b G=b"]);
    assert_eq!(readings("[F=$d(a|b) & $e(b|c), G=$d(x|y), H=$e(u|v)]"), ["F=b G=y H=u"]);
    assert_eq!(readings("[F=(a|b|b) & ~a, L=[(a|b), c]]"), ["F=b L=[a, c]", "F=b L=[b, c]"]);
    assert_eq!(readings("[]"), [""]);
}

#[test]
fn a_shared_structure_has_all_its_paths_and_a_cycle_ends() {
    assert_eq!(readings("[P=(1)[F=(a|b)], Q->(1)]"), ["P.F=a Q.F=a", "P.F=b Q.F=b"]);
    assert_eq!(readings("[P=(1)[F=a, Q->(1)]]"), ["P.F=a P.Q=?P"]);
    assert_eq!(values_at("[P=(1)[F=a, Q->(1)]]", "P.Q.Q.F"), ["a"]);

    let open = joined(40, "", |level| format!("({})[A=", level + 1));
    let close = joined(40, "", |level| format!(", B->({})]", 41 - level));
    let doubling = description(&format!("{open}(41)[F=a]{close}"));
    assert!(doubling.readings().next().unwrap().len() < 25_000);
}

#[test]
fn the_values_at_a_path_heed_what_depends_on_it() {
    assert_eq!(values_at("[P=([F=a]|[F=(b|a)]|[G=c])]", "P.F"), ["a", "b", "?"]);
    assert_eq!(values_at("[P=[F=(a|b)]]", "P"), ["[F=a]", "[F=b]"]);
    assert_eq!(values_at("[F=?x, P=([G=?x & a]|[G=?x & b])]", "F"), ["a", "b"]);
    assert_eq!(values_at("[F=$d(a|b), G=$d(x|y) & y]", "F"), ["b"]);
    assert_eq!(values_at("['A.B'=c, A=[C=d]]", "A.B"), ["c"]);
    assert_eq!(values_at("[FG=a]", "F"), [""; 0]);
}

#[test]
fn an_entry_with_too_many_readings_still_has_its_values() {
    let compiled = compile(&format!("S[{}] -> 'w'", joined(60, ", ", |n| format!("F{n}=(a|b)"))));
    let features = compiled.archive().lookup("w").next().unwrap().features().unwrap();
    assert_eq!(features.values_at("F59"), [Value::text("a"), Value::text("b")]);
    assert_eq!(features.readings().take(3).count(), 3);

    let atoms = joined(41, "|", |n| format!("a{n}"));
    let compiled = compile(&format!("S[F=({atoms}), G=({atoms}), H=({atoms})] -> 'w'"));
    let entry = compiled.archive().lookup("w").next().unwrap();
    assert_eq!(entry.readings(), Err(ParseError::Limit(Limit::Structure)));
}

#[test]
fn the_readings_of_a_random_entry_accept_what_it_does() {
    let (mut ambiguous, mut accepted) = (0, 0);
    for seed in seeds(0..150) {
        let sometimes = [Negation, Conjunction, VariablesInDisjunctions, Mixtures, Lists];
        let mut generator =
            Generator::new(seed, &[Structures, Disjunction, Dependence], &sometimes);
        let whole =
            compile(&format!("%start S\nS{} -> 'w'", structure(generator.features(2, true))));
        let Some(entry) = whole.archive().lookup("w").next() else { continue };
        let features = entry.features().unwrap();
        let flat = Vec::from_iter(features.readings());
        ambiguous += usize::from(flat.len() > 1);

        let productions =
            features.values_at("").into_iter().map(|it| format!("S[] & {it} -> 'w'\n"));
        let productions = String::from_iter(productions);
        assert!(flat.iter().all(|it| !line(it).contains('$')), "{features} gives {productions}");
        let multiplied = compile(&format!("%start S\n{productions}"));
        for _ in 0..20 {
            let mut options = Options::default();
            let probe = format!("S{}", generator.probe(2));
            options.start = Some(tercet::read_category(&probe).unwrap());
            let [expected, found] = [&whole, &multiplied].map(|compiled| {
                let mut parser = Parser::with_options(compiled.archive(), options.clone()).unwrap();
                !parser.parse("w").unwrap().count().is_zero()
            });
            assert_eq!(found, expected, "seed {seed}: {probe} on {features} and\n{productions}");
            accepted += usize::from(found);
        }

        for path in ["F", "G", "P.F", "Q.G"] {
            let atoms = |values: Vec<&Value>| {
                BTreeSet::from_iter(
                    values.into_iter().filter_map(|it| it.as_str().map(String::from)),
                )
            };
            let expected = atoms(flat.iter().filter_map(|reading| reading.get(path)).collect());
            let found = atoms(features.values_at(path).iter().collect());
            assert_eq!(found, expected, "seed {seed}: {path} in {features}");
        }
    }
    assert!(ambiguous > 30 && accepted > 300, "{ambiguous} ambiguous, {accepted} accepted");
}

#[test]
fn rows_that_leave_a_feature_open_come_back_without_negations() {
    const FEATURES: [&str; 3] = ["F", "G", "H"];
    let mut open = 0;
    for seed in seeds(0..100) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let rows = Vec::from_iter((0..rng.usize(2..6)).map(|_| {
            let values = FEATURES.map(|name| (name, ["a", "b", "c"].get(rng.usize(..4))));
            let given = values.into_iter().filter_map(|(name, it)| Some((name, Value::text(it?))));
            FlatReading::from_iter(given.map(|(name, value)| (name.into(), value)))
        }));
        open += rows.iter().filter(|row| row.len() < FEATURES.len()).count();
        let written = Vec::from_iter(rows.iter().map(|row| line(row).replace(' ', ", ")));
        let compiled = compile(&format!("%start S\nS[] & ([{}]) -> 'w'", written.join("]|[")));
        let readings = compiled.archive().lookup("w").next().unwrap().readings().unwrap();

        let covers = |general: &FlatReading, special: &FlatReading| {
            general.iter().all(|(path, value)| special.get(path) == Some(value))
        };
        let are_covered = |these: &[FlatReading], by: &[FlatReading]| {
            these.iter().all(|special| by.iter().any(|general| covers(general, special)))
        };
        let shown = Vec::from_iter(readings.iter().map(line));
        assert!(shown.iter().all(|it| !it.contains('~')), "{written:?} give {shown:?}");
        assert!(are_covered(&rows, &readings), "{written:?} give {shown:?}");
        assert!(are_covered(&readings, &rows), "{written:?} give {shown:?}");
    }
    assert!(open > 100, "only {open} rows left a feature open");
    assert_eq!(values_at("[F=(a|b|~(a|b))]", "F"), ["a", "b", "?"]);
}
