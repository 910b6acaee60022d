//! Reads the statements of TDL files: environments, includes, definitions and addenda.
//!
//! As in ACE and the LKB, a second definition of a name replaces the first, with a warning.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use tercet_runtime::{Name, Value};

use super::config::Config;
use super::files::Files;
use super::lex::{Lexer, Token, unescape};
use super::names::Names;
use super::spelling::{LetterSets, Patterns};
use super::terms::{Body, Notation, Owner, Tokens, all, lower};
use crate::model::{Instance, Status, TypeDefinition};
use crate::source::Fault;
use crate::source::Position;

const STOP: Token<'_> = Token::Mark('.');

/// What the definitions between a `:begin` and its `:end` are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Environment {
    Types,
    Instances(Status),
    /// Instances that only generation uses.
    Ignored,
    /// Instances of a kind that is not supported, and its name.
    Refused(&'static str),
}

/// All that the TDL files define.
pub(super) struct Definitions {
    pub types: IndexMap<Name, TypeDefinition, FxBuildHasher>,
    pub instances: IndexMap<(Status, Name), (Instance, Option<Patterns>), FxBuildHasher>,
    pub letter_sets: LetterSets,
    pub names: Names,
    /// Addenda wait until the end, since they may come before their type.
    addenda: Vec<TypeDefinition>,
    notation: Notation,
    environments: Vec<(Environment, Position)>,
}

impl Definitions {
    /// Reads the file that `grammar-top` names, and all that it includes.
    pub fn read(config: &Config, files: &mut Files<'_>) -> Self {
        let mut definitions = Self {
            types: IndexMap::default(),
            instances: IndexMap::default(),
            letter_sets: LetterSets::default(),
            names: Names::default(),
            addenda: Vec::new(),
            notation: Notation::new(config, files.options.nesting()),
            environments: Vec::new(),
        };
        if let Some(top) = config.words("grammar-top").first() {
            definitions.include(&top.text, top.position, files);
        }
        for &(_, position) in &definitions.environments {
            files.error(position, "this `:begin` has no `:end`");
        }
        definitions
    }

    /// Adds the addenda to their types, and reports undefined names.
    pub fn check(&mut self, files: &mut Files<'_>) {
        for addendum in self.addenda.drain(..) {
            if let Some(definition) = self.types.get_mut(&addendum.name) {
                definition.parents.extend(addendum.parents);
                definition.constraints.extend(addendum.constraints);
            }
        }
        files.errors.extend(self.names.faults());
    }

    fn include(&mut self, name: &str, from: Position, files: &mut Files<'_>) {
        let path = files.resolve_tdl(name, from);
        files.with(&path, from, |files, file, text| {
            let mut tokens = Tokens { lexer: Lexer::new(file, text), next: STOP };
            while tokens.next != Token::End {
                let advanced = tokens.advance();
                let start = tokens.lexer.start;
                if let Err(fault) = advanced.and_then(|()| self.statement(&mut tokens, files)) {
                    files.errors.push(fault);
                    recover(&mut tokens, start);
                }
            }
        });
    }

    /// Reads a statement, and stops at its last token.
    fn statement(&mut self, tokens: &mut Tokens<'_>, files: &mut Files<'_>) -> Result<(), Fault> {
        let position = tokens.lexer.here();
        match tokens.next {
            Token::End => return Ok(()),
            Token::Mark('%') => return self.letter_sets.define(&mut tokens.lexer),
            Token::Name(name) => self.definition(&lower(name), position, tokens, files)?,
            Token::Keyword(word) if lower(word) == "include" => {
                tokens.advance()?;
                let Token::Text(name) = tokens.next else {
                    return Err(tokens.unexpected("a file name in quotes"));
                };
                self.include(&unescape(name), tokens.lexer.here(), files);
                tokens.advance()?;
            }
            Token::Keyword(word) if lower(word) == "begin" => {
                let environment = match is_type_environment(tokens)? {
                    true => Environment::Types,
                    false => status(tokens, files)?,
                };
                self.environments.push((environment, position));
            }
            Token::Keyword(word) if lower(word) == "end" => {
                let open = self.environments.pop();
                let ends_types = is_type_environment(tokens)?;
                if open.is_none_or(|(open, _)| (open == Environment::Types) != ends_types) {
                    files.error(position, "this `:end` matches no `:begin`");
                }
            }
            _ => return Err(tokens.unexpected("a definition, `:include`, `:begin` or `:end`")),
        }
        match tokens.next {
            STOP => Ok(()),
            _ => Err(tokens.unexpected("`.`")),
        }
    }

