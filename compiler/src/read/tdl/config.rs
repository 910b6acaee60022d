//! ACE's configuration: statements `key := word word ….`, of which the last for a key holds.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::files::Files;
use super::lex::{Lexer, Token, unescape};
use crate::source::{Fault, FileId, Position};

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
    pub fn new(file: FileId) -> Self {
        Self { settings: IndexMap::default(), file }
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

    /// The words of `key` as names of features. Those of `default` are separated by spaces.
    pub fn features(&self, key: &str, default: &str) -> Vec<String> {
        let upper = |text: &str| Vec::from_iter(text.split_whitespace().map(str::to_uppercase));
        match self.get(key) {
            Some(setting) => setting.words.iter().flat_map(|word| upper(&word.text)).collect(),
            None => upper(default),
        }
    }

    /// Whether `key` is on. Any value that does not say so means that it is off.
    pub fn is_on(&self, key: &str, default: bool) -> bool {
        self.get(key).map_or(default, |setting| match &setting.words[..] {
            [word] => switch(&word.text.to_lowercase()) == Some(true),
            _ => false,
        })
    }

    /// Reads the value of `key`, unless the file ends before its full stop.
    pub fn read_setting(
        &mut self,
        key: &str,
        position: Position,
        is_addendum: bool,
        lexer: &mut Lexer<'_>,
        files: &mut Files<'_>,
    ) -> bool {
        let Some(mut words) = words(lexer) else {
            return false;
        };
        if let Some(operator) = words.iter().find(|word| word.text.contains(":=")) {
            let (key, line) = (key.to_lowercase(), operator.position.line);
            let message =
                format!("`{key}` has no `.`, so the setting on line {line} is lost in it");
            files.skip(Fault::new(position, message));
        }
        match self.settings.get_mut(&key.to_lowercase()).filter(|_| is_addendum) {
            Some(setting) => setting.words.append(&mut words),
            None => drop(self.settings.insert(key.to_lowercase(), Setting { words, position })),
        }
        true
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
fn words(lexer: &mut Lexer<'_>) -> Option<Vec<Word>> {
    let mut words = Vec::new();
    loop {
        lexer.skip_space();
        let (position, rest) = (lexer.here(), lexer.rest());
        if rest.starts_with('"') {
            if let Token::Text(text) = lexer.token().ok()? {
                words.push(Word { text: unescape(text), position });
            }
            continue;
        }
        let is_end = |letter: char| letter.is_whitespace() || letter == ';' || letter == '"';
        let word = rest.split(is_end).next().filter(|word| !word.is_empty())?;
        lexer.at += word.len();
        let last = word.strip_suffix('.');
        let text = last.unwrap_or(word).to_owned();
        words.extend((!text.is_empty()).then_some(Word { text, position }));
        if last.is_some() {
            return Some(words);
        }
    }
}
