//! Splits TDL files into statements, and follows their environments and includes.
//!
//! No body is parsed here. ACE first collects the text of every definition, so a mistake does not
//! matter in one that a later definition replaces, or that stands where nothing reads it. What ACE
//! skips is skipped with a warning.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use tercet_runtime::Name;

use super::config::Config;
use super::files::Files;
use super::lex::{Lexer, Token, unescape};
use super::notation::lower;
use super::spelling::{LetterSets, Patterns};
use crate::model::Status;
use crate::source::{Fault, FileId, Position, Warning};

/// What the definitions between a `:begin` and its `:end` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Environment {
    Settings,
    Types,
    Instances(Status),
    /// Instances that only generation uses.
    Generation,
    /// Instances of a status that means nothing.
    Unknown,
    /// No `:begin` is open.
    Outside,
}

/// The text after a `:=` or `:+`, without its full stop.
pub(super) struct Part {
    pub text: Arc<str>,
    pub bytes: Range<usize>,
    /// Where `bytes` start.
    pub start: Position,
    /// The spelling patterns and letter sets within `bytes`.
    pub gaps: Vec<Range<usize>>,
    /// Where the name is written.
    pub position: Position,
}

/// All that is said of one name in one environment.
pub(super) struct Written {
    pub spelling: Name,
    pub definition: Option<Part>,
    pub addenda: Vec<Part>,
    pub patterns: Option<(Result<Patterns, Fault>, Position)>,
}

/// What the files of a grammar say.
pub(super) struct Statements {
    pub config: Config,
    /// By their names in lower case, in the order of their first mentions.
    pub written: IndexMap<(Environment, Name), Written, FxBuildHasher>,
    pub letter_sets: LetterSets,
    environment: Environment,
    /// The environment around each open `:begin`, and where that stands.
    outer: Vec<(Environment, Position)>,
    /// The patterns that the next definition to end will get.
    patterns: Option<(Result<Patterns, Fault>, Position)>,
    /// The last file with a definition outside any environment.
    reported_outside: Option<FileId>,
}

/// A statement that runs to the end of its file, and the cause if one is known.
struct Unfinished(Option<Fault>);

impl From<Fault> for Unfinished {
    fn from(cause: Fault) -> Self {
        Self(Some(cause))
    }
}

impl Statements {
    /// Reads the configuration `file`, and all that it includes.
    pub fn of_configuration(file: FileId, files: &mut Files<'_>) -> Self {
        let mut this = Self {
            config: Config::new(file),
            written: IndexMap::default(),
            letter_sets: LetterSets::default(),
            environment: Environment::Settings,
            outer: Vec::new(),
            patterns: None,
            reported_outside: None,
        };
        this.file(file, files);
        this.close_environments(files);
        this
    }

    /// Reads the file that the setting `key` names, if any, starting in `environment`.
    pub fn read_named(&mut self, key: &str, environment: Environment, files: &mut Files<'_>) {
        if let Some(word) = self.config.words(key).first() {
            let (name, position) = (word.text.clone(), word.position);
            self.environment = environment;
            self.include(&name, position, files);
            self.close_environments(files);
        }
    }

    fn close_environments(&mut self, files: &mut Files<'_>) {
        for (_, position) in self.outer.drain(..) {
            files.warn(position, "this `:begin` has no `:end`");
        }
    }

    fn include(&mut self, name: &str, from: Position, files: &mut Files<'_>) {
        let path = files.resolve_tdl(name, from);
        if files.exists(&path, from) {
            files.with(&path, from, |files, file, _| self.file(file, files));
        }
    }

    fn file(&mut self, file: FileId, files: &mut Files<'_>) {
        let text = files.sources.text(file);
        let mut lexer = Lexer::new(file, &text);
        while !lexer.rest().is_empty() {
            lexer.skip_space();
            let position = lexer.here();
            if let Err(Unfinished(cause)) = self.statement(&text, &mut lexer, files) {
                let message = "this statement never ends, so the rest of the file is skipped";
                let help = "end it with `.`, and close each `<` with `>`";
                files.skip(cause.unwrap_or_else(|| Fault::new(position, message).help(help)));
                break;
            }
        }
        self.patterns = None;
        lexer.oddities.into_iter().for_each(|oddity| files.skip(oddity));
    }

