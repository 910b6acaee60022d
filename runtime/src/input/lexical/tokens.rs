//! Tags the tokens of a sentence, makes them feature structures, and maps them.

use std::ops::Range;
use std::sync::Arc;

use super::{Analyzer, Word};
use crate::archive::layout::{ArchivedPath, ArchivedTokenParts, ListParts};
use crate::ids::{Id, narrow, wide};
use crate::input::frames::{Job, Site, Structure, Text, Work};
use crate::input::mapping::{Graph, Mapping, Vertex};
use crate::input::token::in_order;
use crate::input::{Sentence, tagger};
use crate::limits::Budget;
use crate::signature::Type;
use crate::term::cell::Ref;
use crate::unify::Outcome;
use crate::{Limit, ParseError};

/// The tokens that are looked up.
pub(super) struct Mapped {
    pub last_vertex: u32,
    pub tokens: Vec<Token>,
    /// The new number of each vertex of the sentence, unless all have stayed as they were.
    vertices: Option<Vec<Option<u32>>>,
}

#[derive(Clone)]
pub(super) struct Token {
    pub start: u32,
    pub end: u32,
    pub form: Text,
    pub word: Word,
    /// Its feature structure, if the grammar has those.
    pub structure: Option<Structure>,
    /// The spelling rules that came with it.
    pub rules: Option<Vec<u32>>,
}

/// The strings of a token's structure before its tags: its form, its span and its id.
const FIXED_STRINGS: usize = 4;

impl Analyzer<'_> {
    pub(super) fn mapped(
        &mut self,
        sentence: &Sentence,
        budget: &mut Budget,
    ) -> Result<Mapped, ParseError> {
        let tokens = self.initial(sentence)?;
        let mapped = Mapped { last_vertex: narrow(sentence.len()), tokens, vertices: None };
        match self.input.tokens.as_ref() {
            Some(parts) if !self.token_rules.is_empty() => Ok(self.map(&mapped, parts, budget)?),
            _ => Ok(mapped),
        }
    }

    /// The tokens as they come.
    fn initial(&mut self, sentence: &Sentence) -> Result<Vec<Token>, ParseError> {
        let mut tags = Vec::new();
        if self.input.tokens.is_some() && sentence.given.is_empty() {
            tags = tagger::tag(&self.input.tagger, sentence.tokens().map(|token| token.form));
        }
        let mut tokens = Vec::with_capacity(sentence.len());
        for (index, token) in sentence.tokens().enumerate() {
            let form = self.frames.strings.intern(token.form);
            let mut structure = None;
            if let Some(parts) = self.input.tokens.as_ref() {
                let position =
                    |at: Option<usize>| at.and_then(|at| at.try_into().ok()).unwrap_or(-1);
                let numbers = [
                    position(token.span.as_ref().map(|span| span.start)),
                    position(token.span.as_ref().map(|span| span.end)),
                    token.given.and_then(|given| given.id).unwrap_or(position(Some(index))),
                ];
                let mut strings = vec![form];
                let mut add = |string: &str| strings.push(self.frames.strings.intern(string));
                numbers.iter().for_each(|number: &i64| add(&number.to_string()));
                tags.get(index).into_iter().flat_map(|tag| [tag, "1.0"]).for_each(&mut add);
                for (tag, probability) in token.given.iter().flat_map(|given| &given.tags) {
                    add(tag);
                    add(&format!("{probability:.6}"));
                }
                structure = Some(self.structure(parts, &strings)?.ok_or_else(|| {
                    ParseError::Input(format!(
                        "the grammar's token type rules out `{}`",
                        token.form
                    ))
                })?);
            }
            let rules = token.given.and_then(|given| given.rules.as_ref());
            let rules = rules.map(|names| names.iter().map(|it| self.spelling_rule(it)).collect());
            let word = Word { form: token.form.into(), span: token.span };
            let (start, end) = (narrow(token.start), narrow(token.end));
            tokens.push(Token { start, end, form, word, structure, rules: rules.transpose()? });
        }
        Ok(tokens)
    }

    /// The number among the lexical rules of the spelling rule `name`.
    fn spelling_rule(&self, name: &str) -> Result<u32, ParseError> {
        let name = name.strip_prefix('$').unwrap_or(name).to_lowercase();
        let rules = self.grammar.productions.lexical_rules.iter();
        let mut found = (0..).zip(rules).filter(|(_, lexical)| {
            let rule = &self.grammar.rules[wide(lexical.rule)];
            lexical.spells != 0 && self.grammar.name(rule.label, rule.symbol) == name
        });
        let unknown = || ParseError::Input(format!("there is no spelling rule named `{name}`"));
        found.next().map(|(number, _)| number).ok_or_else(unknown)
    }

    /// The structure of a token. After its fixed strings, each tag comes with its probability.
    fn structure(
        &mut self,
        parts: &ArchivedTokenParts,
        strings: &[Text],
    ) -> Result<Option<Structure>, Limit> {
        let lists = self.input.lists.first().copied();
        let build = |work: &mut Work| build_token(work, parts, lists);
        let recipe = self.frames.recipe(Job::Token, &[], strings.len(), build)?;
        Ok(self.frames.follow(recipe, &[], strings))
    }

    fn map(
        &mut self,
        initial: &Mapped,
        parts: &ArchivedTokenParts,
        budget: &mut Budget,
    ) -> Result<Mapped, Limit> {
        let mut graph = Graph::new(initial.last_vertex);
        for token in &initial.tokens {
            let span = [token.start, token.end].map(Vertex);
            graph.add(span, token.structure.unwrap_or_default(), Some(token.form));
        }
        // No rule that ends has need to apply many times for each letter.
        let size: usize = initial.tokens.iter().map(|token| token.word.form.len() + 1).sum();
        let Self { token_rules: rules, expressions, frames, .. } = self;
        Mapping { rules, expressions, frames, budget, graph: &mut graph }.run(256 + 16 * size)?;

        let spans = graph.listed().iter().map(|&id| [graph.edges[id].from.0, graph.edges[id].to.0]);
        let vertices = in_order(graph.vertices(), [graph.start.0, graph.end.0], spans);
        let vertices = vertices.ok_or(Limit::Mapping)?;
        let number = |vertex: Vertex| vertices[vertex.index()].unwrap_or(0);
        if wide(number(graph.end)) > budget.limits().tokens {
            return Err(Limit::Tokens);
        }
        let mut tokens = Vec::with_capacity(graph.listed().len());
        for &id in graph.listed() {
            let edge = graph.edges[id];
            let (start, end) = (number(edge.from), number(edge.to));
            tokens.push(match initial.tokens.get(id.index()) {
                Some(token) => Token { start, end, ..token.clone() },
                None => {
                    let form = edge.form.unwrap_or_else(|| self.frames.strings.intern(""));
                    let span = self.span(edge.structure, parts);
                    let word = Word { form: self.frames.strings.shared(form), span };
                    Token { start, end, form, word, structure: Some(edge.structure), rules: None }
                }
            });
        }
        let last_vertex = number(graph.end);
        let is_as_before = last_vertex == initial.last_vertex
            && (0..=last_vertex).all(|vertex| vertices[wide(vertex)] == Some(vertex));
        Ok(Mapped { last_vertex, tokens, vertices: (!is_as_before).then_some(vertices) })
    }

    fn span(&mut self, token: Structure, parts: &ArchivedTokenParts) -> Option<Range<usize>> {
        let mut position = |site, path: Option<&ArchivedPath>| {
            let text = Text::of(self.frames.value(token, site, path?)?)?;
            self.frames.strings.get(text).parse().ok()
        };
        Some(position(Site::From, parts.from.as_ref())?..position(Site::To, parts.to.as_ref())?)
    }
}

