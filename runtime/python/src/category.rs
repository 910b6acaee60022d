//! A category as Python writes it: in the grammar notation, as `"NP[CASE=(nom|acc)]"`, or as
//! `("NP", {"CASE": ["nom", "acc"], "PER": 3})`.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use tercet_runtime::{self as runtime, ParseError, Value};

use crate::errors;

#[derive(Clone, FromPyObject, IntoPyObject)]
pub enum Category {
    #[pyo3(transparent, annotation = "str")]
    Name(String),
    #[pyo3(annotation = "tuple[str, dict]")]
    Structure(String, BTreeMap<String, Feature>),
}

#[derive(Clone, FromPyObject, IntoPyObject)]
pub enum Feature {
    #[pyo3(transparent)]
    One(Atom),
    #[pyo3(transparent)]
    OneOf(Vec<Atom>),
}

#[derive(Clone, FromPyObject, IntoPyObject)]
pub enum Atom {
    #[pyo3(transparent)]
    Text(String),
    #[pyo3(transparent)]
    Bool(bool),
    #[pyo3(transparent)]
    Int(i64),
}

impl Category {
    pub fn value(&self) -> PyResult<Value> {
        let (name, features) = match self {
            Self::Name(text) => {
                let refused =
                    |error: tercet_compiler::Error| ParseError::Category(error.to_string());
                return tercet_compiler::read_category(text)
                    .map_err(|it| errors::of_parse(refused(it)));
            }
            Self::Structure(name, features) => (name, features),
        };
        let mut structure = vec![(Value::NAME.into(), Value::text(name))];
        for (name, feature) in features {
            let value = match feature {
                Feature::One(atom) => atom.value(),
                Feature::OneOf(atoms) => Value::Or(None, atoms.iter().map(Atom::value).collect()),
            };
            structure.push((name.as_str().into(), value));
        }
        Ok(Value::Structure(structure))
    }
}

impl Atom {
    fn value(&self) -> Value {
        match *self {
            Self::Text(ref text) => Value::text(text),
            Self::Bool(truth) => Value::Atom(runtime::Atom::Bool(truth)),
            Self::Int(number) => Value::Atom(runtime::Atom::Int(number)),
        }
    }
}
