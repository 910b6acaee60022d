//! Minimal Recursion Semantics: the meaning that a TDL grammar gives a reading.
//!
//! ```
//! use tercet_runtime::mrs::Argument;
//!
//! # let archive = tercet_runtime::Archive::open("examples/signs.tca")?;
//! let forest = tercet_runtime::Parser::new(&archive).parse("owls hoot")?;
//! let mrs = forest.semantics().expect("the grammar has MRS").next().expect("a parse")?;
//! let hoot = &mrs.relations[0];
//! assert_eq!(hoot.predicate.name, "_hoot_v_rel");
//! let Some(&Argument::Variable(subject)) = hoot.argument("ARG1") else { panic!() };
//! assert_eq!(mrs[subject].property("NUM"), Some("pl"));
//! println!("{mrs}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod read;
mod write;

use std::ops::{Index, Range};

pub(crate) use write::Layout;

/// The semantics of one reading.
///
/// It prints as one line of SimpleMRS. With `{:#}` each predicate has its span, as in ACE:
/// `<0:4>`, or `<-1:-1>` if it has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mrs {
    /// The handle of the whole.
    pub top: Option<VariableId>,
    /// The variable that the whole is about.
    pub index: Option<VariableId>,
    /// The relations, in the grammar's order.
    pub relations: Vec<Relation>,
    /// `HCONS`, such as `h0 qeq h1`.
    pub handle_constraints: Vec<Constraint>,
    /// `ICONS`, such as `e2 focus x3`, if the grammar enables them.
    pub individual_constraints: Option<Vec<Constraint>>,
    /// The variables, in the order of their numbers.
    pub variables: Vec<Variable>,
}

/// The number of a variable, which indexes its [`Mrs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub usize);

/// A handle, an event, an instance or the like, as the grammar's VPM presents it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its sort, such as `h`, `e` or `x`.
    pub sort: String,
    /// Its properties with their values, such as `NUM` and `pl`.
    pub properties: Vec<(String, String)>,
}

/// An elementary predication.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Relation {
    /// What it says.
    pub predicate: Symbol,
    /// The characters of the sentence that it comes from. Token mapping provides them.
    pub span: Option<Range<usize>>,
    /// Its handle.
    pub label: VariableId,
    /// Its roles, each with its value.
    pub arguments: Vec<(String, Argument)>,
}

/// A string or a type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its text, without quotes.
    pub name: String,
    /// Whether SimpleMRS writes it in quotes.
    pub is_quoted: bool,
}

/// The value of a role.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    /// A variable.
    Variable(VariableId),
    /// A constant, such as the name in `CARG`.
    Constant(Symbol),
}

/// A constraint between two variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// The variable on the left.
    pub left: VariableId,
    /// Its kind, such as `qeq`.
    pub relation: String,
    /// The variable on the right.
    pub right: VariableId,
}

impl Index<VariableId> for Mrs {
    type Output = Variable;

    fn index(&self, variable: VariableId) -> &Variable {
        &self.variables[variable.0]
    }
}

impl Variable {
    /// The value of the property `name`.
    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties.iter().find_map(|(own, value)| (own == name).then_some(&**value))
    }
}

impl Relation {
    /// The value of the role `name`.
    pub fn argument(&self, name: &str) -> Option<&Argument> {
        self.arguments.iter().find_map(|(own, value)| (own == name).then_some(value))
    }
}