fn build_token(
    work: &mut Work,
    parts: &ArchivedTokenParts,
    lists: Option<ListParts>,
) -> Outcome<Vec<Ref>> {
    let (token, strings) = (work.heap.leaf(Type(parts.ty.into())), work.extras.clone());
    let paths = [Some(&parts.form), parts.from.as_ref(), parts.to.as_ref()];
    for (path, &string) in paths.into_iter().zip(&strings) {
        if let Some(path) = path {
            let value = work.insist(token, path)?;
            work.heap.unify(value, string)?;
        }
    }
    let Some(lists) = lists else {
        return Ok(vec![token]);
    };
    if let Some([list, last]) = parts.ids.as_ref() {
        let (list, last) = (work.insist(token, list)?, work.insist(token, last)?);
        let rest = work.prepend(list, &strings[FIXED_STRINGS - 1..FIXED_STRINGS], lists)?;
        work.heap.unify(rest, last)?;
    }
    for (first, path) in [&parts.tags, &parts.probabilities].into_iter().enumerate() {
        if let Some(path) = path.as_ref() {
            let items = strings.iter().copied().skip(FIXED_STRINGS + first).step_by(2);
            let list = work.insist(token, path)?;
            work.fill(list, &Vec::from_iter(items), lists)?;
        }
    }
    Ok(vec![token])
}

impl Mapped {
    /// Gives `sentence` a token for each position, if the positions have changed. That is its own
    /// token where one still stands there alone, and otherwise the shortest that starts there.
    pub fn show_in(&self, sentence: &mut Sentence) {
        let Some(vertices) = &self.vertices else {
            return;
        };
        let mut shown: Vec<Option<(u32, Word)>> = vec![None; wide(self.last_vertex)];
        for position in 0..sentence.len() {
            if let (Some(start), Some(end)) = (vertices[position], vertices[position + 1])
                && start + 1 == end
            {
                let form = Arc::from(sentence.token(position));
                shown[wide(start)] = Some((end, Word { form, span: sentence.span(position) }));
            }
        }
        for token in &self.tokens {
            let slot = &mut shown[wide(token.start)];
            if slot.as_ref().is_none_or(|(end, _)| token.end < *end) {
                *slot = Some((token.end, token.word.clone()));
            }
        }
        let words = shown.iter().map(|slot| match slot {
            Some((_, word)) => (&*word.form, word.span.clone()),
            None => ("", None),
        });
        *sentence = Sentence::from_spans(words);
    }
}