    fn definition(
        &mut self,
        name: &str,
        position: Position,
        tokens: &mut Tokens<'_>,
        files: &mut Files<'_>,
    ) -> Result<(), Fault> {
        tokens.advance()?;
        let is_addendum = tokens.take(Token::Add)?;
        if !is_addendum {
            tokens.expect(Token::Define, "`:=` or `:+`")?;
        }
        let environment = self.environment(name, position, files);
        let mut patterns = None;
        if tokens.next == Token::Mark('%') {
            if !matches!(
                environment,
                Environment::Instances(Status::LexicalRule) | Environment::Ignored
            ) {
                let fault =
                    Fault::new(tokens.lexer.here(), "only a lexical rule can have an affix");
                return Err(fault.help("define it under `:begin :instance :status lex-rule.`"));
            }
            patterns = Some(Patterns::read(&mut tokens.lexer)?);
            tokens.advance()?;
        }
        let mut dropped = Names::default();
        let (owner, names) = match environment {
            Environment::Types => (Owner::Type, &mut self.names),
            Environment::Instances(_) => (Owner::Instance, &mut self.names),
            _ => (Owner::Ignored, &mut dropped),
        };
        let conjuncts =
            Body::new(tokens, names, &self.notation, owner, name).conjuncts(is_addendum)?;
        if tokens.next != STOP {
            return Err(tokens.unexpected(&format!("`&`, or the `.` that ends `{name}`")));
        }
        let earlier = match environment {
            Environment::Types => self.add_type(name, position, conjuncts, is_addendum)?,
            Environment::Instances(_) if is_addendum => {
                let message = format!("`:+` adds to a type, but `{name}` is among instances");
                return Err(Fault::new(position, message));
            }
            Environment::Instances(status) => {
                let instance = Instance {
                    name: name.into(),
                    status,
                    description: all(conjuncts),
                    position,
                    is_spelling_rule: patterns.is_some(),
                    is_spanning_only: false,
                };
                let key = (status, instance.name.clone());
                let earlier = self.instances.insert(key, (instance, patterns));
                earlier.map(|(earlier, _)| earlier.position)
            }
            _ => None,
        };
        if let Some(earlier) = earlier {
            let earlier = files.sources.place(earlier);
            files.warn(
                position,
                format!("this definition of `{name}` replaces the one at {earlier}"),
            );
        }
        Ok(())
    }

    /// The environment of a definition. One that allows none is reported once, and then ignored.
    fn environment(
        &mut self,
        name: &str,
        position: Position,
        files: &mut Files<'_>,
    ) -> Environment {
        match self.environments.last_mut() {
            Some((environment, _)) => {
                if let Environment::Refused(what) = *environment {
                    files.error(position, format!("{what}, such as `{name}`, are not supported"));
                    *environment = Environment::Ignored;
                }
                *environment
            }
            None => {
                let message = format!("`{name}` is defined outside `:begin` and `:end`");
                let help =
                    "put it, or its `:include`, after `:begin :type.` or `:begin :instance.`";
                if files.errors.last().is_none_or(|last| last.help.as_deref() != Some(help)) {
                    files.errors.push(Fault::new(position, message).help(help));
                }
                Environment::Ignored
            }
        }
    }

