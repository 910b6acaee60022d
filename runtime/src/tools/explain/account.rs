//! Works out the two sides of a failed unification: what the constituent is, and who wants
//! something else of it. That is the rule, or an earlier daughter that the rule ties it to.

use std::ops::Range;

use super::readings::{Path, Readings, Values};
use super::search::{Attempt, Daughter, Edges};
use super::ties::Ties;
use crate::archive::layout::NONE;
use crate::chart::{ItemId, Items};
use crate::ids::{narrow, wide};
use crate::limits::Budget;
use crate::semantics::labels::Labeller;
use crate::signature::Type;
use crate::term::{self, cell::Ref};
use crate::{Clash, Limit, Value};

/// The most pairs of readings, and the most features, that are told as one failure.
const MOST_PAIRS: usize = 200;
const MOST_PATHS: usize = 5;

/// A failed unification, as it is told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Account {
    pub offered: Side,
    pub wanted: Side,
    pub source: Source,
    /// Whether the constituent would be the rule's only daughter.
    pub is_only_daughter: bool,
    /// The features without which the two sides would fit, if their readings do not show that.
    pub because: Vec<String>,
}

/// What some words are at some paths, or what is wanted there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Side {
    pub words: Range<usize>,
    /// The name of the category, which a sign may lack.
    pub label: String,
    pub paths: Vec<Path>,
    pub readings: Readings,
    /// Whether the words have no other readings as this category.
    pub is_whole: bool,
}

/// Where the wanted values come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Source {
    /// The start category, or the root of this name.
    Start(Option<String>),
    Rule,
    /// A rule that the spelling of the word calls for.
    Spelling,
    /// The daughter that the wanted side describes.
    Daughter,
    /// The rule together with its earlier daughters.
    Earlier,
}

/// Gives the accounts of the failures in one sentence.
pub(super) struct Accountant<'s, 'a> {
    pub items: &'s mut Items<'a>,
    pub edges: &'s Edges,
    pub budget: &'s mut Budget,
}

impl Accountant<'_, '_> {
    /// Why `attempt` fails, unless it is at no place that can be named.
    pub fn clash(&mut self, attempt: &Attempt) -> Option<Clash> {
        let (wanted, offered) = (self.items[attempt.wanted], self.items[attempt.offered]);
        if wanted.symbol != offered.symbol {
            let [left, right] =
                [attempt.wanted, attempt.offered].map(|item| Value::text(&self.label(item)));
            return Some(Clash { path: Vec::new(), left, right, given: Vec::new() });
        }
        let roots = attempt.roots(self.items);
        self.items.heap.scoped(|heap| {
            heap.open(wanted.term);
            heap.open(offered.term);
            heap.clash(roots[0], roots[1])
        })
    }

    /// The account of `attempt`, whose cause is `clash`.
    pub fn account(&mut self, attempt: &Attempt, clash: &Clash) -> Result<Account, Limit> {
        let [start, middle, end] = attempt.positions.map(wide);
        let side = |words, label, value| Side {
            words,
            label,
            paths: vec![clash.path.clone()],
            readings: Readings::single(value),
            is_whole: true,
        };
        let label = self.label(attempt.offered);
        let mut account = Account {
            offered: side(middle..end, label, self.values(&clash.right)),
            wanted: side(start..middle, String::new(), self.values(&clash.left)),
            source: match attempt.rule {
                None => Source::Start(None),
                Some(_) if start == middle => Source::Rule,
                Some(_) => Source::Earlier,
            },
            is_only_daughter: start == middle && self.items[attempt.wanted].wanted <= 1,
            because: clash.given.clone(),
        };
        let is_sign = self.items.grammar.conventions().names_instances;
        if !is_sign && !clash.path.is_empty() {
            self.add_readings(attempt, clash, &mut account)?;
        }
        if account.source == Source::Earlier && account.because.is_empty() {
            self.trace(attempt, &mut account)?;
        }
        Ok(account)
    }

    /// The name of a category, or the node label of a sign.
    pub fn label(&mut self, category: ItemId) -> String {
        let (grammar, item) = (self.items.grammar, self.items[category]);
        let root = term::root(item.term, 0);
        if grammar.conventions().names_instances {
            let label = self
                .items
                .heap
                .scoped(|heap| Labeller::new(&grammar, heap).ok()??.label(heap, root).ok()?);
            return label.unwrap_or_default();
        }
        match self.items.heap.resolve(root).1.ty() {
            ty if ty.is_declared() => grammar.signature.types.get(ty).into(),
            _ => grammar.name(NONE, item.symbol).into(),
        }
    }

    /// `value`, with what a reader may not know of a TDL grammar's type.
    fn values(&self, value: &Value) -> Values {
        let grammar = self.items.grammar;
        let (signature, Some(input)) = (grammar.signature, grammar.input) else {
            return Values::of(value);
        };
        let ty = match value {
            Value::Type(name) if let Some(ty) = signature.type_named(name) => ty,
            Value::Atom(crate::Atom::Text(text)) => return Values::only(format!("{text:?}")),
            _ => return Values::of(value),
        };
        let names = signature.written_conjuncts(ty).into_iter().map(|ty| signature.types.get(ty));
        let gloss = match input.lists.first() {
            Some(lists) if signature.subsumes(lists.null, ty) => " (an empty list)",
            Some(lists) if signature.subsumes(lists.cons, ty) => " (a list that is not empty)",
            _ => "",
        };
        Values::only(Vec::from_iter(names).join(" & ") + gloss)
    }

    fn readings(&mut self, items: &[ItemId], root: u32, paths: &[Path]) -> Option<Readings> {
        let terms = Vec::from_iter(items.iter().map(|&item| self.items[item].term));
        Readings::of(&mut self.items.heap, terms, root, paths)
    }

