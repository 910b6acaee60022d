//! Says why a sentence has no parse.
//!
//! A [`search`] finds the unifications that fail narrowly, and how far the parse would get
//! without each. The [`account`] of such a miss has the [`readings`] of its two sides, and follows
//! the rule's [`ties`] to the daughter that disagrees. Unknown words get a near [`spelling`], and a
//! TDL word whose affixes do not fit its stem the lexical rule that fails in its [`inflection`].
//! [`repairs`] are the changes to the words that would help, and [`text`] puts it all into words.

mod account;
mod inflection;
mod readings;
mod repairs;
mod search;
mod spelling;
mod text;
mod ties;

use std::ops::Range;

use account::{Account, Accountant, Source};
use repairs::{Repair, Repairer};
use search::Search;

use crate::archive::layout::NONE;
use crate::archive::{Detail, Grammar};
use crate::chart::Chart;
use crate::chart::graph::RuleId;
use crate::ids::{Id, narrow, wide};
use crate::input::Sentence;
use crate::limits::Budget;
use crate::output::Answer;
use crate::parser::Parser;
use crate::{Clash, Count, Forest, ParseError, SourceFile, Tree};

/// The most misses in an explanation, and the most attempts that are looked into to find them.
const MOST_MISSES: usize = 8;
const MOST_ATTEMPTS: usize = 100;

/// Why a sentence has no parse. If it has one, only the tokens and the count are filled in.
///
/// It prints as `tercet explain` does, without the last line break. That text is for people, and
/// its wording may change.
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
    repairs: Vec<Repair>,
    /// Whether one miss is all that keeps the sentence from a parse.
    is_one_away: bool,
    has_signs: bool,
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
    account: Account,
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
    /// assert!(explanation.to_string().contains("`owls` and `sings` do not agree in NUM."));
    /// let clash = &explanation.misses[0].clash;
    /// assert_eq!((&clash.left, &clash.right), (&Value::text("pl"), &Value::text("sg")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(&mut self, text: &str) -> Result<Explanation, ParseError> {
        let forest = self.parse(text)?;
        match forest.count().is_zero() {
            true => self.explain_failure(&forest),
            false => Ok(Explanation { count: forest.count().clone(), ..self.blank(&forest) }),
        }
    }

    fn blank(&self, forest: &Forest) -> Explanation {
        Explanation {
            tokens: forest.tokens().map(String::from).collect(),
            count: 0.into(),
            unknown: Vec::new(),
            misses: Vec::new(),
            constituents: Vec::new(),
            repairs: Vec::new(),
            is_one_away: false,
            has_signs: self.grammar.conventions().names_instances,
        }
    }

    /// Says why the sentence of `forest` has no parse.
    fn explain_failure(&mut self, forest: &Forest) -> Result<Explanation, ParseError> {
        let sentence = forest.sentence();
        if let Some(explanation) = self.if_wide(&sentence.tags, |it| it.explain_failure(forest)) {
            return explanation;
        } else if sentence.len() == 0 {
            return Ok(self.blank(forest));
        }
        let blank = Explanation { constituents: self.cover(forest)?, ..self.blank(forest) };
        let mut explanation = self.within_limits(sentence, |parser, budget| {
            let mut explanation = blank.clone();
            // Where lean terms give a parse, what they set aside is at fault.
            for detail in [Detail::Lean, Detail::Full] {
                if parser.find_causes(sentence, detail, budget, &mut explanation)? {
                    break;
                }
            }
            Ok(explanation)
        })?;
        if let Some(repairer) = Repairer::new(self, sentence) {
            explanation.repairs = explanation.repairs(repairer);
        }
        Ok(explanation)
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
        let roots = self.start.instances(&grammar).to_vec();
        let (chart, starts) = self.chart(detail)?;
        chart.look_up(sentence, lowercase, budget)?;
        let Chart { items, graph, words, .. } = chart;
        let inflected = words.edges.iter().filter_map(|edge| edge.right);
        let stems = inflected.map(|stem| graph[stem].item).collect();
        let mut affixes = Vec::new();
        for position in 0..narrow(sentence.len()) {
            if !words.edges.iter().any(|edge| (edge.start..edge.end).contains(&position)) {
                let word = sentence.token(wide(position));
                affixes.extend(inflection::failures(items, word, position, budget)?);
            }
        }
        let Some(nearest) = Search::new(items, starts, narrow(sentence.len()), budget)?
            .run(&words.edges, &stems)?
        else {
            return Ok(false);
        };
        explanation.unknown = spelling::unknown_words(&grammar.lexicon, sentence, &words.unknown);
        let mut root_names = Vec::new();
        for root in roots.iter().filter(|root| root.label != NONE) {
            root_names.push((items.load_entry(root, None)?, grammar.name(root.label, root.symbol)));
        }

        let mut accountant = Accountant { items, edges: &nearest.edges, budget };
        for (at, attempt) in affixes.iter().chain(&nearest.attempts).take(MOST_ATTEMPTS).enumerate()
        {
            let Some(clash) = accountant.clash(attempt) else { continue };
            let rule = attempt.rule.and_then(|rule| {
                let [file, line, column] = grammar.rules[rule.index()].place;
                let (name, file) = (rule_name(&grammar, rule), files.get(wide(file))?.clone());
                Some(RuleSource { name, file, line, column })
            });
            let [start, middle, end] = attempt.positions.map(wide);
            let repeats = |other: &Miss| {
                other.clash.path == clash.path
                    && (other.rule == rule && other.span.start == start
                        || other.clash == clash && other.constituent.start == middle)
            };
            if explanation.misses.iter().any(repeats) {
                continue;
            }
            let mut account = accountant.account(attempt, &clash)?;
            if at < affixes.len() {
                account.source = Source::Spelling;
            } else if let Source::Start(name) = &mut account.source {
                let root = root_names.iter().find(|(root, _)| *root == Some(attempt.wanted));
                *name = root.map(|&(_, name)| name.into());
            }
            let label = if explanation.has_signs { "" } else { &account.offered.label }.into();
            let (span, constituent) = (start..end, middle..end);
            explanation.misses.push(Miss { rule, span, label, constituent, clash, account });
            if explanation.misses.len() == MOST_MISSES {
                break;
            }
        }
        explanation.is_one_away = nearest.is_one_away;
        Ok(true)
    }
}

