//! Fills holes and simplifies, innermost first as NLTK does.
//!
//! Nodes move one by one from the end of `input` to `output`, so `output` holds finished subterms
//! backwards. Where a node makes a redex, its reduct goes back to `input`.

use super::scope::{Scopes, referents};
use super::{Kind, Node, Symbol, Symbols, Term, end, is_hole, push_parent};
use crate::ids::wide;
use crate::value::Name;

const MAX_SIZE: usize = 1_000_000;
const MAX_STEPS: usize = 200_000;
/// How many nodes all the steps together may copy.
const MAX_WORK: usize = 40_000_000;

/// A term has no normal form within the limits of size and steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a logic term grows too large or never stops reducing")]
pub struct TooLarge;

impl Term {
    /// Puts `values` for [`Self::holes`] all at once without capture, then reduces every
    /// application of a lambda and every `+` of two DRSs. Holes beyond the values stay.
    #[doc(hidden)]
    pub fn fill(&self, values: &[Term]) -> Result<Term, TooLarge> {
        let mut reducer = Reducer::default();
        let template = reducer.import(self);
        let values: Vec<_> = values.iter().map(|value| reducer.import(value)).collect();
        // The template came first, so its symbols have kept their numbers.
        let mut holes = values.iter().map(Vec::as_slice);
        let value = |name: &Name| if is_hole(name) { holes.next() } else { None };
        let replacements: Vec<_> = self.0.names.iter().map(value).collect();
        for value in &values {
            reducer.avoid_free_variables(value);
        }
        reducer.substitute(&template, |symbol| replacements[wide(symbol)])?;
        reducer.run()?;
        reducer.output.reverse();
        Ok(reducer.symbols.term(reducer.output))
    }
}

#[derive(Default)]
struct Reducer {
    symbols: Symbols,
    scopes: Scopes,
    /// In prefix order. Sizes mean nothing here.
    input: Vec<Node>,
    output: Vec<Node>,
    /// The symbols that no binder may keep in the next substitution.
    avoided: SymbolSet,
    /// The number in the last fresh name.
    counter: u64,
    steps: usize,
    work: usize,
}

impl Reducer {
    fn import(&mut self, term: &Term) -> Vec<Node> {
        let names = term.0.names.iter();
        let symbols: Vec<_> = names.map(|name| self.symbols.intern(name.clone())).collect();
        let renumber = |&node: &Node| match node.kind.has_symbol() {
            true => Node { data: symbols[wide(node.data)], ..node },
            false => node,
        };
        term.0.nodes.iter().map(renumber).collect()
    }

    fn run(&mut self) -> Result<(), TooLarge> {
        while let Some(node) = self.input.pop() {
            match (node.kind, self.output.last().map(|first| first.kind)) {
                (Kind::Apply, Some(Kind::Lambda)) => self.apply()?,
                (Kind::Merge, Some(Kind::Drs)) if self.second_operand().kind == Kind::Drs => {
                    self.merge()?;
                }
                _ => push_parent(&mut self.output, node),
            }
        }
        Ok(())
    }

    fn second_operand(&self) -> Node {
        let last = self.output.len() - 1;
        self.output[last - wide(self.output[last].size)]
    }

    /// Takes the last two subterms from the output, and returns them in prefix order.
    fn take_operands(&mut self) -> Result<Vec<Node>, TooLarge> {
        let size = wide(self.output[self.output.len() - 1].size + self.second_operand().size);
        self.steps += 1;
        self.work += size;
        if self.steps > MAX_STEPS || self.work > MAX_WORK || self.symbols.names.len() > MAX_SIZE {
            return Err(TooLarge);
        }
        Ok(self.output.drain(self.output.len() - size..).rev().collect())
    }

    fn apply(&mut self) -> Result<(), TooLarge> {
        let operands = self.take_operands()?;
        let (function, argument) = operands.split_at(end(&operands, 0));
        self.avoid_free_variables(argument);
        self.substitute(&function[1..], |symbol| (symbol == function[0].data).then_some(argument))
    }