    /// Shows both sides at all the features that are at fault. A grammar often has an entry for
    /// each reading of a word, so those are taken together if they all fail.
    fn add_readings(
        &mut self,
        attempt: &Attempt,
        clash: &Clash,
        account: &mut Account,
    ) -> Result<(), Limit> {
        let [states, categories] = self.edges.rivals(attempt, self.items);
        account.offered.is_whole = categories.len() == 1;
        let all = self.paths_at_fault(attempt, &states, &categories)?;
        let all = all.map(|paths| (&states[..], &categories[..], paths));
        let (state, category) = ([attempt.wanted], [attempt.offered]);
        let one = simple_paths(clash).map(|paths| (&state[..], &category[..], paths));
        for (wanted, offered, mut paths) in all.into_iter().chain(one) {
            paths.sort();
            paths.dedup();
            let root = u32::from(attempt.rule.is_some());
            if paths.len() <= MOST_PATHS
                && let Some(left) = self.readings(wanted, root, &paths)
                && let Some(right) = self.readings(offered, 0, &paths)
                && !left.overlap(&right)
            {
                account.offered.is_whole =
                    self.readings(&categories, 0, &paths).as_ref() == Some(&right);
                (account.wanted.readings, account.offered.readings) = (left, right);
                (account.wanted.paths, account.offered.paths) = (paths.clone(), paths);
                account.because.clear();
                break;
            }
        }
        Ok(())
    }

    /// The paths at which each of `states` clashes with each of `categories`, if they all do.
    fn paths_at_fault(
        &mut self,
        attempt: &Attempt,
        states: &[ItemId],
        categories: &[ItemId],
    ) -> Result<Option<Vec<Path>>, Limit> {
        if states.len() * categories.len() > MOST_PAIRS {
            return Ok(None);
        }
        let mut paths = Vec::new();
        for (&wanted, &offered) in
            states.iter().flat_map(|a| categories.iter().map(move |b| (a, b)))
        {
            self.budget.work(64)?;
            match self
                .clash(&Attempt { wanted, offered, ..*attempt })
                .and_then(|it| simple_paths(&it))
            {
                Some(more) => paths.extend(more),
                None => return Ok(None),
            }
        }
        Ok(Some(paths))
    }

    /// Finds out whether the wanted values are the rule's own, or those of one earlier daughter.
    fn trace(&mut self, attempt: &Attempt, account: &mut Account) -> Result<(), Limit> {
        let Some(rule) = attempt.rule.map(|rule| self.items.rule(rule)).transpose()?.flatten()
        else {
            return Ok(());
        };
        let (daughters, start) = (self.edges.daughters(attempt), self.items[rule].term);
        let own = narrow(daughters.len()) + 1;
        if own > self.items[rule].wanted {
            return Ok(());
        }
        let is_sign = self.items.grammar.conventions().names_instances;
        let is_rules_own = if is_sign {
            let path = &account.wanted.paths[0];
            let offered = term::root(self.items[attempt.offered].term, 0);
            let types = self.type_at(term::root(start, own), path).zip(self.type_at(offered, path));
            types.is_some_and(|(wanted, offered)| self.items.heap.meet(wanted, offered).is_none())
        } else {
            self.readings(&[rule], own, &account.wanted.paths).as_ref()
                == Some(&account.wanted.readings)
        };
        if is_rules_own {
            account.source = Source::Rule;
            return Ok(());
        }

        let words = self.items.heap.term(start).to_vec();
        let (ties, mut tied) = (Ties::new(self.items.grammar.signature, &words), Vec::new());
        for (number, Daughter { category, span }) in (1..).zip(daughters) {
            let paths = account.wanted.paths.iter().map(|path| ties.translate(path, own, number));
            let Some(paths) = paths.collect::<Option<Vec<_>>>() else { continue };
            let symbol = self.items[category].symbol;
            let all = self.edges.categories(symbol, span, self.items);
            let readings = account.wanted.readings.clone();
            let is_whole = is_sign || self.readings(&all, 0, &paths).as_ref() == Some(&readings);
            let (words, label) = (wide(span[0])..wide(span[1]), self.label(category));
            tied.push(Side { words, label, paths, readings, is_whole });
        }
        // Where several daughters narrow the values together, none of them is to blame.
        let blamed =
            tied.iter().rfind(|side| side.is_whole).or(tied.first().filter(|_| tied.len() == 1));
        if let Some(side) = blamed.filter(|side| !side.words.is_empty()) {
            (account.wanted, account.source) = (side.clone(), Source::Daughter);
        }
        Ok(())
    }

    /// The type of a sign at `path`, if it has such a path.
    fn type_at(&mut self, sign: Ref, path: &[String]) -> Option<Type> {
        self.items.heap.scoped(|heap| {
            let mut node = sign;
            for name in path {
                let attribute = heap.signature().attribute_named(name)?;
                node = heap.follow(node, attribute)?;
            }
            Some(heap.resolve(node).1.ty())
        })
    }
}

/// The paths that `clash` names, if it is between values without features.
fn simple_paths(clash: &Clash) -> Option<Vec<Path>> {
    fn is_simple(value: &Value) -> bool {
        !matches!(value, Value::Structure(_) | Value::List(_)) && value.parts().all(is_simple)
    }
    let given = clash.given.iter().map(|path| path.split('.').map(String::from).collect());
    let paths = given.chain([clash.path.clone()]).collect();
    (!clash.path.is_empty() && is_simple(&clash.left) && is_simple(&clash.right)).then_some(paths)
}
