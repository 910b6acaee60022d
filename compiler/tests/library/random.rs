//! Random grammars give the counts, the trees and the features that the reference gives.
//!
//! `TERCET_SEEDS=1000..9000` tries other and more grammars.

use std::collections::BTreeMap;

use tercet_runtime::raw::{Simd, Techniques};
use tercet_runtime::{Event, Forest, Options, Parser, Tagged, Tree, Value};

use crate::generator::Means::{self, *};
use crate::generator::{Generator, WORDS, structure};
use crate::reference::{Grammar, Reference, TooMany};
use crate::support::seeds;

const OPERATORS: [Means; 5] =
    [Disjunction, Dependence, Negation, Conjunction, VariablesInDisjunctions];

/// Why a comparison ended early.
enum Stop {
    TooMany,
    Differs(String),
}

impl From<TooMany> for Stop {
    fn from(_: TooMany) -> Self {
        Self::TooMany
    }
}

/// Every sentence of up to three words, and some longer ones.
fn sentences() -> impl Iterator<Item = Vec<String>> {
    (2usize..16).chain([19, 22, 28, 45]).map(|bits| {
        let word = |at: u32| WORDS[bits >> at & 1].to_owned();
        (0..bits.ilog2()).map(word).collect()
    })
}

fn constituents(tree: &Tree) -> impl Iterator<Item = Tree> {
    tree.walk().filter_map(|event| match event {
        Event::Enter(tree) => Some(tree),
        _ => None,
    })
}

/// As [`Reference`] writes a derivation.
fn brackets(tree: &Tree) -> String {
    let text = String::from_iter(tree.walk().map(|event| match event {
        Event::Enter(tree) => match tree.features().get("ID") {
            Some(id) => format!(" ({id}"),
            None => format!(" ({}", tree.label()),
        },
        Event::Word(word) => format!(" {word}"),
        Event::Leave => ")".into(),
    }));
    text.trim_start().into()
}

/// The features of `tree`, with its label as their name.
fn category(tree: &Tree) -> Value {
    let mut name = vec![(Value::NAME.into(), Value::text(tree.label()))];
    name.extend(tree.features().get(Value::SLASH).map(|_| (Value::SLASH.into(), Value::Any)));
    Value::And(vec![tree.features().clone(), Value::Structure(name)])
}

struct Comparison<'g> {
    reference: Reference<'g>,
    generator: Generator,
    /// The categories that words are given as their tags.
    tags: BTreeMap<String, Value>,
    /// The number of parses that were compared.
    parses: usize,
}

impl Comparison<'_> {
    fn sentence(&mut self, words: &[String], parsers: &mut [Parser]) -> Result<(), Stop> {
        let parses = self.reference.parses(words)?;
        let differs = |what: String| Stop::Differs(format!("{}: {what}", words.join(" ")));
        // Which categories are the same is plain only where they have no operators.
        let is_exact = !self.reference.has_met_recursion || self.generator.uses(UnaryCycles);
        let mut forests: Vec<Forest> = Vec::new();
        let tagged = |word: &String| Tagged::new(word, None, self.tags.get(word).cloned());
        let (tokens, mut outputs) = (Vec::from_iter(words.iter().map(tagged)), Vec::new());
        for parser in parsers {
            let forest =
                parser.parse_tagged(&tokens).map_err(|error| differs(error.to_string()))?;
            if outputs.len() < 2 {
                let first = Vec::from_iter(forest.trees().take(2));
                outputs.push(format!("{first:?} {:?}", parser.cover(&forest)));
            }
            let count = forest.count();
            if count.is_zero() != parses.is_empty() || is_exact && *count != parses.len() as u64 {
                return Err(differs(format!("{count} parses, not {}", parses.len())));
            }
            forests.push(forest);
        }
        if outputs[0] != outputs[1] {
            return Err(differs(format!("a new parser and a used one print {outputs:#?}")));
        }
        if !is_exact {
            return Ok(());
        }
        let trees: Result<Vec<_>, _> = forests[0].trees().collect();
        let trees = trees.map_err(|error| differs(format!("a tree: {error}")))?;
        let mut found = Vec::from_iter(trees.iter().map(brackets));
        let mut expected = Vec::from_iter(parses.iter().map(|it| it.brackets.clone()));
        found.sort();
        expected.sort();
        if found != expected {
            return Err(differs(format!("the trees are {found:?}, not {expected:?}")));
        }
        self.parses += parses.len();
        for tree in trees.iter().take(if self.generator.uses(Twins) { 0 } else { 2 }) {
            let parse = parses.iter().find(|it| it.brackets == brackets(tree)).unwrap();
            for (shown, meant) in constituents(tree).zip(self.reference.resolved(parse)?) {
                let described = self.reference.alternatives(&[category(&shown)])?;
                let mut probes = vec![Value::Any];
                probes.extend((0..6).map(|_| self.generator.probe(2)));
                for mut probe in probes {
                    if let (Value::Structure(features), Some(_)) =
                        (&mut probe, shown.features().get(Value::SLASH))
                    {
                        features.push((Value::SLASH.into(), Value::Any));
                    }
                    let tried = self.reference.alternatives(std::slice::from_ref(&probe))?;
                    let fits = self.reference.are_compatible(&meant, &tried)?;
                    if fits != self.reference.are_compatible(&described, &tried)? {
                        let shown = shown.features();
                        return Err(differs(format!(
                            "{shown} should fit {probe}: {fits}, in\n{tree}"
                        )));
                    }
                }
            }
        }
        Ok(())
    }
}

