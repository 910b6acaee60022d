//! The best readings of a TDL grammar with a maximum entropy model, against a plain scorer.

use std::collections::BTreeMap;

use fastrand::Rng;
use tercet::Compiled;
use tercet_runtime::{Child, Parser, Tree};

use crate::best::{assert_ranks, flat};
use crate::support::{compile_files, seeds};

const CONFIG: &str = r#"grammar-top := "grammar.tdl". orth-path := ORTH. parsing-roots := root.
    deleted-daughters := ARGS. maxent-model := "model.mem"."#;

/// Every sequence of words has many readings, some of which the levels rule out.
const GRAMMAR: &str = r#":begin :type.
    string := *top*. list := *top*. null := list. cons := list & [FIRST *top*, REST list].
    level := *top*. stem := level. built := level. low := built. high := built.
    sign := *top* & [ORTH list, LEVEL level].
    phrase := sign & [ARGS list].
    noun_le := sign & [LEVEL stem]. verb_le := sign & [LEVEL stem].
    :end :type.
    :begin :instance :status lex-entry.
    a1 := noun_le & [ORTH <"a">]. a2 := verb_le & [ORTH <"a">]. b1 := noun_le & [ORTH <"b">].
    ab := verb_le & [ORTH <"a", "b">].
    :end :instance.
    :begin :instance :status lex-rule.
    inflect := phrase & [LEVEL low, ARGS <[LEVEL stem]>].
    :end :instance.
    :begin :instance :status rule.
    lift := phrase & [LEVEL high, ARGS <[LEVEL low]>].
    left := phrase & [LEVEL low, ARGS <[LEVEL high], [LEVEL stem]>].
    right := phrase & [LEVEL high, ARGS <[LEVEL low], [LEVEL built]>].
    three := phrase & [LEVEL high, ARGS <[LEVEL high], [LEVEL high], [LEVEL level]>].
    :end :instance.
    :begin :instance. root := sign. :end :instance."#;

fn compile(model: &str) -> Compiled {
    compile_files(&[("config.tdl", CONFIG), ("grammar.tdl", GRAMMAR), ("model.mem", model)])
}

fn line(feature: &str, weight: f64) -> String {
    format!("(0) [1 {feature}] {weight:.6} {{0 0 0 0}} [0 0]\n")
}

fn tag(tree: &Tree) -> &str {
    match tree.label() {
        "a1" | "b1" => "noun_le",
        "a2" | "ab" => "verb_le",
        rule => rule,
    }
}

/// Adds the features that ACE looks up for `tree` below `above`.
fn features(tree: &Tree, above: &[&str], found: &mut Vec<String>) {
    let (mut words, mut daughters) = (Vec::new(), Vec::new());
    tree.children().for_each(|child| match child {
        Child::Word(word) => words.push(word),
        Child::Tree(tree) => daughters.push(tree),
    });
    let is_entry = |tree: &Tree| tag(tree).ends_with("_le");
    let first = &daughters[..daughters.len().min(2)];
    let has_entry = daughters.is_empty() || first.iter().any(is_entry);
    let below = match first {
        [] => format!("\"{}\"", words.join(" ")),
        _ => Vec::from_iter(first.iter().map(tag)).join(" "),
    };
    if has_entry || !daughters.iter().any(is_entry) {
        for start in 0..=above.len() {
            let ancestors = &above[start..];
            if ancestors.len() <= 3 + usize::from(has_entry && start == 0) {
                let names = [ancestors, &[tag(tree), &below]].concat();
                found.push(format!("({}) {}", ancestors.len(), names.join(" ")));
            }
        }
    }
    let above = [above, &[tag(tree)]].concat();
    daughters.iter().for_each(|daughter| features(daughter, &above, found));
}

fn features_of(tree: &Tree) -> Vec<String> {
    let mut found = Vec::new();
    features(tree, &["^"], &mut found);
    found
}