    fn statement(
        &mut self,
        text: &Arc<str>,
        lexer: &mut Lexer<'_>,
        files: &mut Files<'_>,
    ) -> Result<(), Unfinished> {
        let (start, position) = (lexer.at, lexer.here());
        match lexer.token()? {
            Token::End | Token::Docstring => return Ok(()),
            Token::Mark('%') => {
                self.percent(lexer, files);
                return Ok(());
            }
            Token::Keyword(word) => return self.command(&lower(word), position, lexer, files),
            Token::Name("include") if lexer.rest().trim_start().starts_with('"') => {
                return self.command("include", position, lexer, files);
            }
            _ => lexer.at = start,
        }
        let Some(name) = name_before_operator(lexer)?.filter(|name| !name.is_empty()) else {
            let message = "this statement defines no name with `:=` or `:+`, and is skipped";
            files.skip(Fault::new(position, message));
            return Ok(());
        };
        let is_addendum = lexer.token()? == Token::Add;
        if name.contains(char::is_whitespace) {
            let message = format!("all of `{name}` is taken for one name");
            files.skip(Fault::new(position, message));
        }
        if self.environment == Environment::Settings {
            let is_finished = self.config.read_setting(name, position, is_addendum, lexer, files);
            return if is_finished { Ok(()) } else { Err(Unfinished(None)) };
        }
        let (from, start) = (lexer.at, lexer.position(lexer.at));
        let (end, gaps) = self.body(lexer, files)?;
        let part = Part { text: text.clone(), bytes: from..end, start, gaps, position };
        self.record(name, part, is_addendum, files);
        Ok(())
    }

    fn record(&mut self, name: &str, part: Part, is_addendum: bool, files: &mut Files<'_>) {
        let (position, patterns) = (part.position, self.patterns.take());
        if self.environment == Environment::Outside {
            if self.reported_outside.replace(position.file) != Some(position.file) {
                let message = format!(
                    "definitions outside `:begin` and `:end`, such as `{name}`, are skipped"
                );
                let help =
                    "put it, or its `:include`, after `:begin :type.` or `:begin :instance.`";
                files.skip(Fault::new(position, message).help(help));
            }
            return;
        }
        let key = (self.environment, Name::from(&*lower(name)));
        let spelling = if *key.1 == *name { key.1.clone() } else { name.into() };
        let empty = Written { spelling, definition: None, addenda: Vec::new(), patterns: None };
        let written = self.written.entry(key).or_insert(empty);
        if is_addendum {
            return written.addenda.push(part);
        }
        written.patterns = patterns;
        if let Some(earlier) = written.definition.replace(part) {
            written.addenda.clear();
            let (name, earlier) = (lower(name), files.sources.place(earlier.position));
            let message = format!("this definition of `{name}` replaces the one at {earlier}");
            files.warnings.push(Fault::new(position, message).kind(Warning::TdlRedefinition));
        }
    }

    /// Moves past the full stop of the statement. Returns its byte, and the `%` lines before it.
    fn body(
        &mut self,
        lexer: &mut Lexer<'_>,
        files: &mut Files<'_>,
    ) -> Result<(usize, Vec<Range<usize>>), Unfinished> {
        let (mut lists, mut structures, mut gaps) = (0i64, 0i64, Vec::new());
        loop {
            lexer.skip_plain();
            match lexer.token()? {
                Token::End => return Err(Unfinished(None)),
                Token::Mark('<') | Token::OpenDifference => lists += 1,
                Token::Mark('>') | Token::CloseDifference => lists -= 1,
                Token::Mark('[') => structures += 1,
                Token::Mark(']') => structures -= 1,
                Token::Mark('%') if lexer.starts_line() || Patterns::come_next(lexer.rest()) => {
                    let start = lexer.start;
                    self.percent(lexer, files);
                    gaps.push(start..lexer.at);
                }
                Token::Mark('.') if lists == 0 => {
                    let ends = match structures {
                        ..=0 => lexer.ends_line() || starts_statement(lexer),
                        _ => lexer.ends_line() && starts_statement(lexer),
                    };
                    if ends {
                        return Ok((lexer.start, gaps));
                    }
                }
                _ => {}
            }
        }
    }

    /// Reads the letter set or the patterns that follow a `%`.
    fn percent(&mut self, lexer: &mut Lexer<'_>, files: &mut Files<'_>) {
        let (start, position) = (lexer.at, lexer.here());
        let is_read = if lexer.rest().starts_with('(') {
            self.letter_sets.define(lexer).map_err(|fault| files.errors.push(fault)).is_ok()
        } else {
            let patterns = Patterns::read(lexer);
            let is_read = patterns.is_ok();
            if let Some((_, earlier)) = self.patterns.replace((patterns, position)) {
                files.warn(earlier, "this `%` line is replaced by the next one");
            }
            is_read
        };
        if !is_read {
            lexer.at = start;
            lexer.skip_line();
        }
    }