/// What is compiled of `grammar`, and the start category and the tags that the parser is given.
fn with_given_parts(
    grammar: &Grammar,
    generator: &Generator,
) -> (Grammar, Options, BTreeMap<String, Value>) {
    let (mut source, mut options, mut tags) =
        (grammar.clone(), Options::default(), BTreeMap::new());
    if generator.uses(GivenStart) {
        options.start = source.start.replace(structure(vec![(Value::NAME, Value::text("S"))]));
    }
    for production in source.productions.iter_mut().filter(|_| generator.uses(GivenTags)) {
        if let [entry, word @ Value::Atom(_)] = &mut production[..] {
            // The grammar keeps the features, since tags show no others, but none of their values.
            let kept = [Value::NAME, "ID"].map(|name| (name, entry.get(name).unwrap().clone()));
            let open = ["F", "G", "H", "P", "Q"].map(|name| (name, Value::Any));
            let rest = structure(kept.into_iter().chain(open).collect());
            tags.insert(word.to_string(), std::mem::replace(entry, rest));
            *word = Value::text("unused");
        }
    }
    (source, options, tags)
}

/// The number of parses compared, or how the product differs from the reference.
fn compare(grammar: &Grammar, generator: Generator) -> Result<usize, String> {
    let mut options = tercet::Options::default();
    (options.threads, options.warnings) = (1, false);
    let (source, given, tags) = with_given_parts(grammar, &generator);
    let compiled = match tercet::compile_text(&source.to_string(), &options) {
        Ok(compiled) => compiled,
        Err(error) if error.to_string().contains("cannot be satisfied") => return Ok(0),
        Err(error) => return Err(error.to_string()),
    };
    let Ok(reference) = Reference::new(grammar) else {
        return Ok(0);
    };
    let mut comparison = Comparison { reference, generator, tags, parses: 0 };
    let parser = || Parser::with_options(compiled.archive(), given.clone()).unwrap();
    let all = Techniques { checks_wirings: true, ..Techniques::default() };
    let mut parsers = vec![parser()];
    parsers.extend(
        Simd::available()
            .into_iter()
            .map(|simd| Techniques { simd, ..all })
            .chain([Techniques { vectors: false, filters: false, wirings: false, ..all }])
            .map(|techniques| parser().with_techniques(techniques)),
    );
    for words in sentences() {
        // The first parser is always fresh, and the others are reused.
        parsers[0] = parser();
        match comparison.sentence(&words, &mut parsers) {
            Ok(()) => {}
            Err(Stop::TooMany) => break,
            Err(Stop::Differs(how)) => return Err(how),
        }
    }
    Ok(comparison.parses)
}

