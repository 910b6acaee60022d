//! Finds the lexical rules that keep a word of a TDL grammar from having any category.

use std::collections::BTreeMap;

use super::search::Attempt;
use crate::Limit;
use crate::chart::graph::RuleId;
use crate::chart::{ItemId, Items};
use crate::ids::wide;
use crate::input::morphology::{Analysis, FormId, Step};
use crate::limits::Budget;

/// The spelling rules that the token at `position` needs and that apply to nothing, each with the
/// category that it comes nearest to. Those that get furthest from the stem come first.
pub(super) fn failures(
    items: &mut Items,
    word: &str,
    position: u32,
    budget: &mut Budget,
) -> Result<Vec<Attempt>, Limit> {
    let Some(analysis) = Analysis::unfiltered(word, &items.grammar) else {
        return Ok(Vec::new());
    };
    let rules = &items.grammar.productions.lexical_rules;
    let mut failures = Vec::new();
    for (form, categories) in categories(items, &analysis, budget)? {
        for &Step { rule, to } in &analysis.forms[form].steps {
            let Some(rule) = rules.get(wide(rule)).map(|lexical| RuleId(lexical.rule)) else {
                continue;
            };
            let Some(wanted) = items.rule(rule)? else { continue };
            let mut nearest = Vec::new();
            for &offered in &categories {
                let positions = [position, position, position + 1];
                let attempt = Attempt { rule: Some(rule), wanted, offered, positions };
                if items.advance(wanted, offered, budget)?.is_none() {
                    nearest.push(((to, attempt.cost(items, usize::MAX)), attempt));
                }
            }
            if nearest.len() == categories.len() {
                failures.extend(nearest.into_iter().min_by_key(|&(rank, _)| rank));
            }
        }
    }
    failures.sort_by_key(|&(rank, _)| rank);
    Ok(failures.into_iter().map(|(_, attempt)| attempt).take(3).collect())
}

/// The categories that the entries and the lexical rules give each form of `analysis`.
fn categories(
    items: &mut Items,
    analysis: &Analysis,
    budget: &mut Budget,
) -> Result<BTreeMap<FormId, Vec<ItemId>>, Limit> {
    let (lexicon, rules) = (items.grammar.lexicon, &items.grammar.productions.lexical_rules);
    let (mut found, mut agenda) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (id, form) in analysis.forms.enumerate() {
        for reading in lexicon.lookup(&form.text) {
            agenda.extend(items.entry(reading.entry, || None)?.map(|category| (id, category)));
        }
    }
    while let Some((form, category)) = agenda.pop() {
        let known = found.entry(form).or_default();
        budget.work(known.len())?;
        if known.contains(&category) {
            continue;
        }
        known.push(category);
        let unspelt = rules.iter().filter(|lexical| lexical.spells == 0).map(|it| (it, form));
        let steps = analysis.forms[form].steps.iter().filter(|step| step.to != form);
        let spelt = steps.filter_map(|step| Some((rules.get(wide(step.rule))?, step.to)));
        for (lexical, to) in unspelt.chain(spelt) {
            if let Some(state) = items.rule(RuleId(lexical.rule))? {
                agenda.extend(items.advance(state, category, budget)?.map(|result| (to, result)));
            }
        }
    }
    Ok(found)
}
