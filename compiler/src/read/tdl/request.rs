//! What a tool wants of a TDL grammar's text besides the model: the statements about some names,
//! and descriptions that are read with the grammar's types. Compiling asks for neither.

use tercet_runtime::{Name, Value};

use super::config::Config;
use super::conjunction::all;
use super::definitions::Definitions;
use super::files::Files;
use super::names::suggest;
use super::notation::{Notation, lower};
use super::statements::{Environment, Part, Written};
use super::terms::{Body, Owner};
use crate::model::{Inference, Status};
use crate::source::{Fault, FileId, Position};

/// The questions, which reading fills in with the answers.
#[derive(Default)]
pub(crate) struct Request {
    /// The names whose statements are wanted, in lower case.
    pub names: Vec<String>,
    /// The files that each hold a description.
    pub operands: Vec<FileId>,

    pub quotations: Vec<Quotation>,
    pub descriptions: Vec<(Operand, Position)>,
    /// The types that `< a >` and `< >` stand for.
    pub list_types: [String; 2],
}

/// A definition or an addendum, as it is written.
pub(crate) struct Quotation {
    pub name: Name,
    /// That of an instance. A type has none.
    pub status: Option<Status>,
    pub position: Position,
    pub text: String,
}

/// What an operand says.
pub(crate) enum Operand {
    Description(Value),
    /// It is only the name of the instance with this number.
    Instance(usize),
}

impl Request {
    /// Keeps the statements of `name`, if they are wanted.
    pub(super) fn quote(&mut self, (environment, name): &(Environment, Name), written: &Written) {
        let status = match *environment {
            Environment::Types => None,
            Environment::Instances(status) => Some(status),
            Environment::Unknown => Some(Status::Other),
            _ => return,
        };
        if self.names.iter().any(|wanted| **wanted == **name) {
            let parts = written.definition.iter().chain(&written.addenda);
            self.quotations.extend(parts.map(|part| {
                let (name, position, text) = (name.clone(), part.position, statement(part));
                Quotation { name, status, position, text }
            }));
        }
    }

    /// Reads the operands. A name that the grammar lacks is left for `Names::faults`.
    pub(super) fn read_operands(
        &mut self,
        definitions: &mut Definitions,
        config: &Config,
        files: &mut Files<'_>,
    ) {
        let notation = Notation::new(config, files.options.nesting());
        for &file in &self.operands {
            let (text, start) = (files.sources.text(file), Position { file, line: 1, column: 1 });
            let body = text.trim_end().trim_end_matches('.');
            let name = lower(body.trim_start());
            let instance = definitions.instances.iter().position(|(it, _)| *it.name == *name);
            if let Some(number) =
                instance.filter(|_| definitions.names.types.defined(&name).is_none())
            {
                self.descriptions.push((Operand::Instance(number), start));
                continue;
            }
            let (bytes, gaps) = (0..body.len(), Vec::new());
            let part = Part { text: text.clone(), bytes, start, gaps, position: start };
            let (owner, names) = (Owner::Instance(Inference::Everywhere), &mut definitions.names);
            match Body::new(&part, 0, "operand", owner, names, &notation).conjuncts(&mut Vec::new())
            {
                Ok(parts) => {
                    self.descriptions.push((Operand::Description(all(parts)), start));
                }
                Err(fault) => {
                    // A definition ends in a full stop, which an operand lacks.
                    let message = fault.message.replace("found `.`", "found the end");
                    files.errors.push(Fault { message, ..fault });
                }
            }
        }
        self.list_types = [notation.cons, notation.null];
    }

    /// The fault that `name` is none of those `known` to the grammar whose configuration is `file`.
    pub fn unknown(name: &str, file: FileId, known: &[&str]) -> Fault {
        const MOST_LONGER: usize = 8;
        let message = format!("the grammar has no type, rule or entry named `{name}`");
        let fault = Fault::new(Position::of_file(file), message);
        // An entry is mostly named by its word and a suffix, as `dog_n1` is.
        let is_longer =
            |it: &&&str| it.strip_prefix(name).is_some_and(|it| it.starts_with(['_', '-']));
        let longer = known.iter().filter(is_longer).take(MOST_LONGER).map(|it| format!("`{it}`"));
        match Vec::from_iter(longer).join(", ") {
            none if none.is_empty() => {
                let fault = fault.help("`tercet lookup` gives the names of a word's entries");
                suggest(fault, name, known.iter().copied())
            }
            longer => fault.help(format!("these names start with it: {longer}")),
        }
    }
}

/// The text of `part` from its name to its full stop.
fn statement(part: &Part) -> String {
    let Position { line, column, .. } = part.position;
    let before = part.text.split_inclusive('\n').take(line as usize - 1).map(str::len).sum();
    let indent = part.text[before..].chars().take(column as usize - 1).map(char::len_utf8);
    part.text[before + indent.sum::<usize>()..=part.bytes.end].to_owned()
}