#[test]
fn the_best_readings_by_random_models_are_the_first_of_all_when_sorted() {
    let sentences = ["a", "b a", "a b", "b b b", "b a b", "b b b b"];
    let plain = compile("");
    let mut parser = Parser::new(plain.archive());
    let readings = sentences.map(|sentence| {
        let forest = parser.parse(sentence).unwrap();
        Vec::from_iter(
            forest.trees().map(Result::unwrap).map(|tree| (features_of(&tree), flat(&tree))),
        )
    });
    assert!(readings[5].len() > 50, "{}", readings[5].len());
    for seed in seeds(0..30) {
        let random = &mut Rng::with_seed(seed);
        let (rarity, is_coarse) = (*random.choice(&[1, 3, 30, 300]).unwrap(), random.bool());
        let mut model = BTreeMap::new();
        for feature in readings.iter().flatten().flat_map(|(features, _)| features) {
            let weight =
                f64::from(if is_coarse { random.i32(-1..=1) * 64 } else { random.i32(-99..99) })
                    / 64.0;
            model.entry(feature).or_insert((random.u32(..rarity) == 0).then_some(weight));
        }
        let text = String::from_iter(
            model.iter().filter_map(|(feature, &weight)| Some(line(feature, weight?))),
        );
        let compiled = compile(&text);
        let mut parser = Parser::new(compiled.archive());
        for (sentence, readings) in sentences.iter().zip(&readings) {
            let score =
                |features: &[String]| features.iter().filter_map(|feature| model[feature]).sum();
            let all = Vec::from_iter(
                readings.iter().map(|(features, tree)| (score(features), tree.clone())),
            );
            let most = random.usize(1..=all.len() + 5);
            let trees = parser.best(sentence).unwrap().take(most).map(Result::unwrap);
            let ranked = Vec::from_iter(trees.map(|tree| (tree.score().unwrap(), flat(&tree))));
            assert_ranks(&ranked, all, most, &format!("seed {seed}: {sentence}"));
        }
    }
}

#[test]
fn what_ace_skips_in_a_model_gets_one_warning_for_each_kind() {
    let model = [
        ":begin :features 8.\n".into(),
        line("(0) LIFT inflect", 9.0),
        line("(0) gone inflect", 1.0),
        line("(1) missing lift inflect", 1.0),
        line("(0) INFLECT noun_le", 1.0),
        line("(0) lift inflect", 0.5),
        line("(4) ^ lift lift lift lift inflect", 1.0),
        "(7) [1 (0) lift inflect] 0.25\n(8) [3 (0) lift inflect] 0.25 {0 0 0 0} [0 0]\n".into(),
        line("(0) noun_le \"] [\"", 1.0),
    ];
    let compiled = compile(&model.concat());
    let warnings =
        Vec::from_iter(compiled.warnings().iter().map(|it| (it.line().unwrap(), it.message())));
    let unknown = "the model names `gone`, which is no rule or type of the grammar (and so for 2 more features)";
    let expected = [
        (3, unknown),
        (6, "this feature repeats an earlier one"),
        (7, "this feature never applies"),
        (8, "this line cannot be read as a feature"),
        (9, "ACE uses no feature of this kind"),
    ];
    assert_eq!(warnings, expected);
    let first = Parser::new(compiled.archive()).best("b").unwrap().next().unwrap().unwrap();
    assert_eq!((first.score(), flat(&first)), (Some(0.5), "(lift (inflect (b1 b)))".into()));
}

#[test]
fn a_stray_byte_in_a_model_costs_one_feature() {
    let folder = tempfile::tempdir().unwrap();
    let model = [
        line("(0) noun_le \"é\"", 1.0),
        line("(0) noun_le \"?\"", 1.0),
        line("(0) noun_le \"b\"", 0.5),
    ];
    let model =
        Vec::from_iter(model.concat().bytes().map(|byte| if byte == b'?' { 0xc3 } else { byte }));
    for (name, bytes) in [
        ("config.tdl", CONFIG.as_bytes()),
        ("grammar.tdl", GRAMMAR.as_bytes()),
        ("model.mem", &model),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let compiled =
        tercet::compile(&[folder.path().join("config.tdl")], &Default::default()).unwrap();
    assert_eq!(Vec::from_iter(compiled.warnings().iter().map(|it| it.line())), [Some(2)]);
    let first = Parser::new(compiled.archive()).best("b").unwrap().next().unwrap().unwrap();
    assert_eq!(first.score(), Some(0.5));
}

#[test]
fn a_generic_entry_is_called_by_the_type_that_its_types_meet_in() {
    let grammar = GRAMMAR.to_owned()
        + r#" :begin :type. odd := sign. odd_le := noun_le & odd. :end :type.
    :begin :instance :status lex-entry. c1 := noun_le & odd & [ORTH <"c">]. :end :instance.
    :begin :instance :status generic-lex-entry. any := noun_le & odd & [ORTH <"_">]. :end :instance."#;
    let model = line("(0) inflect odd_le", 2.0) + &line("(0) inflect noun_le", 1.0);
    let compiled =
        compile_files(&[("config.tdl", CONFIG), ("grammar.tdl", &grammar), ("model.mem", &model)]);
    let trees = Parser::new(compiled.archive()).best("c").unwrap().map(Result::unwrap);
    let ranked = Vec::from_iter(trees.map(|tree| (tree.score().unwrap(), flat(&tree))));
    assert_eq!(ranked[0], (2.0, "(lift (inflect (any c)))".into()));
    assert_eq!(ranked[2], (1.0, "(lift (inflect (c1 c)))".into()));
}
