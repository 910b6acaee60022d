//! Lists every derivation of every stretch of words.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use tercet_runtime::{Name, Value};

use super::expand::multiply_out;
use super::graph::{Graph, Setting};
use super::{Grammar, TooMany};

/// The most unifications for one grammar, and the most derivations of one stretch.
const FUEL: usize = 8_000;
const MOST_DERIVATIONS: usize = 40;

/// Graphs of which one must hold.
pub type Alternatives = BTreeSet<Graph>;

pub struct Derivation {
    production: usize,
    /// Those of the daughters that are not words.
    daughters: Vec<Rc<Derivation>>,
    category: Alternatives,
    /// The categories of this and of all lower derivations over the same words, with their names.
    chain: Vec<(String, Alternatives)>,
    /// In brackets, with each mother's `ID`, or else its name.
    pub brackets: String,
}

pub struct Reference<'g> {
    setting: Setting<'g>,
    productions: Vec<Alternatives>,
    chart: BTreeMap<Vec<String>, Vec<Rc<Derivation>>>,
    fuel: usize,
    /// Whether a category has stood above one of its own name over the same words.
    pub has_met_recursion: bool,
}

/// A production with some of its daughters.
#[derive(Clone)]
struct Partial {
    graphs: Vec<Graph>,
    daughters: Vec<(Rc<Derivation>, usize)>,
    brackets: String,
    end: usize,
}

fn name(category: &Value) -> String {
    category.get(Value::NAME).unwrap().to_string()
}

