//! A context-free grammar as the [bounds](super) need it.

use super::GoalId;
use crate::archive::layout::{Score, Weights};
use crate::archive::{Grammar, InvalidSettings, Prepared};
use crate::chart::dot_after;
use crate::chart::graph::RuleId;
use crate::ids::{Id, IdVec, wide};

/// The bits by which a bound is coarser than a [`Score`].
const COARSER: u32 = 26;

/// The bound for `score`, which is not above 0. A bound may be too high, so the lowest are raised
/// to where an `f32` holds the sum of several.
pub(super) fn bound(score: Score) -> f32 {
    -((score.0.saturating_neg() >> COARSER).min(1 << 20) as f32)
}

/// The least score whose derivations all have a bound of at least `floor`.
pub(super) fn score(floor: f32) -> Score {
    Score::new(f64::from(floor) / 1024.0)
}

/// Moving a dot over a daughter.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub daughter: GoalId,
    /// The next dot, or else the mother.
    pub after: GoalId,
}

/// A rule, with its first daughter.
#[derive(Clone, Copy)]
pub(super) struct Beginning {
    pub rule: RuleId,
    pub daughter: GoalId,
    pub weight: f32,
}

#[derive(Clone, Default)]
pub(super) struct Goal {
    /// For a symbol, what it is the only daughter of, and the dots that it leads to as the first.
    pub unary: Vec<(GoalId, f32)>,
    pub openings: Vec<(GoalId, f32)>,
    /// For a dot, where it leads.
    pub step: Step,
    /// What leads to it: rules by their first daughter, and dots.
    pub rules: Vec<Beginning>,
    pub dots: Vec<GoalId>,
}

/// The symbols and then the dots of a grammar. It has none unless its bounds can be used.
#[derive(Default)]
pub(crate) struct BoundedRules {
    pub(super) goals: IdVec<GoalId, Goal>,
    pub(super) symbols: usize,
}

impl BoundedRules {
    /// Whether the grammar has weights and none above 1, no features and no empty production.
    pub fn apply(&self) -> bool {
        !self.goals.is_empty()
    }
}

impl Prepared for BoundedRules {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        let Some(weights) = grammar.section::<Weights>()? else {
            return Ok(Self::default());
        };
        if !grammar.signature.attributes.is_empty()
            || !grammar.productions.type_symbols.is_empty()
            || !grammar.index.empty_rules.is_empty()
            || weights.rules.iter().chain(&*weights.entries).any(|&weight| weight > Score::ZERO)
        {
            return Ok(Self::default());
        }
        let symbols = grammar.symbols.len();
        let mut goals =
            IdVec::<GoalId, _>::from(vec![Goal::default(); symbols + grammar.dots.len()]);
        let of_dot = |dot: u32| GoalId::new(symbols + wide(dot));
        let mut is_later = vec![false; grammar.dots.len()];
        for (number, dot) in (0..).zip(grammar.dots) {
            let next = dot_after(dot).get();
            let daughter = GoalId(grammar.goals[wide(dot.goal)].symbol);
            goals[of_dot(number)].step =
                Step { daughter, after: next.map_or(GoalId(dot.symbol), of_dot) };
            next.into_iter().for_each(|next| is_later[wide(next)] = true);
        }
        for dot in (0..).zip(is_later).filter(|&(_, is_later)| is_later).map(|(dot, _)| of_dot(dot))
        {
            let after = goals[dot].step.after;
            goals[after].dots.push(dot);
        }
        for ((rule, record), &weight) in
            RuleId::all(grammar.rules.len()).zip(grammar.rules).zip(&*weights.rules)
        {
            if wide(record.dot) >= grammar.dots.len() {
                return Ok(Self::default());
            }
            let (Step { daughter, after }, weight) =
                (goals[of_dot(record.dot)].step, bound(weight));
            let Goal { unary, openings, .. } = &mut goals[daughter];
            if after.index() < symbols { unary } else { openings }.push((after, weight));
            goals[after].rules.push(Beginning { rule, daughter, weight });
        }
        Ok(Self { goals, symbols })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_never_below_its_score() {
        for logarithm in [0.0, -1e-9, -0.5, -1.0, -700.3, -1023.9999, -5000.0, f64::NEG_INFINITY] {
            let exact = Score::new(logarithm);
            assert!(score(bound(exact)) >= exact, "{logarithm}");
            assert!(logarithm < -1024.0 || score(bound(exact) - 1.0) < exact, "{logarithm}");
        }
    }
}
