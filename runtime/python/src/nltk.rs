//! Builds NLTK's trees and feature structures. NLTK is imported only when they are asked for.

use std::collections::HashMap;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use tercet_runtime::{Atom, Event, SequenceKind, Tree, Value};

type Object<'py> = Bound<'py, PyAny>;

pub fn tree<'py>(py: Python<'py>, tree: &Tree, with_features: bool) -> PyResult<Object<'py>> {
    let nltk = py.import("nltk")?;
    let class = nltk.getattr("Tree")?;
    let mut open = vec![PyList::empty(py).into_any()];
    for event in tree.walk() {
        let parent = &open[open.len() - 1];
        match event {
            Event::Enter(tree) => {
                let label = match with_features {
                    true => Converter::new(&nltk)?.category(&tree)?,
                    false => tree.label().into_bound_py_any(py)?,
                };
                let node = class.call1((label, PyList::empty(py)))?;
                parent.call_method1("append", (&node,))?;
                open.push(node);
            }
            Event::Word(word) => drop(parent.call_method1("append", (word,))?),
            Event::Leave => drop(open.pop()),
        }
    }
    open[0].get_item(0)
}

/// Converts the values of one category.
struct Converter<'py, 'v> {
    featstruct: Object<'py>,
    sem: Object<'py>,
    nonterminal: Object<'py>,
    /// The structure that each reentrancy tag stands for.
    tagged: HashMap<&'v str, Object<'py>>,
}

impl<'py, 'v> Converter<'py, 'v> {
    fn new(nltk: &Object<'py>) -> PyResult<Self> {
        Ok(Self {
            featstruct: nltk.getattr("featstruct")?,
            sem: nltk.getattr("sem")?,
            nonterminal: nltk.getattr("grammar")?.getattr("FeatStructNonterminal")?,
            tagged: HashMap::new(),
        })
    }

    fn category(mut self, tree: &'v Tree) -> PyResult<Object<'py>> {
        let category = self.nonterminal.call0()?;
        self.fill(&category, tree.features())?;
        category.set_item(self.featstruct.getattr("TYPE")?, tree.label())?;
        category.call_method0("freeze")?;
        Ok(category)
    }

    /// Gives `target` the features or the items of `value`.
    fn fill(&mut self, target: &Object<'py>, value: &'v Value) -> PyResult<()> {
        match value {
            Value::Structure(features) => features.iter().try_for_each(|(name, value)| {
                let key = match &**name {
                    Value::NAME => self.featstruct.getattr("TYPE")?,
                    Value::SLASH => self.featstruct.getattr("SLASH")?,
                    name => name.into_bound_py_any(target.py())?,
                };
                target.set_item(key, self.value(value)?)
            }),
            Value::List(items) => target.call_method1("extend", (self.all(items)?,)).map(drop),
            Value::And(parts) => parts.iter().try_for_each(|part| self.fill(target, part)),
            Value::Variable(tag) => {
                self.tagged.insert(tag, target.clone());
                Ok(())
            }
            other => target.set_item("*or*", other.to_string()),
        }
    }

    fn all(&mut self, items: &'v [Value]) -> PyResult<Vec<Object<'py>>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    fn value(&mut self, value: &'v Value) -> PyResult<Object<'py>> {
        let py = self.featstruct.py();
        let tagged = match value {
            Value::And(parts) => parts.iter().find(|part| !matches!(part, Value::Variable(_))),
            _ => None,
        };
        let container = match (value, tagged.unwrap_or(value)) {
            (_, Value::Structure(_)) => self.nonterminal.call0()?,
            (_, Value::List(_)) => self.featstruct.call_method0("FeatList")?,
            (Value::Atom(Atom::Text(text)), _) | (_, Value::Type(text)) => {
                return text.into_bound_py_any(py);
            }
            (Value::Atom(Atom::Int(number)), _) => return number.into_bound_py_any(py),
            (Value::Atom(Atom::Bool(truth)), _) => return truth.into_bound_py_any(py),
            (Value::Atom(Atom::None), _) => return Ok(py.None().into_bound(py)),
            (Value::Variable(name), _) => {
                return match self.tagged.get(&**name) {
                    Some(shared) => Ok(shared.clone()),
                    None => self.sem.call_method1("Variable", (format!("?{name}"),)),
                };
            }
            (Value::Logic(term), _) => return self.expression(&term.to_string()),
            (Value::Sequence(kind, items), _) => {
                let class = match kind {
                    SequenceKind::Set => "FeatureValueSet",
                    SequenceKind::Union => "FeatureValueUnion",
                    SequenceKind::Concatenation => "FeatureValueConcat",
                    _ => "FeatureValueTuple",
                };
                let items = self.all(items)?;
                return self.featstruct.call_method1(class, (items,));
            }
            _ => return value.to_string().into_bound_py_any(py),
        };
        self.fill(&container, value)?;
        Ok(container)
    }

    fn expression(&self, term: &str) -> PyResult<Object<'py>> {
        // Only a DRS has square brackets.
        let class = match term.contains('[') {
            true => self.sem.getattr("drt")?.getattr("DrtExpression")?,
            false => self.sem.getattr("Expression")?,
        };
        class.call_method1("fromstring", (term,))
    }
}
