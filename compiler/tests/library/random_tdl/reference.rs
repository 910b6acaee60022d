//! A parser that builds an edge for every derivation, with no restrictor, packing or filter.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::graph::{Graph, Node, Signature};
use super::source::{Affix, Definition, Kind, Source};

/// The most nodes that are copied for one sentence.
const MOST_WORK: usize = 150_000;

/// The sentence has too many derivations to list.
pub struct TooMany;

pub struct Edge {
    sign: Graph,
    pub brackets: String,
    is_entry: bool,
}

struct Instance<'s> {
    definition: &'s Definition,
    graph: Graph,
    daughters: Vec<Node>,
}

pub struct Reference<'s> {
    signature: Signature,
    instances: Vec<Instance<'s>>,
    deleted: u32,
    restrictor: u32,
}

/// The edges of one sentence.
#[derive(Default)]
pub struct Chart {
    cells: HashMap<Range<usize>, Vec<Rc<Edge>>>,
    length: usize,
    work: usize,
    /// The rule applications that failed by a cycle in the mother.
    pub cycles: usize,
    /// Those that failed by a cycle that only deleted daughters reach.
    pub hidden_cycles: usize,
}

impl<'s> Reference<'s> {
    /// `None` if some definition cannot be satisfied.
    pub fn new(source: &'s Source) -> Option<Self> {
        let is_type = |definition: &&Definition| definition.kind == Kind::Type;
        let signature = Signature::new(source.definitions.iter().filter(is_type))?;
        let instance = |definition: &'s Definition| {
            let graph = signature.instance(definition)?;
            let first = signature.follow(&graph, 0, "ARGS");
            let lists = std::iter::successors(first, |&it| signature.follow(&graph, it, "REST"));
            let daughters = lists.filter_map(|it| signature.follow(&graph, it, "FIRST")).collect();
            Some(Instance { definition, graph, daughters })
        };
        let instances = source.definitions.iter().filter(|it| !is_type(it)).map(instance);
        let features = |names: &[&str]| {
            names.iter().flat_map(|it| signature.feature(it)).map(|it| 1 << it).sum()
        };
        Some(Self {
            instances: instances.collect::<Option<_>>()?,
            deleted: features(&source.deleted),
            restrictor: features(&source.restrictor),
            signature,
        })
    }

    pub fn parse(&self, words: &[&str]) -> Result<Chart, TooMany> {
        let mut chart = Chart { length: words.len(), ..Chart::default() };
        for length in 1..=words.len() {
            for span in (0..=words.len() - length).map(|start| start..start + length) {
                let mut edges = self.words(&words[span.clone()].join(" "), &mut chart)?;
                let rules = self.instances.iter().filter(|rule| {
                    matches!(rule.definition.kind, Kind::Rule { is_spanning }
                        if !is_spanning || length == words.len())
                });
                let (unary, longer): (Vec<_>, Vec<_>) =
                    rules.partition(|it| it.daughters.len() == 1);
                for rule in longer {
                    edges.extend(self.extend(rule, &rule.graph, &[], span.clone(), &mut chart)?);
                }
                let mut next = 0;
                while let Some(edge) = edges.get(next).cloned() {
                    next += 1;
                    for rule in &unary {
                        edges.extend(self.apply(rule, &edge, &mut chart)?);
                    }
                }
                chart.cells.insert(span, edges);
            }
        }
        Ok(chart)
    }

    /// The derivations of the whole sentence that fit the root `start`, or else any root, sorted.
    pub fn readings<'c>(&self, chart: &'c Chart, start: Option<&str>) -> Vec<&'c str> {
        let roots = self.instances.iter().filter(|root| match start {
            Some(name) => root.definition.name == name,
            None => root.definition.kind == Kind::Root,
        });
        let is_reading = |edge: &&Rc<Edge>| {
            let fits = |root: &Instance| {
                let mut graph = root.graph.clone();
                let sign = graph.add(&edge.sign);
                self.signature.unify(&mut graph, 0, sign).is_some() && graph.copy(0).is_some()
            };
            !edge.is_entry && roots.clone().any(fits)
        };
        let whole = chart.cells[&(0..chart.length)].iter();
        let mut readings = Vec::from_iter(whole.filter(is_reading).map(|edge| &*edge.brackets));
        readings.sort_unstable();
        readings
    }

    /// Whether, under the restrictor, some phrase is more general than another of its span.
    pub fn can_pack_by_subsumption(&self, chart: &Chart) -> bool {
        let subsumes = |a: &Edge, b: &Edge| a.sign.subsumes(&b.sign, self.restrictor);
        let mut phrases = chart.cells.iter().filter(|(span, _)| span.len() > 1);
        phrases.any(|(_, edges)| {
            let some = || edges.iter().take(12);
            some().any(|a| some().any(|b| subsumes(a, b) && !subsumes(b, a)))
        })
    }

    /// The entries, and what lexical rules make of them, that are spelt `text`.
    fn words(&self, text: &str, chart: &mut Chart) -> Result<Vec<Rc<Edge>>, TooMany> {
        let (mut found, mut agenda) = (Vec::new(), Vec::new());
        for entry in &self.instances {
            if let Kind::Entry(stem) = &entry.definition.kind
                && stem.split(' ').count() == text.split(' ').count()
            {
                let brackets = format!("({} {text})", entry.definition.name);
                let edge = Edge { sign: entry.graph.clone(), brackets, is_entry: true };
                agenda.push((stem.clone(), Rc::new(edge)));
            }
        }
        while let Some((form, edge)) = agenda.pop() {
            if !text.contains(&form) {
                continue;
            }
            for rule in &self.instances {
                let form = match rule.definition.kind {
                    Kind::LexicalRule(None) => form.clone(),
                    Kind::LexicalRule(Some(Affix::Prefix(prefix))) => [prefix, &form].concat(),
                    Kind::LexicalRule(Some(Affix::Suffix(suffix))) => [&form, suffix].concat(),
                    _ => continue,
                };
                if text.contains(&form) {
                    agenda.extend(self.apply(rule, &edge, chart)?.map(|edge| (form, edge)));
                }
            }
            found.extend((form == text).then_some(edge));
        }
        Ok(found)
    }

    /// The ways to finish `rule` over `rest`, where `graph` has its daughters `taken`.
    fn extend(
        &self,
        rule: &Instance,
        graph: &Graph,
        taken: &[&Edge],
        rest: Range<usize>,
        chart: &mut Chart,
    ) -> Result<Vec<Rc<Edge>>, TooMany> {
        let Some(&daughter) = rule.daughters.get(taken.len()) else {
            return Ok(Vec::from_iter(self.finish(rule, graph, taken, chart)));
        };
        let mut found = Vec::new();
        let later = rule.daughters.len() - taken.len() - 1;
        let first_end = if later == 0 { rest.end } else { rest.start + 1 };
        for end in first_end..=rest.end.saturating_sub(later) {
            for edge in chart.cells[&(rest.start..end)].clone() {
                if let Some(graph) = self.fill(graph, daughter, &edge, chart)? {
                    let taken = [taken, &[&edge]].concat();
                    found.extend(self.extend(rule, &graph, &taken, end..rest.end, chart)?);
                }
            }
        }
        Ok(found)
    }

    fn apply(
        &self,
        rule: &Instance,
        edge: &Edge,
        chart: &mut Chart,
    ) -> Result<Option<Rc<Edge>>, TooMany> {
        let graph = self.fill(&rule.graph, rule.daughters[0], edge, chart)?;
        Ok(graph.and_then(|graph| self.finish(rule, &graph, &[edge], chart)))
    }

    fn fill(
        &self,
        graph: &Graph,
        daughter: Node,
        edge: &Edge,
        chart: &mut Chart,
    ) -> Result<Option<Graph>, TooMany> {
        chart.work += graph.size() + edge.sign.size();
        if chart.work > MOST_WORK {
            return Err(TooMany);
        }
        let mut graph = graph.clone();
        let sign = graph.add(&edge.sign);
        Ok(self.signature.unify(&mut graph, daughter, sign).map(|()| graph))
    }

    fn finish(
        &self,
        rule: &Instance,
        graph: &Graph,
        daughters: &[&Edge],
        chart: &mut Chart,
    ) -> Option<Rc<Edge>> {
        let Some(sign) = graph.copy(self.deleted) else {
            chart.cycles += 1;
            return None;
        };
        if graph.copy(0).is_none() {
            chart.hidden_cycles += 1;
            return None;
        }
        let daughters = Vec::from_iter(daughters.iter().map(|edge| &*edge.brackets)).join(" ");
        let brackets = format!("({} {daughters})", rule.definition.name);
        Some(Rc::new(Edge { sign, brackets, is_entry: false }))
    }
}