    /// Records a type or an addendum, and returns the position of a definition that it replaces.
    fn add_type(
        &mut self,
        name: &str,
        position: Position,
        mut conjuncts: Vec<Value>,
        is_addendum: bool,
    ) -> Result<Option<Position>, Fault> {
        if self.notation.is_top(name) {
            let message = format!("the top type `{name}` can have no parent or constraint");
            return conjuncts.first().map_or(Ok(None), |_| Err(Fault::new(position, message)));
        }
        let mut parents = Vec::new();
        conjuncts.retain(|conjunct| {
            if let Value::Type(parent) = conjunct {
                parents.push(parent.clone());
            }
            !matches!(conjunct, Value::Type(_))
        });
        let constraint = (!conjuncts.is_empty()).then(|| (all(conjuncts), position));
        let definition = TypeDefinition {
            name: match is_addendum {
                true => self.names.types.mention(name, || (position, "before `:+`".into())),
                false => self.names.types.define(name),
            },
            parents,
            constraints: Vec::from_iter(constraint),
            position,
        };
        if is_addendum {
            self.addenda.push(definition);
            return Ok(None);
        }
        let earlier = self.types.insert(definition.name.clone(), definition);
        Ok(earlier.map(|earlier| earlier.position))
    }
}

/// Reads the `:type` or `:instance` after the current token.
fn is_type_environment(tokens: &mut Tokens<'_>) -> Result<bool, Fault> {
    tokens.advance()?;
    let is_types = match tokens.next {
        Token::Keyword(word) if lower(word) == "type" => true,
        Token::Keyword(word) if lower(word) == "instance" => false,
        _ => return Err(tokens.unexpected("`:type` or `:instance`")),
    };
    tokens.advance()?;
    Ok(is_types)
}

/// Reads the `:status` of an environment of instances, if it has one.
fn status(tokens: &mut Tokens<'_>, files: &mut Files<'_>) -> Result<Environment, Fault> {
    if !matches!(tokens.next, Token::Keyword(word) if lower(word) == "status") {
        return Ok(Environment::Instances(Status::Other));
    }
    tokens.advance()?;
    let Token::Name(status) = tokens.next else {
        return Err(tokens.unexpected("a status such as `rule`"));
    };
    let environment = match &*lower(status) {
        "lex-entry" => Environment::Instances(Status::Entry),
        "rule" => Environment::Instances(Status::Rule),
        "lex-rule" => Environment::Instances(Status::LexicalRule),
        "instance" | "root" | "label" => Environment::Instances(Status::Other),
        "generic-lex-entry" => {
            Environment::Refused("generic lexical entries (`generic-lex-entry`)")
        }
        "token-mapping-rule" => Environment::Refused("token mapping rules (`token-mapping-rule`)"),
        "lexical-filtering-rule" => {
            Environment::Refused("lexical filtering rules (`lexical-filtering-rule`)")
        }
        "post-generation-mapping-rule" => Environment::Ignored,
        _ => {
            let message =
                format!("the status `{status}` is unknown, so its instances can only be roots");
            let fault = Fault::new(tokens.lexer.here(), message);
            files.warnings.push(fault.help("the parser uses `lex-entry`, `lex-rule` and `rule`"));
            Environment::Instances(Status::Other)
        }
    };
    tokens.advance()?;
    Ok(environment)
}

/// After a fault in the statement at byte `start`, moves to just before the next statement.
fn recover(tokens: &mut Tokens<'_>, start: usize) {
    let mut name = None;
    while tokens.next != Token::End {
        let here = tokens.lexer.start;
        let resume = match tokens.next {
            Token::Define | Token::Add => name,
            Token::Keyword("begin" | "end" | "include") => Some(here),
            _ => None,
        };
        if let Some(resume) = resume.filter(|&resume| resume > start) {
            (tokens.lexer.at, tokens.next) = (resume, STOP);
            return;
        }
        name = matches!(tokens.next, Token::Name(_)).then_some(here);
        // A string that is never closed is most likely a consequence of the fault.
        let _ = tokens.advance();
    }
}
