//! Checks that the parts of an idiom come together.
//!
//! A predicate that ends in `_i` or `-i`, such as the `_tab_n_i` of "keep tabs on", may only occur
//! in its idiom. Each idiom is a transfer rule that consumes the relations of a whole one. The
//! rules apply to the MRS in their order, and a reading stands if they can leave no such predicate.
//! A sign that unifies with the grammar's `non-idiom-root` is not checked.

mod rules;

use self::rules::{Context, Part, Predicate, RelationPattern, Rule, Slot, Wanted};
use super::MrsReader;
use super::sign::{self, Sign, holds};
use crate::archive::layout::Entry;
use crate::archive::layout::semantics::Predicates;
use crate::archive::{Grammar, InvalidSettings, Prepared};
use crate::signature::{AttributeId, Type};
use crate::term::cell::Ref;
use crate::unify::{Failure, Heap, Outcome};

/// The most relations and constraints that the check of one reading tries, and rules that it
/// applies one after another. Rules can feed themselves for ever.
const MOST_STEPS: usize = 1_000_000;
const MOST_APPLICATIONS: usize = 200;

/// The idiom check of a grammar.
#[derive(Clone, Copy)]
pub(crate) struct Idioms<'a> {
    grammar: Grammar<'a>,
    exemption: Entry,
}

impl<'a> Idioms<'a> {
    /// The check, if the grammar has one.
    pub fn of(grammar: Grammar<'a>) -> Option<Self> {
        let settings = grammar.typed?.idioms.as_ref()?;
        Some(Self { grammar, exemption: sign::instance(&grammar, settings.non_idiom_root)? })
    }

    /// Whether the grammar says that `sign` has no part of an idiom. This costs one small
    /// unification, and does not look at the semantics.
    pub fn exempts(&self, heap: &mut Heap, sign: Ref) -> Outcome<bool> {
        holds(heap, |heap| {
            let root = sign::load(&self.grammar, heap, &self.exemption)?;
            heap.unify(root, sign)
        })
    }

    /// Whether the whole sign of a reading that is not exempt passes. The heap is left as it was.
    pub fn accepts(&self, heap: &mut Heap, sign: Ref) -> Outcome<bool> {
        let (Ok(context), Ok(Rules(rules))) = (context(&self.grammar), self.grammar.prepared())
        else {
            return Err(Failure::TooLarge);
        };
        heap.scoped(|heap| {
            let mut sign_view = Sign::new(heap);
            let Some(state) = State::of(&context, &mut sign_view, sign) else { return Ok(true) };
            Search { context: &context, sign: sign_view, steps: 0 }.clears(rules, &state, 0)
        })
    }
}

fn context<'a>(grammar: &Grammar<'a>) -> Result<Context<'a>, InvalidSettings> {
    let settings = grammar.typed_settings()?.idioms.as_ref();
    Ok(Context {
        reader: grammar.prepared::<MrsReader>()?,
        semi: grammar.section::<Predicates>()?,
        settings: settings.ok_or(InvalidSettings("it lacks the settings for idioms"))?,
    })
}

struct Rules(Vec<Rule>);

impl Prepared for Rules {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        let (context, mut heap) = (context(grammar)?, grammar.heap());
        let rule = |&instance| {
            let instance = sign::instance(grammar, instance)?;
            heap.scoped(|heap| {
                let root = sign::load(grammar, heap, &instance).ok()?;
                Some(Rule::new(&context, Sign::new(heap), root))
            })
        };
        Ok(Self(context.settings.rules.iter().filter_map(rule).collect()))
    }
}

#[derive(Clone)]
struct Relation {
    predicate: Predicate,
    arguments: Vec<(AttributeId, Ref)>,
}

/// An MRS between two applications of rules.
#[derive(Clone)]
struct State {
    index: Option<Ref>,
    relations: Vec<Relation>,
    constraints: Vec<(Type, [Ref; 2])>,
}

