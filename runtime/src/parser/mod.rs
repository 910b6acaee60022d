//! The parser: from a sentence, through its words and the chart, to a forest.

mod best;
mod fragments;
mod signs;
mod verify;
mod wide;
mod word_trees;

use std::fmt;

use signs::SignParser;
use wide::{Wide, Widens};
use word_trees::WordTrees;

use crate::archive::{Detail, Grammar, Techniques};
use crate::bits::BitSet;
use crate::chart::filter::Scope;
use crate::chart::graph::{NodeId, Packed, Visits};
use crate::chart::{Chart, ItemId, Items, Start, Unifications, Words};
use crate::forest::{cycles, twins};
use crate::ids::{long, narrow};
use crate::input::lexical::Analyzer;
use crate::input::{Options, Sentence, Tagged, Token};
use crate::limits::Budget;
use crate::{Archive, Forest, Limit, Limits, ParseError};

/// The room that is allowed for what one unification builds and then drops.
const UNIFICATION_CELLS: usize = 1 << 20;

/// Parses sentences with one [`Archive`], on one thread.
///
/// A parser keeps its buffers, and a bounded cache of the categories and unifications that it
/// has met. Use one for many sentences: it is faster once it is warm, and its answers never
/// depend on what it parsed before.
///
/// ```
/// # use tercet_runtime::*;
/// # let archive = Archive::open("examples/owls.tca")?;
/// let mut parser = Parser::new(&archive);
/// assert_eq!(*parser.parse("owls see mice")?.count(), 1);
/// assert!(parser.parse("owls sees mice")?.count().is_zero());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Parser<'a> {
    pub(crate) archive: &'a Archive,
    pub(crate) grammar: Grammar<'a>,
    pub(crate) options: Options,
    pub(crate) start: Start,
    /// By [`Detail`]: a chart, and its items for the start categories.
    pub(crate) charts: [Option<(Chart<'a>, Vec<ItemId>)>; 2],
    /// The input stage of a TDL grammar, once it has been needed.
    analyzer: Option<Box<Analyzer<'a>>>,
    /// Its chart and its judge, likewise.
    signs: Option<Box<SignParser<'a>>>,
    /// Which rules have a twin. Empty if none has.
    has_twin: BitSet,
    widens: Widens,
    wide: Option<Box<Wide>>,
    scratch: Visits,
    word_trees: WordTrees,
    statistics: Statistics,
    /// What the last sentence left of the limits.
    left: Limits,
}

/// How much work a [`Parser`] has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The edges built, counting each way to build one.
    pub edges: u64,
    /// The unifications of a daughter with a category that the filters let through.
    pub tried: u64,
    /// Those that succeeded.
    pub passed: u64,
    /// The unifications that neither a vector nor the cache could answer.
    pub computed: u64,
}

impl Statistics {
    fn add(&mut self, more: Self) {
        self.edges += more.edges;
        self.tried += more.tried;
        self.passed += more.passed;
        self.computed += more.computed;
    }

    fn count(&mut self, unifications: Unifications) {
        self.tried += unifications.tried;
        self.passed += unifications.passed;
        self.computed += unifications.computed;
    }
}

impl<'a> Parser<'a> {
    /// A parser with the default [`Options`].
    pub fn new(archive: &'a Archive) -> Self {
        let grammar = archive.grammar();
        let has_twin = grammar.productions.twins.iter().map(|twin| twin.rule).collect();
        Self {
            archive,
            grammar,
            options: Options::default(),
            start: Start::Roots,
            charts: [None, None],
            analyzer: None,
            signs: None,
            has_twin,
            widens: Widens::default(),
            wide: None,
            scratch: Visits::default(),
            word_trees: WordTrees::default(),
            statistics: Statistics::default(),
            left: Limits::default(),
        }
    }

