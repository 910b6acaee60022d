//! Random TDL grammars give the counts and the derivations that a plain parser gives.
//!
//! `TERCET_SEEDS=1000..9000` tries other and more grammars. A failure prints the smallest part of
//! its grammar that still fails.

mod generator;
mod graph;
mod reference;
mod source;

use generator::Generator;
use reference::{Chart, Reference};
use source::{Kind, Source};
use tercet::Compiled;
use tercet_runtime::{Event, Options, Parser, Tree};

use crate::support::{compile_files, seeds};

/// The grammar with a model that gives few distinct weights to the local trees of rules.
fn compile(source: &Source) -> Compiled {
    let is_rule = |kind: &Kind| matches!(kind, Kind::Rule { .. } | Kind::LexicalRule(_));
    let rules = source.definitions.iter().filter(|it| is_rule(&it.kind));
    let names = Vec::from_iter(rules.map(|rule| &*rule.name));
    let (mut random, mut model) = (fastrand::Rng::with_seed(names.len() as u64), String::new());
    for mother in &names {
        for first in &names {
            for second in names.iter().map(|name| format!(" {name}")).chain([String::new()]) {
                let weight = random.i32(-2..=2);
                model +=
                    &format!("(0) [1 (0) {mother} {first}{second}] {weight} {{0 0 0 0}} [0 0]\n");
            }
        }
    }
    let config = source.config() + "\nmaxent-model := \"model.mem\".\n";
    compile_files(&[("config.tdl", &config), ("grammar.tdl", &source.tdl()), ("model.mem", &model)])
}

/// How the best readings differ from the derivations `expected`, or from the order of their scores.
fn compare_best(parser: &mut Parser, sentence: &str, expected: &[&str]) -> Result<(), String> {
    let best = parser.best(sentence).map_err(|error| error.to_string())?;
    let trees = Result::<Vec<_>, _>::from_iter(best.take(expected.len() + 1));
    let trees = trees.map_err(|error| format!("a best tree: {error}"))?;
    let mut found = Vec::from_iter(trees.iter().map(brackets));
    found.sort_unstable();
    match (found == expected, trees.is_sorted_by(|a, b| a.score() >= b.score())) {
        (true, true) => Ok(()),
        (true, false) => Err("the best readings are out of order".into()),
        (false, _) => Err(format!("the best readings are {found:?}, not {expected:?}")),
    }
}

/// A parser for the grammar's roots, and one for each other root, with its name.
fn parsers<'a>(source: &'a Source, compiled: &'a Compiled) -> Vec<(Option<&'a str>, Parser<'a>)> {
    let others = source.definitions.iter().filter(|it| it.kind == Kind::OtherRoot);
    let parser = |start: Option<&'a str>| {
        let mut options = Options::default();
        options.start = start.map(|name| tercet::read_description(name).unwrap());
        (start, Parser::with_options(compiled.archive(), options).unwrap())
    };
    [None].into_iter().chain(others.map(|it| Some(&*it.name))).map(parser).collect()
}

fn brackets(tree: &Tree) -> String {
    let text = String::from_iter(tree.walk().map(|event| match event {
        Event::Enter(tree) => format!(" ({}", tree.label()),
        Event::Word(word) => format!(" {word}"),
        Event::Leave => ")".into(),
    }));
    text.trim_start().into()
}

/// The reference's chart, if the sentence is one to compare.
fn chart(reference: &Reference, sentence: &str) -> Option<Chart> {
    reference.parse(&Vec::from_iter(sentence.split(' '))).ok()
}

/// How the parser's answer differs from the derivations `expected`, which are sorted.
fn compare(parser: &mut Parser, sentence: &str, expected: &[&str]) -> Result<(), String> {
    let forest = parser.parse(sentence).map_err(|error| error.to_string())?;
    let trees = forest.trees().take(2 * expected.len() + 1).map(|tree| Ok(brackets(&tree?)));
    let found: Result<Vec<String>, tercet_runtime::ParseError> = trees.collect();
    let mut found = found.map_err(|error| format!("a tree: {error}"))?;
    found.sort_unstable();
    if *forest.count() == expected.len() as u64 && found == expected {
        return compare_best(parser, sentence, expected);
    }
    let missing = expected.iter().find(|&it| !found.iter().any(|found| found == it));
    let surplus = found.iter().find(|it| !expected.contains(&it.as_str()));
    Err(format!(
        "the count is {} with {} trees, not {}\nmissing: {missing:?}\nsurplus: {surplus:?}",
        forest.count(),
        found.len(),
        expected.len()
    ))
}

