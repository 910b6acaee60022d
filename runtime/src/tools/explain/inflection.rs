//! Finds the lexical rules that keep a word of a TDL grammar from having any category.

use super::search::Attempt;
use crate::Limit;
use crate::chart::Items;
use crate::chart::graph::RuleId;
use crate::ids::wide;
use crate::input::Sentence;
use crate::input::morphology::Morphology;
use crate::limits::Budget;

/// The spelling rules that the token at `position` needs and that apply to nothing, each with the
/// category that it comes nearest to. Those that get furthest from the stem come first.
pub(super) fn failures(
    items: &mut Items,
    sentence: &Sentence,
    position: u32,
    budget: &mut Budget,
) -> Result<Vec<Attempt>, Limit> {
    let (lexicon, rules) = (items.grammar.lexicon, &items.grammar.productions.lexical_rules);
    let Ok(morphology) = items.grammar.prepared::<Morphology>() else {
        return Ok(Vec::new());
    };
    let word = sentence.token(wide(position)).to_lowercase();
    let analysis = morphology.analyze(&word, |form| lexicon.lookup(form).next().is_some());
    let (mut stages, mut failures) = (vec![Vec::new(); analysis.forms.len()], Vec::new());
    for (number, form) in analysis.forms.iter().enumerate().rev() {
        let (mut agenda, mut categories) = (std::mem::take(&mut stages[number]), Vec::new());
        for reading in lexicon.lookup(form) {
            agenda.extend(items.entry(reading.entry, || None)?);
        }
        while let Some(category) = agenda.pop() {
            budget.work(categories.len())?;
            if !categories.contains(&category) {
                categories.push(category);
                for lexical in rules.iter().filter(|lexical| lexical.spells == 0) {
                    if let Some(state) = items.rule(RuleId(lexical.rule))? {
                        agenda.extend(items.advance(state, category, budget)?);
                    }
                }
            }
        }
        for step in analysis.steps.iter().filter(|step| step.from == number) {
            let Some(rule) = rules.get(wide(step.rule)).map(|lexical| RuleId(lexical.rule)) else {
                continue;
            };
            let Some(wanted) = items.rule(rule)? else { continue };
            let mut nearest = Vec::new();
            for &offered in &categories {
                let attempt = Attempt {
                    rule: Some(rule),
                    wanted,
                    offered,
                    positions: [position, position, position + 1],
                };
                match items.advance(wanted, offered, budget)? {
                    None => nearest.push(((step.to, attempt.cost(items, usize::MAX)), attempt)),
                    Some(result) => stages[step.to].push(result),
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