    /// A parser with `options`. It fails if the grammar lacks their start category.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let mut options = Options::default();
    /// options.start = Some(Value::text("NP"));
    /// let mut parser = Parser::with_options(&archive, options)?;
    /// assert_eq!(*parser.parse("mice in trees")?.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_options(archive: &'a Archive, mut options: Options) -> Result<Self, ParseError> {
        let parser = Self::new(archive);
        // Nodes and tokens are numbered in 30 bits.
        options.limits.edges = options.limits.edges.min(1 << 28);
        options.limits.tokens = options.limits.tokens.min(1 << 28);
        let start = Start::new(&parser.grammar, options.start.as_ref())?;
        let widens = match &start {
            Start::Given(given) if !given.fits(&parser.grammar) => {
                Widens::ForStart(given.features().into_iter().collect())
            }
            _ => Widens::ForTags,
        };
        Ok(Self { start, widens, options, ..parser })
    }

    #[doc(hidden)]
    pub fn with_techniques(mut self, techniques: Techniques) -> Self {
        self.grammar.techniques = techniques;
        Self { charts: [None, None], signs: None, ..self }
    }

    /// Parses `text`, which is split at white space, or as the options or a TDL grammar say.
    pub fn parse(&mut self, text: &str) -> Result<Forest, ParseError> {
        self.parse_sentence(Sentence::from_text(text, &self.grammar, &self.options)?)
    }

    /// Parses `tokens`.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let forest = Parser::new(&archive).parse_tokens(["owls", "sing"])?;
    /// assert_eq!(*forest.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse_tokens<T: AsRef<str>>(
        &mut self,
        tokens: impl IntoIterator<Item = T>,
    ) -> Result<Forest, ParseError> {
        self.parse_sentence(Sentence::from_tokens(tokens, &self.grammar))
    }

    /// Parses every path through a lattice of `tokens`.
    ///
    /// They must lead from one first vertex to one last vertex.
    pub fn parse_lattice(&mut self, tokens: &[Token]) -> Result<Forest, ParseError> {
        self.parse_sentence(Sentence::from_lattice(tokens, &self.grammar, &self.options)?)
    }

    /// Parses `tokens` with their tags as their entries.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let bats = Tagged::new("bats", None, Some(Value::text("N")));
    /// let forest = Parser::new(&archive).parse_tagged(&[bats, Tagged::new("sing", None, None)])?;
    /// assert_eq!(*forest.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse_tagged(&mut self, tokens: &[Tagged]) -> Result<Forest, ParseError> {
        self.parse_sentence(self.tagged_sentence(tokens)?)
    }

    fn tagged_sentence(&self, tokens: &[Tagged]) -> Result<Sentence, ParseError> {
        if !self.grammar.conventions().takes_tags
            && tokens.iter().any(|token| token.category.is_some())
        {
            return Err(ParseError::Category(
                "a TDL grammar cannot take tags as its entries".into(),
            ));
        }
        let forms = tokens.iter().map(|token| &token.form);
        let mut sentence = Sentence::from_tokens(forms, &self.grammar);
        if tokens.iter().any(|token| token.category.is_some()) {
            sentence.tags = self.relevant(tokens);
        }
        Ok(sentence)
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// `sentence` with its lexical edges, if the grammar is a TDL grammar.
    pub(crate) fn analyzed(&mut self, mut sentence: Sentence) -> Result<Sentence, ParseError> {
        if self.grammar.input.is_none() || sentence.len() > self.options.limits.tokens {
            return Ok(sentence);
        }
        let analyzer = match &mut self.analyzer {
            Some(analyzer) => analyzer,
            slot => slot.insert(Box::new(Analyzer::new(self.grammar)?)),
        };
        let mut budget = Budget::new(self.options.limits);
        let lattice = analyzer.lattice(&mut sentence, &mut budget)?;
        (sentence.lexical, self.left) = (Some(lattice.into()), budget.left());
        Ok(sentence)
    }

    pub(crate) fn parse_sentence(&mut self, sentence: Sentence) -> Result<Forest, ParseError> {
        if let Some(forest) = self.if_wide(&sentence.tags, |it| it.parse_sentence(sentence.clone()))
        {
            return forest;
        }
        let sentence = self.analyzed(sentence)?;
        if let Some(lattice) = sentence.lexical.clone() {
            return self.parse_signs(sentence, &lattice);
        }
        let mut detail =
            if self.start.needs_full_terms(&self.grammar) { Detail::Full } else { Detail::Lean };
        let packed = loop {
            let packed = self.within_limits(&sentence, |parser, budget| {
                let roots = parser.find_roots(&sentence, detail, budget)?;
                Ok(parser.pack(detail, &roots, budget)?)
            })?;
            match packed {
                Some(packed) => break packed,
                None => detail = Detail::Full,
            }
        };
        Ok(self.forest(sentence, detail, packed, self.start.clone()))
    }

    pub(crate) fn forest(
        &self,
        sentence: Sentence,
        detail: Detail,
        packed: Packed,
        start: Start,
    ) -> Forest {
        let no_words = Words::default();
        let words = self.charts[slot(detail)].as_ref().map_or(&no_words, |(chart, _)| &chart.words);
        Forest::new(self.archive, sentence, words, packed, start, self.left)
    }

    /// Runs `work` on one sentence with a new budget, and keeps the caches in bounds.
    ///
    /// The limit on structure is that of a parser with empty caches. A warm one holds all that
    /// such a parser would build, so it needs to start afresh only if it ends near the limit.
    pub(crate) fn within_limits<T>(
        &mut self,
        sentence: &Sentence,
        work: impl Fn(&mut Self, &mut Budget) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let limits = self.options.limits;
        if sentence.len() > limits.tokens {
            return Err(Limit::Tokens.into());
        }
        let cells = |parser: &Self| {
            parser.charts.iter().flatten().map(|(chart, _)| chart.items.heap.size()).max()
        };
        let bytes: usize = self.charts.iter().flatten().map(|(chart, _)| chart.bytes()).sum();
        if bytes > limits.cache_bytes() || cells(self) > Some(limits.structure / 4) {
            self.charts = [None, None];
        }
        let was_warm = cells(self).is_some();
        for (chart, _) in self.charts.iter_mut().flatten() {
            chart.items.heap.allow(limits.structure);
        }
        self.left = limits;
        let mut budget = Budget::new(limits);
        let mut result = work(self, &mut budget);
        let near_limit = limits.structure - (limits.structure / 2).min(UNIFICATION_CELLS);
        let is_final = matches!(result, Err(ParseError::Limit(Limit::Structure | Limit::Time)));
        if was_warm && !is_final && cells(self) > Some(near_limit) {
            self.charts = [None, None];
            budget = Budget::new(budget.left());
            result = work(self, &mut budget);
        }
        self.left = budget.left();
        self.statistics.edges += long(budget.edges);
        for (chart, _) in self.charts.iter_mut().flatten() {
            self.statistics.count(std::mem::take(&mut chart.items.unifications));
        }
        self.grammar.soundness()?;
        result
    }

    /// The chart for `detail`, with its start categories.
    pub(crate) fn chart(&mut self, detail: Detail) -> Result<&mut (Chart<'a>, Vec<ItemId>), Limit> {
        match &mut self.charts[slot(detail)] {
            Some(chart) => Ok(chart),
            slot => {
                let mut chart = Chart::new(self.grammar, detail);
                chart.items.heap.allow(self.options.limits.structure);
                let starts = self.start.categories(&mut chart.items)?;
                Ok(slot.insert((chart, starts)))
            }
        }
    }

    /// Looks the words up and, unless `scope` needs them all and one is unknown, fills the chart.
    pub(crate) fn fill(
        &mut self,
        sentence: &Sentence,
        detail: Detail,
        scope: Scope,
        budget: &mut Budget,
    ) -> Result<&mut Chart<'a>, ParseError> {
        let lowercase = self.options.lowercase;
        let (chart, _) = self.chart(detail)?;
        chart.look_up(sentence, lowercase, budget)?;
        if chart.words.unknown.is_empty() || scope == Scope::Everything {
            chart.fill(narrow(sentence.len()), scope, budget)?;
        }
        Ok(chart)
    }

    /// The categories over the whole sentence that unify with a start category.
    pub(crate) fn find_roots(
        &mut self,
        sentence: &Sentence,
        detail: Detail,
        budget: &mut Budget,
    ) -> Result<Vec<NodeId>, ParseError> {
        let spanning = self.fill(sentence, detail, self.start.scope(), budget)?.spanning();
        let (Chart { items, graph, .. }, starts) = self.chart(detail)?;
        Ok(accepted(items, starts, &spanning, |node| graph[node].item)?)
    }

    /// The exact derivations of `roots` in the chart.
    ///
    /// `None` if lean categories derive themselves: full ones may not, and must decide.
    pub(crate) fn pack(
        &mut self,
        detail: Detail,
        roots: &[NodeId],
        budget: &mut Budget,
    ) -> Result<Option<Packed>, Limit> {
        let grammar = self.grammar;
        let Some((Chart { items, graph, .. }, _)) = &mut self.charts[slot(detail)] else {
            return Ok(None);
        };
        let mut packed = match graph.extract(roots, &mut self.scratch) {
            Some(packed) => packed,
            None if detail == Detail::Lean && grammar.sets_aside() => return Ok(None),
            None => {
                cycles::unroll(graph, roots, |node| items[graph[node].item].is_category(), budget)?
            }
        };
        if !self.has_twin.is_empty() {
            packed = twins::merge(packed, items, &self.has_twin, budget)?;
        }
        Ok(Some(packed))
    }
}

/// The place of the chart for `detail`.
fn slot(detail: Detail) -> usize {
    usize::from(detail == Detail::Lean)
}

/// Those of `nodes` whose category unifies with one of `starts`.
fn accepted(
    items: &mut Items,
    starts: &[ItemId],
    nodes: &[NodeId],
    category: impl Fn(NodeId) -> ItemId,
) -> Result<Vec<NodeId>, Limit> {
    let mut accepted = Vec::new();
    for &node in nodes {
        for &start in starts {
            if items.compatible(start, category(node))? {
                accepted.push(node);
                break;
            }
        }
    }
    Ok(accepted)
}

impl fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("options", &self.options).finish_non_exhaustive()
    }
}
