//! Shows the types, rules and entries of a TDL grammar, as `tercet show` does.
//!
//! This reads the grammar's sources and expands its types, which is a part of compiling it. An
//! archive would not do: it keeps neither the text nor the constraints that parsing cannot need.
//!
//! ```
//! use tercet::tdl::{View, show};
//!
//! # let config = concat!(env!("CARGO_MANIFEST_DIR"), "/../runtime/examples/signs-config.tdl");
//! let definitions = show(config, &["cons"], &View::default())?;
//! assert_eq!(definitions[0].parents, ["list"]);
//! println!("{}", definitions[0]);
//! # Ok::<(), tercet::Error>(())
//! ```

mod compare;
mod describe;
mod print;
pub(super) mod workshop;

use std::fmt;
use std::path::{Path, PathBuf};

pub use print::to_text;
use tercet_runtime::Value;
use workshop::{Sourced, Workshop};

use crate::Error;
use crate::model::{Instance, Status, TOP};
use crate::read::tdl::{Operand, Request};
use crate::source::{FileId, Position};

/// The most names in a list, without [`View::is_full`].
const MOST_NAMES: usize = 12;

/// How much of a constraint is shown.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct View {
    /// The features that lead to the part that is shown.
    pub path: Vec<String>,
    /// The most levels of features below that.
    pub depth: Option<usize>,
    /// Show the features that have only the value that they always have, and long lists of names.
    pub is_full: bool,
    /// The encoding of files that are not Unicode, as in [`Options`](crate::Options).
    pub encoding: Option<String>,
}

/// A type, a rule or an entry. It prints as in `tercet show`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    /// Its name, in lower case.
    pub name: String,
    /// What it is, such as `type` or `lexical rule`.
    pub kind: &'static str,
    /// Its definition and then its addenda. The top and an added bound have none.
    pub statements: Vec<Statement>,
    /// The types that it names.
    pub parents: Vec<String>,
    /// The types that name it as a parent.
    pub subtypes: Vec<String>,
    /// The instances that name it.
    pub instances: Vec<String>,
    /// All that it says and inherits, as far as the view goes. [`to_text`] writes it in TDL.
    pub constraint: Value,
    view: View,
}

/// A definition or an addendum in a source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// Its file.
    pub path: PathBuf,
    /// Its first line, from 1.
    pub line: u32,
    /// Its text, from the name to the full stop.
    pub text: String,
}

/// What has each of `names` in the grammar of `config`. A type and an instance may share one.
///
/// It is an error if nothing has a name, or if one of them has no value at the view's path.
pub fn show(
    config: impl AsRef<Path>,
    names: &[impl AsRef<str>],
    view: &View,
) -> Result<Vec<Definition>, Error> {
    let names = Vec::from_iter(names.iter().map(|name| name.as_ref().to_lowercase()));
    let request = Request { names: names.clone(), ..Request::default() };
    Sourced::read(config.as_ref(), request, &[], view.encoding.clone(), |sourced| {
        let (mut definitions, mut operands) = (Vec::new(), Vec::new());
        for name in &names {
            let found = sourced.named(name, view);
            if found.is_empty() {
                let types = sourced.grammar.types.iter().map(|it| &*it.name);
                let known =
                    Vec::from_iter(sourced.instances().iter().map(|it| &*it.name).chain(types));
                return Err(sourced.sources.error(&[Request::unknown(name, FileId(0), &known)]));
            }
            for (definition, operand) in found {
                definitions.push(definition);
                operands.push((operand, Position::default()));
            }
        }
        sourced.work_on(&operands, |workshop: &mut Workshop| {
            for (number, definition) in definitions.iter_mut().enumerate() {
                definition.constraint = workshop.expanded(number, view).map_err(|problem| {
                    Error::plain(&format!(
                        "the {} `{}` {problem}",
                        definition.kind, definition.name
                    ))
                })?;
            }
            Ok(definitions)
        })?
    })
}

