//! The rules of the syntax, as the chart applies them.

use crate::archive::Grammar;
use crate::bits::{BitSet, Bits};
use crate::chart::graph::RuleId;
use crate::chart::sketch::LARGEST;
use crate::ids::{Id, IdVec, id, wide};
use crate::term::TermView;

id! {
    /// A rule that is not lexical.
    pub(super) struct PhraseRuleId;
}

#[derive(Clone, Copy)]
pub(super) struct PhraseRule<'a> {
    pub id: RuleId,
    pub term: TermView<'a>,
    pub daughters: u32,
    /// Whether it has two daughters and takes the second first, since that is its key.
    pub is_leftward: bool,
    /// Whether it may only cover the whole sentence.
    pub is_spanning: bool,
}

impl PhraseRule<'_> {
    /// The roots of its term that are daughters, in the order in which it takes them.
    pub fn order(&self) -> Vec<u32> {
        if self.is_leftward { vec![2, 1] } else { (1..=self.daughters).collect() }
    }
}

pub(super) fn phrase_rules<'a>(grammar: &Grammar<'a>) -> IdVec<PhraseRuleId, PhraseRule<'a>> {
    let signature = grammar.signature;
    let lexical = BitSet::from_iter(grammar.productions.lexical_rules.iter().map(|it| it.rule));
    let key = signature.attribute_named("KEY-ARG").zip(signature.type_named("+"));
    let rules = RuleId::all(grammar.rules.len()).zip(grammar.rules);
    let rules = rules.filter(|&(id, _)| !lexical.has_bit(id)).filter_map(|(id, rule)| {
        let term =
            TermView { signature, words: grammar.term(rule.terms, crate::archive::Detail::Full) };
        let (head, daughters) =
            (grammar.dots.get(wide(rule.dot))?.head, grammar.daughters(rule.dot));
        let is_key = |(attribute, value)| key == Some((attribute, term.ty(value)));
        let is_leftward = daughters == 2 && term.arcs(term.root(2)).any(is_key);
        let is_spanning = head >= grammar.index.first_spanning_head.to_native();
        // The compiler allows far fewer daughters than a sketch has room for.
        (wide(daughters) < LARGEST / 2).then_some(PhraseRule {
            id,
            term,
            daughters,
            is_leftward,
            is_spanning,
        })
    });
    rules.collect()
}