impl<'g> Reference<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, TooMany> {
        let has_slash = grammar.has_slash();
        let mut this = Self {
            setting: Setting { grammar, has_slash },
            productions: Vec::new(),
            chart: BTreeMap::new(),
            fuel: FUEL,
            has_met_recursion: false,
        };
        for production in &grammar.productions {
            let alternatives = this.alternatives(production)?;
            this.productions.push(alternatives);
        }
        Ok(this)
    }

    /// What `values` mean together.
    pub fn alternatives(&mut self, values: &[Value]) -> Result<Alternatives, TooMany> {
        let plain = multiply_out(values)?;
        let graphs = plain.iter().filter_map(|it| Graph::new(it, self.setting));
        Ok(self.constrained(graphs.collect())?.into_iter().collect())
    }

    /// The ways to give each node of `graphs` the constraints of its types.
    fn constrained(&mut self, mut graphs: Vec<Graph>) -> Result<Vec<Graph>, TooMany> {
        let mut done = Vec::new();
        while let Some(mut graph) = graphs.pop() {
            let Some((node, constraint)) = graph.next_constraint(self.setting.grammar) else {
                done.push(graph);
                continue;
            };
            for plain in multiply_out(std::slice::from_ref(constraint))? {
                self.fuel = self.fuel.checked_sub(1).ok_or(TooMany)?;
                let constraint = Graph::new(&plain, self.setting);
                graphs.extend(constraint.and_then(|it| graph.joined(node, &it)));
            }
        }
        Ok(done)
    }

    /// The unifications of root `root` of one of `ours` with the first root of one of `theirs`.
    fn unify<'a>(
        &mut self,
        ours: impl IntoIterator<Item = &'a Graph>,
        root: usize,
        theirs: &Alternatives,
    ) -> Result<Vec<Graph>, TooMany> {
        let mut graphs = Vec::new();
        for graph in ours {
            self.fuel = self.fuel.checked_sub(theirs.len()).ok_or(TooMany)?;
            graphs.extend(theirs.iter().filter_map(|it| graph.joined(graph.roots[root], it)));
        }
        self.constrained(graphs)
    }

    pub fn are_compatible(&mut self, a: &Alternatives, b: &Alternatives) -> Result<bool, TooMany> {
        self.fuel = FUEL;
        Ok(!self.unify(a, 0, b)?.is_empty())
    }

    fn start(&mut self) -> Result<Alternatives, TooMany> {
        let grammar = self.setting.grammar;
        let start = grammar.start.as_ref().unwrap_or(&grammar.productions[0][0]);
        self.alternatives(std::slice::from_ref(start))
    }

    pub fn parses(&mut self, words: &[String]) -> Result<Vec<Rc<Derivation>>, TooMany> {
        self.fuel = FUEL;
        let (start, mut parses) = (self.start()?, Vec::new());
        for derivation in self.derivations(words)? {
            if self.are_compatible(&start, &derivation.category)? {
                parses.push(derivation);
            }
        }
        Ok(parses)
    }

    /// While a stretch is being worked on, it has the derivations that are known so far.
    fn derivations(&mut self, words: &[String]) -> Result<Vec<Rc<Derivation>>, TooMany> {
        if let Some(known) = self.chart.get(words) {
            return Ok(known.clone());
        }
        self.chart.insert(words.to_vec(), Vec::new());
        let mut seen = BTreeSet::new();
        loop {
            let before = self.chart[words].len();
            for production in 0..self.productions.len() {
                for partial in self.matches(production, words)? {
                    let daughters = partial.daughters.iter();
                    let daughters =
                        Vec::from_iter(daughters.map(|(it, end)| (Rc::as_ptr(it), *end)));
                    if seen.insert((self.instance(production, &partial.graphs[0]), daughters)) {
                        self.record(production, partial, words)?;
                    }
                }
            }
            if self.chart[words].len() == before || !self.may_feed_itself(words) {
                return Ok(self.chart[words].clone());
            }
        }
    }

    /// Whether a derivation of `words` can be a daughter in another.
    fn may_feed_itself(&mut self, words: &[String]) -> bool {
        let mut productions = self.setting.grammar.productions.iter();
        words.is_empty()
            || productions
                .any(|it| it.len() == 1 || it.len() == 2 && it[1].get(Value::NAME).is_some())
    }

    /// The production with the values of its variables in their places. Those that are open and
    /// have become one are named as in NLTK, for the one that a daughter has last.
    fn instance(&self, production: usize, graph: &Graph) -> Vec<Value> {
        fn bound(value: &Value, graph: &Graph, order: &[&Name]) -> Value {
            match value {
                Value::Variable(name) if graph.variables.contains_key(name) => {
                    let last = order.iter().copied().rfind(|other| graph.are_one(name, other));
                    let open = || Value::Variable(last.unwrap_or(name).clone());
                    graph.value_at(graph.variables[name]).unwrap_or_else(open)
                }
                Value::Structure(features) => Value::Structure(Vec::from_iter(
                    features.iter().map(|(name, it)| (name.clone(), bound(it, graph, order))),
                )),
                other => other.clone(),
            }
        }
        let written = &self.setting.grammar.productions[production];
        if written[0].get("ID").is_some() {
            return written.clone();
        }
        let mut order = Vec::new();
        for daughter in &written[1..] {
            let Value::Structure(features) = daughter else { continue };
            for (_, value) in features {
                if let Value::Variable(name) = value
                    && !order.contains(&name)
                {
                    order.push(name);
                }
            }
        }
        written.iter().map(|it| bound(it, graph, &order)).collect()
    }

    /// The ways in which the daughters of `production` cover `words`.
    fn matches(&mut self, production: usize, words: &[String]) -> Result<Vec<Partial>, TooMany> {
        let written = &self.setting.grammar.productions[production];
        let mut partials = vec![Partial {
            graphs: self.productions[production].iter().cloned().collect(),
            daughters: Vec::new(),
            brackets: String::new(),
            end: 0,
        }];
        partials.retain(|partial| !partial.graphs.is_empty());
        for (root, daughter) in written.iter().enumerate().skip(1) {
            for mut partial in std::mem::take(&mut partials) {
                if let Value::Atom(word) = daughter {
                    if words.get(partial.end) == Some(&word.to_string()) {
                        partial.brackets += &format!(" {word}");
                        partial.end += 1;
                        partials.push(partial);
                    }
                    continue;
                }
                let first = if root + 1 == written.len() { words.len() } else { partial.end };
                for end in first..=words.len() {
                    for found in self.derivations(&words[partial.end..end])? {
                        let is_typed = !self.setting.grammar.types.is_empty();
                        if !is_typed && found.chain[0].0 != name(daughter) {
                            continue;
                        }
                        let graphs = self.unify(&partial.graphs, root, &found.category)?;
                        if !graphs.is_empty() {
                            partials.push(Partial {
                                graphs,
                                brackets: format!("{} {}", partial.brackets, found.brackets),
                                daughters: [&partial.daughters[..], &[(found, end - partial.end)]]
                                    .concat(),
                                end,
                            });
                        }
                    }
                }
            }
        }
        partials.retain(|partial| partial.end == words.len());
        Ok(partials)
    }

    /// Adds a derivation to the chart, unless its category stands above itself.
    fn record(
        &mut self,
        production: usize,
        partial: Partial,
        words: &[String],
    ) -> Result<(), TooMany> {
        let complete = partial.graphs.into_iter().filter_map(Graph::completed);
        let category = Alternatives::from_iter(complete.map(|it| it.extract(&it.roots[..1])));
        let mother = &self.setting.grammar.productions[production][0];
        let mut chain = vec![(name(mother), category.clone())];
        for (daughter, _) in partial.daughters.iter().filter(|it| it.1 == words.len()) {
            chain.extend_from_slice(&daughter.chain);
        }
        self.has_met_recursion |= chain[1..].iter().any(|below| below.0 == chain[0].0);
        if category.is_empty() || chain[1..].contains(&chain[0]) {
            return Ok(());
        }
        let label = mother.get("ID").map_or(name(mother), Value::to_string);
        let known = self.chart.get_mut(words).unwrap();
        known.push(Rc::new(Derivation {
            production,
            daughters: partial.daughters.into_iter().map(|it| it.0).collect(),
            category,
            chain,
            brackets: format!("({label}{})", partial.brackets),
        }));
        if known.len() > MOST_DERIVATIONS { Err(TooMany) } else { Ok(()) }
    }

    /// What the whole of `parse` makes of each of its categories, in preorder.
    pub fn resolved(&mut self, parse: &Derivation) -> Result<Vec<Alternatives>, TooMany> {
        self.fuel = FUEL / 4;
        let (whole, start) = (self.whole(parse)?, self.start()?);
        let whole = self.unify(&whole, 0, &start)?;
        // The root, and then each category once more.
        let categories = (1..whole[0].roots.len())
            .map(|at| whole.iter().map(|it| it.extract(&[it.roots[at]])).collect());
        Ok(categories.collect())
    }

    /// Graphs whose roots are the mother, and then every category of `derivation` in preorder.
    fn whole(&mut self, derivation: &Derivation) -> Result<Alternatives, TooMany> {
        let written = &self.setting.grammar.productions[derivation.production];
        let places = (1..written.len()).filter(|&at| !matches!(written[at], Value::Atom(_)));
        let mut graphs = Vec::from_iter(self.productions[derivation.production].iter().cloned());
        for (root, daughter) in places.zip(&derivation.daughters) {
            let daughter = self.whole(daughter)?;
            graphs = self.unify(&graphs, root, &daughter)?;
        }
        let kept = |graph: Graph| {
            graph.extract(&[&[graph.roots[0]; 2], &graph.roots[written.len()..]].concat())
        };
        Ok(graphs.into_iter().filter_map(Graph::completed).map(kept).collect())
    }
}
