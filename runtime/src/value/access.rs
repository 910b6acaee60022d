//! Takes plain Rust values out of a description.

use super::{Atom, SequenceKind, Term, Value};

impl Value {
    /// Its text, if it is a text atom or a type. A disjunction has none; see [`Self::values_at`].
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let features = archive.lookup("owls").next().expect("it is listed").features()?;
    /// assert_eq!(features.get("NUM").and_then(Value::as_str), Some("pl"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn as_str(&self) -> Option<&str> {
        match self.untagged() {
            Self::Atom(Atom::Text(text)) | Self::Type(text) => Some(text),
            _ => None,
        }
    }

    /// Its number, if it is an integer.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// assert_eq!(Value::Atom(Atom::Int(3)).as_int(), Some(3));
    /// assert_eq!(Value::text("3").as_int(), None);
    /// ```
    pub fn as_int(&self) -> Option<i64> {
        match self.untagged() {
            Self::Atom(Atom::Int(number)) => Some(*number),
            _ => None,
        }
    }

    /// Its truth, if it is that of `+F` or `-F`.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// assert_eq!(Value::Atom(Atom::Bool(false)).as_bool(), Some(false));
    /// ```
    pub fn as_bool(&self) -> Option<bool> {
        match self.untagged() {
            Self::Atom(Atom::Bool(truth)) => Some(*truth),
            _ => None,
        }
    }

    /// Its items, if it is a list, a tuple or a set. A list in TDL is a structure.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// let list = Value::List(vec![Value::text("NP"), Value::text("PP")]);
    /// assert_eq!(list.as_list().and_then(|items| items[1].as_str()), Some("PP"));
    /// ```
    pub fn as_list(&self) -> Option<&[Value]> {
        match self.untagged() {
            Self::List(items) | Self::Sequence(SequenceKind::Tuple | SequenceKind::Set, items) => {
                Some(items)
            }
            _ => None,
        }
    }

    /// Its term, if it is a logic term.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// assert!(Value::text("sing(kim)").as_logic().is_none());
    /// ```
    pub fn as_logic(&self) -> Option<&Term> {
        match self.untagged() {
            Self::Logic(term) => Some(term),
            _ => None,
        }
    }

    /// The value without the tag or the variable that marks it as shared.
    fn untagged(&self) -> &Value {
        match self {
            Self::And(parts) if let [Self::Variable(_), value] = &parts[..] => value,
            value => value,
        }
    }
}
