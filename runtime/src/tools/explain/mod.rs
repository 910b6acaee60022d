//! Says why a sentence has no parse.
//!
//! A [`search`] finds the unifications that fail narrowly, and how far the parse would get
//! without each. Unknown words get a near [`spelling`], and a TDL word whose affixes do not fit
//! its stem the lexical rule that fails in its [`inflection`].

mod inflection;
mod search;
mod spelling;

use std::ops::Range;

use search::{Attempt, Search};

use crate::archive::layout::NONE;
use crate::archive::{Detail, Grammar};
use crate::chart::graph::RuleId;
use crate::chart::{Chart, ItemId, Items};
use crate::ids::{Id, narrow, wide};
use crate::input::Sentence;
use crate::limits::Budget;
use crate::parser::Parser;
use crate::term;
use crate::{Clash, Count, ParseError, SourceFile, Tree, Value};

/// The most misses in an explanation, and the most attempts that are looked into to find them.
const MOST_MISSES: usize = 8;
const MOST_ATTEMPTS: usize = 100;

/// Why a sentence has no parse. If it has one, only the tokens and the count are filled in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The tokens, which all spans count.
    pub tokens: Vec<String>,
    /// The number of parses.
    pub count: Count,
    /// The tokens that have no entry.
    pub unknown: Vec<UnknownWord>,
    /// The unifications that came nearest to giving a parse, the likeliest cause first.
    pub misses: Vec<Miss>,
    /// The fewest constituents that cover the sentence, from left to right.
    pub constituents: Vec<Tree>,
}

/// A token that has no entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownWord {
    /// Its place among the tokens, from 0.
    pub position: usize,
    /// A few words of the lexicon that differ from it in case or by one letter.
    pub similar: Vec<String>,
}

/// A constituent that a rule, or the start category, almost accepts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// The rule, or `None` for the start category.
    pub rule: Option<RuleSource>,
    /// The tokens of the rule's daughters, up to the constituent.
    pub span: Range<usize>,
    /// The name of the constituent's category. In a TDL grammar it is empty.
    pub label: String,
    /// The constituent's tokens.
    pub constituent: Range<usize>,
    /// What the rule wants after its earlier daughters, and what the constituent has.
    pub clash: Clash,
}

/// A rule, and where it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleSource {
    /// Its name, or else its categories, as in `NP -> Det N`.
    pub name: String,
    /// Its file.
    pub file: SourceFile,
    /// Its line, from 1.
    pub line: u32,
    /// Its column, from 1.
    pub column: u32,
}