impl State {
    fn of(context: &Context, sign: &mut Sign, root: Ref) -> Option<Self> {
        let reader = context.reader;
        let mrs = sign.follow(root, &reader.semantics)?;
        let relations = reader.relations(sign, mrs).into_iter().filter_map(|relation| {
            let node = sign.follow(relation, &reader.predicate)?;
            let predicate = Predicate::new(context, sign, node);
            Some(Relation { predicate, arguments: reader.arguments(sign, relation) })
        });
        let relations = relations.collect();
        let constraints = reader.handle_constraints(sign, mrs).into_iter();
        let constraints = constraints.map(|[kind, left, right]| (sign.ty(kind), [left, right]));
        let constraints = constraints.collect();
        Some(Self { index: reader.hook(sign, mrs)[1], relations, constraints })
    }
}

/// What the parts of a rule have been matched with so far.
#[derive(Clone)]
struct Match {
    slots: Vec<Option<Ref>>,
    /// For each of the rule's relations and constraints in turn, one of the state's.
    relations: Vec<usize>,
    constraints: Vec<usize>,
}

struct Search<'s, 'h, 'a> {
    context: &'s Context<'s>,
    sign: Sign<'h, 'a>,
    steps: usize,
}

impl Search<'_, '_, '_> {
    /// Whether `rules` can leave `state`, which `depth` rules have made, without idiomatic predicates.
    fn clears(&mut self, rules: &[Rule], state: &State, depth: usize) -> Outcome<bool> {
        if depth > MOST_APPLICATIONS {
            return Err(Failure::TooLarge);
        }
        for (at, rule) in rules.iter().enumerate() {
            let matches = self.matches(rule, state)?;
            for found in &matches {
                let next = self.applied(rule, found, state);
                if self.clears(&rules[at..], &next, depth + 1)? {
                    return Ok(true);
                }
            }
            if !matches.is_empty() && !rule.is_optional {
                return Ok(false);
            }
        }
        Ok(!state.relations.iter().any(|relation| relation.predicate.is_idiomatic()))
    }

    /// Each way in which the input and the context of `rule` match, and its filter does not.
    fn matches(&mut self, rule: &Rule, state: &State) -> Outcome<Vec<Match>> {
        let is_offered = |wanted: &RelationPattern| {
            state.relations.iter().any(|it| wanted.predicate.admits(&self.sign, &it.predicate))
        };
        if !rule.input.relations.iter().all(is_offered) {
            return Ok(Vec::new());
        }
        let slots = vec![None; rule.slots.len()];
        let mut matches = vec![Match { slots, relations: Vec::new(), constraints: Vec::new() }];
        for part in [&rule.input, &rule.context] {
            matches = self.extended(rule, part, state, matches)?;
        }
        matches.retain(|found| self.has_flagged_sorts(rule, found));
        let mut unfiltered = Vec::new();
        let filters = !rule.filter.relations.is_empty() || !rule.filter.constraints.is_empty();
        for found in matches {
            if !filters || self.extended(rule, &rule.filter, state, vec![found.clone()])?.is_empty()
            {
                unfiltered.push(found);
            }
        }
        Ok(unfiltered)
    }

    /// Each way to extend one of `matches` by `part`.
    fn extended(
        &mut self,
        rule: &Rule,
        part: &Part,
        state: &State,
        mut matches: Vec<Match>,
    ) -> Outcome<Vec<Match>> {
        if let Some((slot, index)) = part.index.zip(state.index) {
            matches.retain_mut(|found| self.bind(rule, state, found, slot, index));
        }
        for wanted in &part.relations {
            matches = self.each(matches, state.relations.len(), |search, found, at| {
                let Relation { predicate, arguments } = &state.relations[at];
                let is_free = !found.relations.contains(&at);
                let admits = is_free && wanted.predicate.admits(&search.sign, predicate);
                let mut found = admits.then(|| found.clone())?;
                found.relations.push(at);
                // A role that the relation lacks is no obstacle.
                let binds = wanted.arguments.iter().all(|&(role, slot)| {
                    let value = arguments.iter().find(|(own, _)| *own == role);
                    value
                        .is_none_or(|&(_, value)| search.bind(rule, state, &mut found, slot, value))
                });
                binds.then_some(found)
            })?;
        }
        for &(kind, slots) in &part.constraints {
            matches = self.each(matches, state.constraints.len(), |search, found, at| {
                let (own, handles) = state.constraints[at];
                let is_free = !found.constraints.contains(&at);
                let mut found = (is_free && own == kind).then(|| found.clone())?;
                found.constraints.push(at);
                let mut sides = slots.into_iter().zip(handles);
                let binds = sides.all(|(slot, it)| search.bind(rule, state, &mut found, slot, it));
                binds.then_some(found)
            })?;
        }
        Ok(matches)
    }

    /// What `extend` makes of each of `matches` with each of `candidates`.
    fn each(
        &mut self,
        matches: Vec<Match>,
        candidates: usize,
        mut extend: impl FnMut(&mut Self, &Match, usize) -> Option<Match>,
    ) -> Outcome<Vec<Match>> {
        self.steps += matches.len() * candidates;
        if self.steps > MOST_STEPS {
            return Err(Failure::TooLarge);
        }
        let pairs = matches.iter().flat_map(|found| (0..candidates).map(move |at| (found, at)));
        Ok(pairs.filter_map(|(found, at)| extend(self, found, at)).collect())
    }

    /// Lets `slot` stand for `value`, if it can. Two handles that a constraint ties count as one.
    fn bind(
        &mut self,
        rule: &Rule,
        state: &State,
        found: &mut Match,
        slot: Slot,
        value: Ref,
    ) -> bool {
        let (sign, reader) = (&mut self.sign, self.context.reader);
        let signature = sign.heap.signature();
        let fits = rule.slots[slot].types.iter().all(|(path, ty)| {
            sign.follow(value, path).is_none_or(|it| signature.meet(*ty, sign.ty(it)).is_some())
        });
        let bound = *found.slots[slot].get_or_insert(value);
        let is_tied = |&(kind, handles): &(Type, [Ref; 2])| {
            [[bound, value], [value, bound]].contains(&handles)
                && signature.types.get(kind) == "qeq"
        };
        let is_same_constant = !reader.is_variable(sign, value) && sign.ty(value) == sign.ty(bound);
        fits && (bound == value || is_same_constant || state.constraints.iter().any(is_tied))
    }

    fn has_flagged_sorts(&self, rule: &Rule, found: &Match) -> bool {
        rule.slots.iter().zip(&found.slots).all(|(demand, value)| {
            let sort = value.map(|value| self.context.reader.sort(&self.sign, value));
            demand.sort.as_deref().is_none_or(|wanted| sort == Some(wanted))
                && demand.supertype.is_none_or(|ty| value.is_some_and(|it| self.sign.is_a(it, ty)))
        })
    }

    /// `state` with the output of `rule` in place of its input.
    fn applied(&mut self, rule: &Rule, found: &Match, state: &State) -> State {
        let mut slots = found.slots.clone();
        let mut value = |slot: Slot| {
            *slots[slot].get_or_insert_with(|| self.sign.heap.leaf(rule.slots[slot].types[0].1))
        };
        let mut next = State {
            index: state.index,
            relations: without(&state.relations, &found.relations[..rule.input.relations.len()]),
            constraints: without(
                &state.constraints,
                &found.constraints[..rule.input.constraints.len()],
            ),
        };
        for output in &rule.output.relations {
            let mut matched = rule.input.relations.iter().chain(&rule.context.relations);
            let slot = output.predicate_slot;
            let copied = matched.position(|it| slot.is_some() && it.predicate_slot == slot);
            let predicate = match (&output.predicate, copied) {
                (_, Some(at)) => state.relations[found.relations[at]].predicate.clone(),
                (Wanted::Like(predicate), None) => predicate.clone(),
                _ => continue,
            };
            let arguments = output.arguments.iter().map(|&(role, slot)| (role, value(slot)));
            next.relations.push(Relation { predicate, arguments: arguments.collect() });
        }
        let constraints = rule.output.constraints.iter();
        next.constraints.extend(constraints.map(|&(kind, slots)| (kind, slots.map(&mut value))));
        next
    }
}

fn without<T: Clone>(items: &[T], dropped: &[usize]) -> Vec<T> {
    let kept = items.iter().enumerate().filter(|(at, _)| !dropped.contains(at));
    kept.map(|(_, item)| item.clone()).collect()
}
