//! Parses the statements that hold into types and instances.

use rayon::prelude::*;
use tercet_runtime::{Name, Value};

use super::config::Config;
use super::conjunction::all;
use super::files::Files;
use super::names::Names;
use super::notation::Notation;
use super::spelling::Patterns;
use super::statements::{Environment, Part, Written};
use super::terms::{Body, Owner};
use crate::model::{Instance, Status, TypeDefinition};
use crate::source::Fault;

/// All that the TDL files define.
#[derive(Default)]
pub(super) struct Definitions {
    pub types: Vec<TypeDefinition>,
    pub instances: Vec<(Instance, Option<Patterns>)>,
    pub names: Names,
}

impl Definitions {
    /// Parses what is `written`. Types come first, since they say which features there are.
    pub fn parse(
        written: impl Iterator<Item = ((Environment, Name), Written)>,
        config: &Config,
        files: &mut Files<'_>,
    ) -> Self {
        let notation = &Notation::new(config, files.options.nesting());
        let mut this = Self::default();
        let (types, instances): (Vec<_>, Vec<_>) =
            written.partition(|((environment, _), _)| *environment == Environment::Types);
        for ((_, name), written) in types {
            ignore_patterns(&written, files);
            if let Err(fault) = this.add_type(&name, &written, notation, files) {
                files.errors.push(fault);
            }
        }
        let is_listed =
            |key, name: &str| config.words(key).iter().any(|word| word.text.to_lowercase() == name);
        let ahead = parse_ahead(&instances, &this.names, notation);
        for (((environment, name), written), ahead) in instances.into_iter().zip(ahead) {
            let status = match environment {
                // Its paths are data for ACE's quick check, and need not be a sign's.
                Environment::Instances(Status::Other)
                    if is_listed("quickcheck-instance", &name) =>
                {
                    continue;
                }
                Environment::Instances(status) => status,
                Environment::Unknown if is_listed("parsing-roots", &name) => Status::Other,
                _ => continue,
            };
            if let Err(fault) = this.add_instance(name, status, (written, ahead), notation, files) {
                files.errors.push(fault);
            }
        }
        this
    }

    fn add_type(
        &mut self,
        name: &str,
        written: &Written,
        notation: &Notation,
        files: &mut Files<'_>,
    ) -> Result<(), Fault> {
        let (mut parents, mut constraints) = (Vec::new(), Vec::new());
        for (number, part) in parts(written) {
            let body = Body::new(part, number, name, Owner::Type, &mut self.names, notation);
            let mut conjuncts = body.conjuncts(&mut files.warnings)?;
            if notation.is_top(name) && !conjuncts.is_empty() {
                let message = format!("the top type `{name}` can have no parent or constraint");
                return Err(Fault::new(part.position, message));
            }
            conjuncts.retain(|conjunct| {
                if let Value::Type(parent) = conjunct {
                    parents.push(parent.clone());
                }
                !matches!(conjunct, Value::Type(_))
            });
            constraints.extend((!conjuncts.is_empty()).then(|| (all(conjuncts), part.position)));
        }
        match (&written.definition, written.addenda.first()) {
            _ if notation.is_top(name) => {}
            (Some(Part { position, .. }), _) => {
                let name = self.names.types.define(name);
                self.types.push(TypeDefinition { name, parents, constraints, position: *position });
            }
            (None, Some(addendum)) => {
                self.names.types.mention(name, || (addendum.position, "before `:+`".into()));
            }
            (None, None) => {}
        }
        Ok(())
    }

    fn add_instance(
        &mut self,
        name: Name,
        status: Status,
        (written, ahead): (Written, Option<Vec<Value>>),
        notation: &Notation,
        files: &mut Files<'_>,
    ) -> Result<(), Fault> {
        let Some(Part { position, .. }) = written.definition else {
            let message =
                format!("`:+` adds to `{name}`, but no instance of this status is named so");
            return written
                .addenda
                .first()
                .map_or(Ok(()), |it| Err(Fault::new(it.position, message)));
        };
        let conjuncts = match ahead {
            Some(conjuncts) => conjuncts,
            None => conjuncts(
                (&name, status),
                &written,
                &mut self.names,
                notation,
                &mut files.warnings,
            )?,
        };
        let patterns = match status {
            Status::LexicalRule => written.patterns.map(|(patterns, _)| patterns).transpose()?,
            _ => {
                ignore_patterns(&written, files);
                None
            }
        };
        let first_type = conjuncts.iter().find_map(|conjunct| match conjunct {
            Value::Type(name) => Some(name.clone()),
            _ => None,
        });
        let instance = Instance {
            name,
            spelling: written.spelling,
            status,
            first_type,
            description: all(conjuncts),
            position,
            is_spelling_rule: patterns.is_some(),
            is_spanning_only: false,
        };
        self.instances.push((instance, patterns));
        Ok(())
    }
}

/// The conjuncts of the definition of an instance, and of its addenda.
fn conjuncts(
    (name, status): (&str, Status),
    written: &Written,
    names: &mut Names,
    notation: &Notation,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Value>, Fault> {
    let (owner, mut conjuncts) = (Owner::Instance(status.inference()), Vec::new());
    for (number, part) in parts(written) {
        conjuncts.append(
            &mut Body::new(part, number, name, owner, names, notation).conjuncts(warnings)?,
        );
    }
    Ok(conjuncts)
}

/// Parses instances on all threads. One that has a fault or a new name gets `None`, and is parsed
/// in its turn: so what is reported does not depend on the threads.
fn parse_ahead(
    instances: &[((Environment, Name), Written)],
    names: &Names,
    notation: &Notation,
) -> Vec<Option<Vec<Value>>> {
    let parse = |names: &mut Names, ((environment, name), written): &((Environment, Name), _)| {
        let (known, mut warnings) = (names.count(), Vec::new());
        let &Environment::Instances(status) = environment else { return None };
        let parsed = conjuncts((name, status), written, names, notation, &mut warnings);
        parsed.ok().filter(|_| warnings.is_empty() && names.count() == known)
    };
    instances.par_iter().with_min_len(2_048).map_init(|| names.copy(), parse).collect()
}

/// The definition, which is number 0, and the addenda.
fn parts(written: &Written) -> impl Iterator<Item = (usize, &Part)> {
    written.definition.iter().map(|part| (0, part)).chain((1..).zip(&written.addenda))
}

fn ignore_patterns(written: &Written, files: &mut Files<'_>) {
    if let Some((_, position)) = written.patterns {
        let message = "this `%` line is ignored: only a lexical rule can have an affix";
        let help = "define the rule under `:begin :instance :status lex-rule.`";
        files.warnings.push(Fault::new(position, message).help(help));
    }
}