/// What new parsers get wrong about `sentence`.
fn fault(source: &Source, sentence: &str) -> Option<String> {
    let reference = Reference::new(source)?;
    let (chart, compiled) = (chart(&reference, sentence)?, compile(source));
    parsers(source, &compiled).into_iter().find_map(|(start, mut parser)| {
        let fault = compare(&mut parser, sentence, &reference.readings(&chart, start)).err()?;
        Some(format!("with the start {start:?}, {fault}"))
    })
}

/// `source` without each instance, constraint and restricted feature that the fault can spare.
fn shrunk(mut source: Source, sentence: &str) -> Source {
    let attempt = |source: &mut Source, change: &dyn Fn(&mut Source)| {
        let mut smaller = source.clone();
        change(&mut smaller);
        let has_root = smaller.definitions.iter().any(|it| it.kind == Kind::Root);
        let has_rule = smaller.definitions.iter().any(|it| matches!(it.kind, Kind::Rule { .. }));
        let fails = has_root && has_rule && fault(&smaller, sentence).is_some();
        fails.then(|| *source = smaller).is_some()
    };
    for at in (0..source.definitions.len()).rev() {
        let definition = source.definitions[at].clone();
        if definition.kind == Kind::Type
            || attempt(&mut source, &|it| drop(it.definitions.remove(at)))
        {
            continue;
        }
        // A rule's first constraint is its rank, without which the parse might never end.
        let has_rank = matches!(definition.kind, Kind::Rule { .. } | Kind::LexicalRule(_));
        for number in (usize::from(has_rank)..definition.constraints.len()).rev() {
            attempt(&mut source, &|it| drop(it.definitions[at].constraints.remove(number)));
        }
    }
    for feature in source.restrictor.clone() {
        attempt(&mut source, &|it| it.restrictor.retain(|other| *other != feature));
    }
    source
}

fn report(seed: u64, source: &Source, sentence: &str, first_fault: &str) -> String {
    let source = shrunk(source.clone(), sentence);
    let fault = fault(&source, sentence);
    let fault = fault.unwrap_or(format!("only after earlier sentences, {first_fault}"));
    format!("{}\n{}\nseed {seed}, `{sentence}`: {fault}", source.config(), source.tdl())
}

/// How many of the compared sentences showed each thing that the test is there for.
#[derive(Debug, Default)]
struct Coverage {
    sentences: usize,
    ambiguous: usize,
    refused: usize,
    subsumption: usize,
    cycles: usize,
}

#[test]
fn random_tdl_grammars_give_the_derivations_of_the_reference() {
    let mut seen = Coverage::default();
    for seed in seeds(0..100) {
        let mut generator = Generator::new(seed);
        let source = generator.grammar();
        let (reference, compiled) = (Reference::new(&source).unwrap(), compile(&source));
        let mut parsers = parsers(&source, &compiled);
        for length in [1, 2, 2, 3, 3, 3, 4, 4, 5, 6] {
            let sentence = generator.sentence(length);
            let Some(chart) = chart(&reference, &sentence) else { continue };
            for (start, parser) in &mut parsers {
                let expected = reference.readings(&chart, *start);
                if let Err(fault) = compare(parser, &sentence, &expected) {
                    panic!("{}", report(seed, &source, &sentence, &fault));
                }
                seen.ambiguous += usize::from(start.is_none() && expected.len() > 1);
                seen.refused += usize::from(start.is_none() && expected.is_empty());
            }
            seen.sentences += 1;
            seen.subsumption += usize::from(reference.can_pack_by_subsumption(&chart));
            seen.cycles += usize::from(chart.cycles + chart.hidden_cycles > 0);
        }
    }
    println!("{seen:?}");
    let least = seen.ambiguous.min(seen.refused).min(seen.subsumption).min(seen.cycles * 10);
    assert!(seen.sentences < 500 || least * 5 > seen.sentences, "{seen:?}");
}