    /// Joins two DRSs into one, in which the variables that each binds stay apart.
    fn merge(&mut self) -> Result<(), TooLarge> {
        let operands = self.take_operands()?;
        let (first, second) = operands.split_at(end(&operands, 0));
        let own = referents(first);
        let nested = &first[1 + own.len()..];
        nested
            .iter()
            .filter(|node| node.kind == Kind::Referent)
            .for_each(|node| self.avoided.insert(node.data));
        // The rest of an enclosing `+` may refer to a referent of the second by its name.
        referents(second).iter().for_each(|node| self.avoided.remove(node.data));
        own.iter().for_each(|node| self.avoided.insert(node.data));

        let start = self.input.len();
        self.input.extend_from_slice(&first[..=own.len()]);
        self.input[start].data += second[0].data;
        let joint = self.input.len();
        self.substitute(second, |_| None)?;
        self.input.remove(joint);
        let conditions = joint + referents(second).len();
        self.input.splice(conditions..conditions, nested.iter().copied());
        Ok(())
    }

    fn avoid_free_variables(&mut self, nodes: &[Node]) {
        for (index, node) in nodes.iter().enumerate() {
            self.scopes.enter(nodes, index, |symbol| symbol);
            if node.kind == Kind::Symbol && self.scopes.meaning(node.data).is_none() {
                self.avoided.insert(node.data);
            }
        }
    }

    /// Appends `nodes` to the input, with free symbols replaced and avoided binders renamed.
    fn substitute<'v>(
        &mut self,
        nodes: &[Node],
        replacement: impl Fn(Symbol) -> Option<&'v [Node]>,
    ) -> Result<(), TooLarge> {
        let Self { symbols, scopes, input, output, avoided, counter, work, .. } = self;
        for (index, &node) in nodes.iter().enumerate() {
            scopes.enter(nodes, index, |symbol| match avoided.contains(symbol) {
                true => fresh(symbols, counter, symbol),
                false => symbol,
            });
            if !node.kind.has_symbol() {
                input.push(node);
            } else if let Some(data) = scopes.meaning(node.data) {
                input.push(Node { data, ..node });
            } else if let Some(value) = replacement(node.data) {
                input.extend_from_slice(value);
                *work += value.len();
            } else {
                input.push(node);
            }
            if input.len() + output.len() > MAX_SIZE {
                return Err(TooLarge);
            }
        }
        avoided.clear();
        Ok(())
    }
}

/// A variable of the same sort as `like`, named as NLTK would name it, that is not yet in use.
fn fresh(symbols: &mut Symbols, counter: &mut u64, like: Symbol) -> Symbol {
    let prefix = match symbols.names[wide(like)].as_bytes()[0] {
        b'e' => "e0",
        b'A'..=b'Z' => "F",
        _ => "z",
    };
    let mut name = String::new();
    loop {
        *counter += 1;
        name.replace_range(.., prefix);
        std::fmt::write(&mut name, format_args!("{counter}")).expect("a string takes any text");
        if !symbols.indexes.contains_key(name.as_str()) {
            return symbols.intern(name.into());
        }
    }
}

/// A set that is cleared in constant time.
#[derive(Default)]
struct SymbolSet {
    /// A symbol is a member if its stamp is one above `clearings`.
    stamps: Vec<u32>,
    clearings: u32,
}

impl SymbolSet {
    fn contains(&self, symbol: Symbol) -> bool {
        self.stamps.get(wide(symbol)) == Some(&(self.clearings + 1))
    }

    fn insert(&mut self, symbol: Symbol) {
        if self.stamps.len() <= wide(symbol) {
            self.stamps.resize(wide(symbol) + 1, 0);
        }
        self.stamps[wide(symbol)] = self.clearings + 1;
    }

    fn remove(&mut self, symbol: Symbol) {
        if let Some(stamp) = self.stamps.get_mut(wide(symbol)) {
            *stamp = 0;
        }
    }

    fn clear(&mut self) {
        self.clearings += 1;
    }
}