impl Sourced {
    /// The type and the instances that have `name`, still without their constraints.
    fn named(&self, name: &str, view: &View) -> Vec<(Definition, Operand)> {
        let definition = |kind, status: Option<Status>, parents| {
            let quotations = self.request.quotations.iter();
            let own = quotations.filter(|it| *it.name == *name && it.status == status);
            let statements = own.map(|it| Statement {
                path: self.sources.path(it.position.file).to_owned(),
                line: it.position.line,
                text: it.text.clone(),
            });
            Definition {
                name: name.into(),
                kind,
                statements: statements.collect(),
                parents,
                subtypes: Vec::new(),
                instances: Vec::new(),
                constraint: Value::Any,
                view: view.clone(),
            }
        };
        let mut found = Vec::new();
        if let Some(ty) = self.types.named(name) {
            let written = self.types.definition(ty).map(|at| &self.grammar.types[at]);
            let (kind, parents) = match written {
                Some(it) if it.parents.is_empty() => ("type", vec![TOP.into()]),
                Some(it) => ("type", it.parents.iter().map(|name| name.to_string()).collect()),
                None if name == TOP => ("type", Vec::new()),
                None => {
                    let above = describe::written_types(&self.types, ty).into_iter();
                    (
                        "added greatest lower bound",
                        above.map(|it| self.types.name(it).into()).collect(),
                    )
                }
            };
            let subtypes = self.grammar.types.iter().filter(|it| {
                it.parents.iter().any(|parent| **parent == *name)
                    || it.parents.is_empty() && name == TOP
            });
            let instances = self.instances().iter().filter(|it| types_of(it).any(|it| it == name));
            let definition = Definition {
                subtypes: subtypes.map(|it| it.name.to_string()).collect(),
                instances: instances.map(|it| it.name.to_string()).collect(),
                ..definition(kind, None, parents)
            };
            let description = if name == TOP { Value::Any } else { Value::Type(name.into()) };
            found.push((definition, Operand::Description(description)));
        }
        for (number, it) in self.instances().iter().enumerate().filter(|(_, it)| *it.name == *name)
        {
            let parents = types_of(it).map(String::from).collect();
            let definition = definition(kind(it.status), Some(it.status), parents);
            found.push((definition, Operand::Instance(number)));
        }
        found
    }
}

/// The types that `instance` names at its top.
fn types_of(instance: &Instance) -> impl Iterator<Item = &str> {
    let conjuncts = match &instance.description {
        Value::And(parts) => &parts[..],
        only => std::slice::from_ref(only),
    };
    conjuncts.iter().filter_map(|it| if let Value::Type(name) = it { Some(&**name) } else { None })
}

fn kind(status: Status) -> &'static str {
    match status {
        Status::Entry => "entry",
        Status::GenericEntry => "generic entry",
        Status::Rule => "rule",
        Status::LexicalRule => "lexical rule",
        Status::TokenMappingRule => "token mapping rule",
        Status::LexicalFilteringRule => "lexical filtering rule",
        Status::IdiomRule => "idiom rule",
        Status::Label => "node label",
        Status::Other => "instance",
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.name, self.kind)?;
        let lists = [
            ("parents", &self.parents),
            ("subtypes", &self.subtypes),
            ("instances", &self.instances),
        ];
        for (title, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            let shown = if self.view.is_full { names.len() } else { names.len().min(MOST_NAMES) };
            write!(f, "  {title}: {}", names[..shown].join(", "))?;
            match names.len() - shown {
                0 => writeln!(f)?,
                more => writeln!(f, " and {more} more")?,
            }
        }
        for (number, Statement { path, line, text }) in self.statements.iter().enumerate() {
            let verb = if number == 0 { "Defined" } else { "Extended" };
            writeln!(f, "\n{verb} at {}:{line}:", path.display())?;
            indented(f, text)?;
            writeln!(f)?;
        }
        match &self.view.path[..] {
            [] => writeln!(f, "\nExpanded:")?,
            path => writeln!(f, "\nExpanded, at {}:", path.join(".").to_uppercase())?,
        }
        indented(f, &to_text(&self.constraint))
    }
}

/// Writes `text` two columns in, and without the control characters that a terminal obeys.
fn indented(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let lines = text.lines().map(|line| {
        let line = line.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
        format!("  {line}").trim_end().to_owned()
    });
    f.write_str(&Vec::from_iter(lines).join("\n"))
}