/// `grammar` without one of its productions, or one of their features.
fn smaller(grammar: &Grammar) -> Vec<Grammar> {
    let mut all = Vec::new();
    let mut vary = |change: &dyn Fn(&mut Grammar)| {
        all.push(grammar.clone());
        change(all.last_mut().unwrap());
    };
    for at in (0..grammar.productions.len()).filter(|_| grammar.productions.len() > 1) {
        vary(&|it| drop(it.productions.remove(at)));
    }
    for (at, production) in grammar.productions.iter().enumerate() {
        for (part, category) in production.iter().enumerate() {
            let Value::Structure(features) = category else {
                continue;
            };
            let is_needed = |name: &str| [Value::NAME, "ID", "T"].contains(&name);
            for (name, _) in features.iter().filter(|(name, _)| !is_needed(name)) {
                let rest = features.iter().filter(|it| it.0 != *name);
                vary(&|it| {
                    it.productions[at][part] = Value::Structure(rest.clone().cloned().collect())
                });
            }
        }
    }
    all
}

fn agrees(always: &[Means], sometimes: &[Means]) {
    let (mut parses, mut failures) = (0, Vec::new());
    for seed in seeds(0..50) {
        let generator = || Generator::new(seed, always, sometimes);
        let mut grammar = generator().grammar();
        let mut difference = match compare(&grammar, generator()) {
            Ok(compared) => {
                parses += compared;
                continue;
            }
            Err(difference) => difference,
        };
        let still_differs = |grammar: Grammar| {
            let difference = compare(&grammar, generator()).err()?;
            (!difference.starts_with("error")).then_some((grammar, difference))
        };
        while let Some(found) = smaller(&grammar).into_iter().find_map(still_differs) {
            (grammar, difference) = found;
        }
        failures.push(format!("seed {seed}\n{grammar}{difference}\n"));
        if failures.len() == 4 {
            break;
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(parses > seeds(0..50).count(), "only {parses} parses were compared");
}

#[test]
fn finite_features_mean_their_alternatives() {
    let others = [Disjunction, Negation, Conjunction, ClosedSets, EmptyProductions];
    agrees(&[Dependence], &others);
}

#[test]
fn variables_in_disjunctions_and_wide_sorts_mean_their_alternatives() {
    agrees(&[], &[&OPERATORS[..], &[ClosedSets, WideSorts, EmptyProductions]].concat());
}

#[test]
fn structures_mean_their_alternatives() {
    let others = [ClosedSets, Mixtures, Tags, Slashes, Lists, EmptyProductions];
    agrees(&[Structures], &[&OPERATORS[..], &others].concat());
}

#[test]
fn types_meet_and_bring_their_constraints() {
    agrees(&[Structures, Types], &[&OPERATORS[..], &[ClosedSets, Mixtures]].concat());
}

#[test]
fn generalization_inherits_negations() {
    agrees(&[Generalization], &[Disjunction, EmptyProductions]);
}

#[test]
fn tuples_are_joined_and_compared_whole() {
    agrees(&[Tuples], &[Disjunction, Dependence]);
}

#[test]
fn productions_that_become_identical_count_once() {
    agrees(&[Twins], &[EmptyProductions, UnaryCycles]);
}

#[test]
fn only_cycle_free_derivations_count() {
    agrees(&[UnaryCycles], &[EmptyProductions, Structures, Tags, Slashes]);
}

#[test]
fn the_filter_on_gaps_loses_no_parse() {
    agrees(&[Slashes, EmptyProductions], &[Structures, Disjunction]);
}

#[test]
fn a_given_start_means_what_it_would_in_the_grammar() {
    let others = [Structures, ClosedSets, WideSorts, Mixtures, Slashes, Lists, Types];
    agrees(&[GivenStart], &[&OPERATORS[..], &others].concat());
}

#[test]
fn tags_mean_what_they_would_as_entries() {
    let others = [Structures, ClosedSets, Mixtures, Tags, Slashes, Lists, Types, GivenStart];
    agrees(&[GivenTags], &[&OPERATORS[..], &others].concat());
}