impl Parser<'_> {
    /// Parses `text`, and if that finds no parse, says why.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let explanation = Parser::new(&archive).explain("owls sings")?;
    /// let clash = &explanation.misses[0].clash;
    /// assert_eq!((&clash.left, &clash.right), (&Value::text("pl"), &Value::text("sg")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(&mut self, text: &str) -> Result<Explanation, ParseError> {
        if let Some(explanation) = self.if_wide(&[], |wide| wide.explain(text)) {
            return explanation;
        }
        let forest = self.parse(text)?;
        let mut explanation = Explanation {
            tokens: forest.tokens().map(String::from).collect(),
            count: forest.count().clone(),
            unknown: Vec::new(),
            misses: Vec::new(),
            constituents: Vec::new(),
        };
        let sentence = forest.sentence();
        if !forest.count().is_zero() || sentence.len() == 0 {
            return Ok(explanation);
        }
        explanation.constituents = self.cover(&forest)?;
        self.within_limits(sentence, |parser, budget| {
            let mut explanation = explanation.clone();
            // Where lean terms give a parse, what they set aside is at fault.
            for detail in [Detail::Lean, Detail::Full] {
                if parser.find_causes(sentence, detail, budget, &mut explanation)? {
                    break;
                }
            }
            Ok(explanation)
        })
    }

    /// Fills in the unknown words and the misses, unless the sentence parses with `detail`.
    fn find_causes(
        &mut self,
        sentence: &Sentence,
        detail: Detail,
        budget: &mut Budget,
        explanation: &mut Explanation,
    ) -> Result<bool, ParseError> {
        let (grammar, lowercase, files) =
            (self.grammar, self.options.lowercase, self.archive.summary().sources);
        let (chart, starts) = self.chart(detail)?;
        chart.look_up(sentence, lowercase, budget)?;
        let Chart { items, graph, words, .. } = chart;
        let inflected = words.edges.iter().filter_map(|edge| edge.right);
        let stems = inflected.map(|stem| graph[stem].item).collect();
        let mut attempts = Vec::new();
        for position in 0..narrow(sentence.len()) {
            if !words.edges.iter().any(|edge| (edge.start..edge.end).contains(&position)) {
                let word = sentence.token(wide(position));
                attempts.extend(inflection::failures(items, word, position, budget)?);
            }
        }
        let Some(nearest) = Search::new(items, starts, narrow(sentence.len()), budget)?
            .run(&words.edges, &stems)?
        else {
            return Ok(false);
        };
        attempts.extend(nearest);
        explanation.unknown = spelling::unknown_words(&grammar.lexicon, sentence, &words.unknown);

        for attempt in attempts.into_iter().take(MOST_ATTEMPTS) {
            let Some(clash) = clash(items, &attempt) else {
                continue;
            };
            let rule = attempt.rule.and_then(|rule| {
                let [file, line, column] = grammar.rules[rule.index()].place;
                Some(RuleSource {
                    name: rule_name(&grammar, rule),
                    file: files.get(wide(file))?.clone(),
                    line,
                    column,
                })
            });
            let [start, middle, end] = attempt.positions.map(wide);
            let label = if grammar.conventions().names_instances {
                ""
            } else {
                name(items, attempt.offered)
            };
            let miss = Miss {
                rule,
                span: start..end,
                label: label.into(),
                constituent: middle..end,
                clash,
            };
            let repeats = |other: &Miss| {
                other.clash.path == miss.clash.path
                    && (other.rule == miss.rule && other.span.start == miss.span.start
                        || other.clash == miss.clash
                            && other.constituent.start == miss.constituent.start)
            };
            if !explanation.misses.iter().any(repeats) {
                explanation.misses.push(miss);
            }
            if explanation.misses.len() == MOST_MISSES {
                break;
            }
        }
        Ok(true)
    }
}

/// The name of a category.
fn name<'a>(items: &Items<'a>, category: ItemId) -> &'a str {
    let ty = items.heap.resolve(term::root(items[category].term, 0)).1.ty();
    if ty.is_declared() {
        items.grammar.signature.types.get(ty)
    } else {
        items.grammar.name(NONE, items[category].symbol)
    }
}

fn clash(items: &mut Items, attempt: &Attempt) -> Option<Clash> {
    let (wanted, offered) = (items[attempt.wanted], items[attempt.offered]);
    if wanted.symbol != offered.symbol {
        let [left, right] =
            [attempt.wanted, attempt.offered].map(|item| Value::text(name(items, item)));
        return Some(Clash { path: Vec::new(), left, right, given: Vec::new() });
    }
    let roots = attempt.roots(items);
    items.heap.scoped(|heap| {
        heap.open(wanted.term);
        heap.open(offered.term);
        heap.clash(roots[0], roots[1])
    })
}

fn rule_name(grammar: &Grammar, rule: RuleId) -> String {
    let rule = grammar.rules[rule.index()];
    let mut name = grammar.name(rule.label, rule.symbol).to_owned();
    if rule.label == NONE {
        name.push_str(" ->");
        let dot = |number: u32| grammar.dots.get(wide(number));
        for dot in std::iter::successors(dot(rule.dot), |previous| dot(previous.next)) {
            let symbol = grammar.goals[wide(dot.goal)].symbol;
            let quote = if grammar.is_word(symbol) { "'" } else { "" };
            name.extend([" ", quote, grammar.name(NONE, symbol), quote]);
        }
    }
    name
}