impl Explanation {
    /// The changes to the words that are worth telling, beside what is known already.
    fn repairs(&self, mut repairer: Repairer) -> Vec<Repair> {
        let cause = self.misses.first().filter(|_| self.is_one_away).map(|miss| &miss.account);
        match (&self.unknown[..], cause) {
            ([only], _) => return Vec::from_iter(repairer.replacement(only.position)),
            ([_, _, ..], _) => return Vec::new(),
            // Two words that disagree are explanation enough.
            (_, Some(cause)) if cause.source == Source::Daughter => return Vec::new(),
            _ => {}
        }
        let mut repairs = repairer.swaps(&self.constituents);
        // A phrase that may not stand alone, such as a noun without an article, may lack a word.
        if repairs.is_empty() && cause.is_none_or(|cause| cause.is_only_daughter) {
            repairs.extend(repairer.insertions());
            repairs.extend(if cause.is_none() { repairer.drops() } else { Vec::new() });
        }
        repairs
    }
}

impl Answer {
    /// The same, but if the sentence has no parse, a page says why. `parser` gave the answer.
    ///
    /// ```
    /// use tercet_runtime::output::{Form, Request};
    ///
    /// # let archive = tercet_runtime::Archive::open("examples/owls.tca")?;
    /// let (mut parser, mut page) = (tercet_runtime::Parser::new(&archive), String::new());
    /// let answer = Request::new(Form::Html).answer(&mut parser, "owls sings");
    /// answer.explained(&mut parser).write(&mut page)?;
    /// assert!(page.contains("do not agree in NUM"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explained(self, parser: &mut Parser) -> Self {
        self.with_reasons(|forest| Ok(parser.explain_failure(forest)?.reasons()))
    }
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
