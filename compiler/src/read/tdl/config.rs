//! Reads ACE's configuration: statements `key := word word ….`, of which the last for a key holds.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::files::Files;
use super::lex::{Lexer, Token, unescape};
use crate::source::Fault;
use crate::source::{FileId, Position};

/// A word of a value, quoted or not. A path is relative to the file that it is written in.
pub(super) struct Word {
    pub text: String,
    pub position: Position,
}

pub(super) struct Setting {
    pub words: Vec<Word>,
    /// Where the key is written.
    pub position: Position,
}

pub(super) struct Config {
    pub settings: IndexMap<String, Setting, FxBuildHasher>,
    pub file: FileId,
}

impl Config {
    /// Reads `file`, unless it is malformed or no configuration.
    pub fn read(files: &mut Files<'_>, file: FileId) -> Option<Self> {
        let mut config = Self { settings: IndexMap::default(), file };
        let text = files.sources.text(file);
        config.statements(files, file, &text);
        let is_config = config.get("grammar-top").is_some()
            || text.contains("grammar-top")
            || config.settings.keys().any(|key| super::keys::is_known(key))
            || (config.settings.is_empty() && text.contains(":config"));
        if !is_config {
            let message = "this file is not an ACE configuration: it does not set `grammar-top`";
            let help = "a TDL grammar is compiled from its configuration, usually `ace/config.tdl`";
            files.errors = vec![Fault::new(Position::of_file(file), message).help(help)];
        }
        files.errors.is_empty().then_some(config)
    }

    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.settings.get(key)
    }

    /// The value of `key`, which is empty if it is not set.
    pub fn words(&self, key: &str) -> &[Word] {
        self.get(key).map_or(&[], |setting| &setting.words)
    }

    /// The one word of `key`, in lower case.
    pub fn name(&self, key: &str, default: &str) -> String {
        let word = self.words(key).first();
        word.map_or(default, |word| &word.text).to_lowercase()
    }

    pub fn is_on(&self, key: &str, default: bool) -> bool {
        switch(&self.name(key, "")).unwrap_or(default)
    }

    fn statements(&mut self, files: &mut Files<'_>, file: FileId, text: &str) {
        let mut lexer = Lexer::new(file, text);
        loop {
            let outcome = match lexer.token() {
                Ok(Token::End) => return,
                Ok(token) => self.statement(token, &mut lexer, files),
                Err(fault) => Err(fault),
            };
            if let Err(fault) = outcome {
                files.errors.push(fault);
                lexer.at += lexer.rest().find('\n').unwrap_or(lexer.rest().len());
            }
        }
    }

    fn statement(
        &mut self,
        first: Token<'_>,
        lexer: &mut Lexer<'_>,
        files: &mut Files<'_>,
    ) -> Result<(), Fault> {
        let position = lexer.here();
        match first {
            Token::Keyword("include") | Token::Name("include") => {
                for word in words(lexer, position)? {
                    let path = files.resolve_tdl(&word.text, position);
                    files.with(&path, word.position, |files, file, text| {
                        self.statements(files, file, text);
                    });
                }
            }
            Token::Keyword("begin" | "end") => {
                if words(lexer, position)?.first().is_none_or(|word| word.text != ":config") {
                    let message = "a configuration cannot hold types or instances";
                    let help = "move them to the file that `grammar-top` names";
                    return Err(Fault::new(position, message).help(help));
                }
            }
            Token::Name(key) if lexer.token()? == Token::Define => {
                let words = words(lexer, position)?;
                self.settings.insert(key.to_lowercase(), Setting { words, position });
            }
            _ => {
                return Err(Fault::new(position, "expected a setting such as `key := value.`"));
            }
        }
        Ok(())
    }
}

/// Whether a word in lower case means on or off.
pub(super) fn switch(word: &str) -> Option<bool> {
    match word {
        "yes" | "true" | "t" | "on" | "enabled" => Some(true),
        "no" | "false" | "f" | "nil" | "off" | "disabled" => Some(false),
        _ => None,
    }
}

/// Reads the words up to a full stop. Paths hold dots too, so only one that ends a word counts.
fn words(lexer: &mut Lexer<'_>, statement: Position) -> Result<Vec<Word>, Fault> {
    let mut words = Vec::new();
    loop {
        lexer.skip_space()?;
        let (position, rest) = (lexer.here(), lexer.rest());
        if rest.starts_with('"') {
            if let Token::Text(text) = lexer.token()? {
                let text = unescape(text);
                words.push(Word { text, position });
            }
            continue;
        }
        let end =
            rest.find(|letter: char| letter.is_whitespace() || letter == ';' || letter == '"');
        let word = &rest[..end.unwrap_or(rest.len())];
        lexer.at += word.len();
        if word.is_empty() || word.contains(":=") {
            return Err(Fault::new(statement, "this setting does not end with `.`"));
        }
        let last = word.strip_suffix('.');
        let text = last.unwrap_or(word).to_owned();
        words.extend((!text.is_empty()).then_some(Word { text, position }));
        if last.is_some() {
            return Ok(words);
        }
    }
}