    /// Reads the rest of a statement that starts with `:word`.
    fn command(
        &mut self,
        word: &str,
        position: Position,
        lexer: &mut Lexer<'_>,
        files: &mut Files<'_>,
    ) -> Result<(), Unfinished> {
        let mut reread = lexer.ahead();
        let (end, _) = self.body(lexer, files)?;
        let mut words = Vec::new();
        while let token = reread.token()?
            && reread.start < end
        {
            words.push((token, lower(reread.spelling()), reread.here()));
        }
        let spellings = Vec::from_iter(words.iter().map(|(_, spelling, _)| &**spelling));
        let (environment, used) = match (word, &spellings[..]) {
            ("include", _) => {
                let [(Token::Text(name), _, from)] = words[..] else {
                    let message = "this `:include` is skipped: it needs one file name in quotes";
                    files.skip(Fault::new(position, message).help("write `:include \"name\".`"));
                    return Ok(());
                };
                self.include(&unescape(name), from, files);
                return Ok(());
            }
            ("end", ended) => {
                self.end(ended.first().copied(), position, files);
                (None, 1)
            }
            ("begin", [":type", ..]) => (Some(Environment::Types), 1),
            ("begin", [":config", ..]) => (Some(Environment::Settings), 1),
            ("begin", [":instance", ":status", status, ..]) => {
                (Some(environment_of(status, words[2].2, files)), 3)
            }
            ("begin", [":instance", ..]) => (Some(Environment::Instances(Status::Other)), 1),
            _ => {
                let message = "this is no `:include`, `:begin` or `:end`, and is skipped";
                files.skip(Fault::new(position, message));
                return Ok(());
            }
        };
        if let Some(environment) = environment {
            self.outer.push((std::mem::replace(&mut self.environment, environment), position));
        }
        if let Some(&(_, _, surplus)) = words.get(used) {
            let message =
                format!("from here to the next full stop, the `:{word}` skips everything");
            files.skip(Fault::new(surplus, message).help("is a `.` missing?"));
        }
        Ok(())
    }

    fn end(&mut self, ended: Option<&str>, position: Position, files: &mut Files<'_>) {
        let expected = match self.environment {
            Environment::Settings => ":config",
            Environment::Types => ":type",
            _ => ":instance",
        };
        let open = self.outer.pop();
        if open.is_none() || ended != Some(expected) {
            files.warn(position, "this `:end` matches no `:begin`");
        }
        self.environment = open.map_or(Environment::Outside, |(outer, _)| outer);
    }
}

fn environment_of(status: &str, position: Position, files: &mut Files<'_>) -> Environment {
    Environment::Instances(match status {
        "lex-entry" => Status::Entry,
        "generic-lex-entry" => Status::GenericEntry,
        "rule" => Status::Rule,
        "lex-rule" => Status::LexicalRule,
        "token-mapping-rule" => Status::TokenMappingRule,
        "lexical-filtering-rule" => Status::LexicalFilteringRule,
        "idiom-rule" => Status::IdiomRule,
        "tree-node-label" => Status::Label,
        "instance" | "root" | "label" => Status::Other,
        "post-generation-mapping-rule" | "trigger-rule" | "fixup-rule" => {
            return Environment::Generation;
        }
        _ => {
            let message =
                format!("the status `{status}` is unknown, so its instances can only be roots");
            let fault = Fault::new(position, message);
            files.warnings.push(fault.help("the parser uses `lex-entry`, `lex-rule` and `rule`"));
            return Environment::Unknown;
        }
    })
}

/// Moves up to the next `:=`, `:<` or `:+` and returns what precedes it, which can be any text.
/// If a line ends with a full stop first, moves past that.
fn name_before_operator<'t>(lexer: &mut Lexer<'t>) -> Result<Option<&'t str>, Unfinished> {
    let (text, start) = (lexer.rest(), lexer.at);
    let mut end = start;
    loop {
        lexer.skip_space();
        if matches!(lexer.rest().as_bytes(), [b':', b'=' | b'<' | b'+', ..]) {
            return Ok(Some(&text[..end - start]));
        }
        if lexer.name().is_empty() {
            let letter = lexer.rest().chars().next().ok_or(Unfinished(None))?;
            lexer.at += letter.len_utf8();
            if letter == '.' && lexer.ends_line() {
                return Ok(None);
            }
        }
        end = lexer.at;
    }
}

/// Whether what comes next looks like a statement, or is the end of the file.
fn starts_statement(lexer: &Lexer<'_>) -> bool {
    let mut ahead = lexer.ahead();
    match ahead.token() {
        Ok(Token::End | Token::Keyword(_) | Token::Mark('%')) => true,
        Ok(Token::Name(_)) => matches!(ahead.token(), Ok(Token::Define | Token::Add)),
        _ => false,
    }
}
