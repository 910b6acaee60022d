//! Reads letter sets, wild cards, `%prefix` and `%suffix` patterns, and tables of irregular forms.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use tercet_runtime::raw::ids::narrow;
use tercet_runtime::raw::layout::{Affix, Irregular, Letter, Spelling};

use super::config::Config;
use super::definitions::Definitions;
use super::files::{Files, lines};
use super::lex::{Lexer, unescape};
use crate::model::Status;
use crate::source::Fault;
use crate::source::Position;

/// ACE's default for `ortho-max-rules`.
const DEFAULT_MAX_RULES: u32 = 7;

/// The most patterns that one may become when sets that occur only in its stem are written out.
const MAX_EXPANSION: usize = 4096;

/// The letters of each `!x` and `?x`.
#[derive(Default)]
pub(super) struct LetterSets(IndexMap<(char, char), String>);

/// The patterns of one rule, as written.
pub(super) struct Patterns {
    is_prefix: bool,
    pairs: Vec<(String, String, Position)>,
}

impl LetterSets {
    /// Reads `(letter-set (!x abc))` or `(wild-card (?x abc))`, which follows a `%`.
    pub fn define(&mut self, lexer: &mut Lexer<'_>) -> Result<(), Fault> {
        let fault = Fault::new(lexer.here(), "expected a letter set or a wild card after `%`")
            .help("write `%(letter-set (!v aeiou))` or `%(wild-card (?v aeiou))`");
        let (key, letters) = letter_set(lexer).ok_or(fault)?;
        self.0.insert(key, letters);
        Ok(())
    }
}

fn letter_set(lexer: &mut Lexer<'_>) -> Option<((char, char), String)> {
    mark(lexer, "(")?;
    let sigil = match &*word(lexer, "()").to_lowercase() {
        "letter-set" => '!',
        "wild-card" => '?',
        _ => return None,
    };
    mark(lexer, "(")?;
    let mut name = word(lexer, "").strip_prefix(sigil)?.chars();
    let name = name.next().filter(|_| name.next().is_none())?;
    // A `)` is a letter too, unless it closes the set.
    let closes = |rest: &str| {
        let after = rest.trim_start().strip_prefix(')').map(str::trim_start);
        after.and_then(|rest| rest.strip_prefix(')')).is_some_and(|rest| !rest.starts_with(')'))
    };
    let mut letters = String::new();
    while !closes(lexer.rest()) {
        let part = word(lexer, ")");
        match part {
            "" => letters.push(lexer.take(")").then_some(')')?),
            _ => letters.extend(unescape(part).chars().map(fold)),
        }
    }
    mark(lexer, ")")?;
    mark(lexer, ")")?;
    (!letters.is_empty()).then_some(((sigil, name), letters))
}

impl Patterns {
    /// Whether `text`, which follows a `%`, starts with patterns or a letter set.
    pub fn come_next(text: &str) -> bool {
        ["suffix", "prefix", "(letter-set", "(wild-card"].iter().any(|word| text.starts_with(word))
    }

    /// Reads `suffix (* s) (y ies)` or the like, which follows a `%`.
    pub fn read(lexer: &mut Lexer<'_>) -> Result<Self, Fault> {
        let is_prefix = match &*word(lexer, "(").to_lowercase() {
            "prefix" => true,
            "suffix" => false,
            _ => return Err(Fault::new(lexer.here(), "expected `%prefix` or `%suffix`")),
        };
        let mut pairs = Vec::new();
        loop {
            let end = lexer.at;
            lexer.skip_space();
            let position = lexer.here();
            let is_open = lexer.take("(");
            if !is_open && !pairs.is_empty() {
                lexer.at = end;
                return Ok(Self { is_prefix, pairs });
            }
            let pair = is_open.then(|| (word(lexer, ")"), surface(lexer)));
            match pair.and_then(|(stem, surface)| Some((stem, surface?))) {
                Some((stem, surface)) => pairs.push((stem.into(), surface.into(), position)),
                None => {
                    let help =
                        "a pattern has the letters to replace, or `*` for none, and the new ones";
                    return Err(
                        Fault::new(position, "expected a pattern such as `(* s)`").help(help)
                    );
                }
            }
        }
    }
}

/// Reads the second half of a pattern, which is all that stands before its `)`.
fn surface<'t>(lexer: &mut Lexer<'t>) -> Option<&'t str> {
    if !lexer.rest().starts_with(char::is_whitespace) {
        return None;
    }
    let length = word(lexer, ")").len();
    let (start, mut end) = (lexer.at - length, lexer.at);
    while !word(lexer, ")").is_empty() {
        end = lexer.at;
    }
    let surface = lexer.between(start, end);
    (lexer.take(")") && !surface.contains('\n')).then_some(surface)
}

/// Moves past white space, and then past `text`. A `;` is a letter here, and starts no comment.
fn mark(lexer: &mut Lexer<'_>, text: &str) -> Option<()> {
    lexer.at += lexer.rest().len() - lexer.rest().trim_start().len();
    lexer.take(text).then_some(())
}

/// Reads the next word, which ends at white space or one of `ends` that no backslash escapes.
fn word<'t>(lexer: &mut Lexer<'t>, ends: &str) -> &'t str {
    mark(lexer, "");
    let rest = lexer.rest();
    let mut is_escaped = false;
    let end = rest.find(|letter: char| {
        let is_end = !is_escaped && (letter.is_whitespace() || ends.contains(letter));
        is_escaped = !is_escaped && letter == '\\';
        is_end
    });
    let word = &rest[..end.unwrap_or(rest.len())];
    lexer.at += word.len();
    word
}

fn fold(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

/// The spelling rules of a grammar. A rule with irregular forms becomes one if it is not already.
pub(super) fn read(
    config: &Config,
    definitions: &mut Definitions,
    letter_sets: &LetterSets,
    files: &mut Files<'_>,
) -> Spelling {
    let instances = definitions.instances.iter_mut();
    let rules: Vec<_> = instances.filter(|(rule, _)| rule.status == Status::LexicalRule).collect();
    let numbers = rules.iter().map(|(rule, _)| &*rule.name).zip(0..).collect();
    let irregulars = irregulars(config, &numbers, files);
    let mut is_irregular = vec![false; rules.len()];
    for irregular in &irregulars {
        is_irregular[irregular.rule as usize] = true;
    }
    let mut affixes = Vec::new();
    for (number, (rule, patterns)) in (0..).zip(rules) {
        if patterns.is_none() && is_irregular[number as usize] {
            rule.is_spelling_rule = true;
            *patterns = Some(Patterns {
                is_prefix: false,
                pairs: vec![("*".into(), "*".into(), rule.position)],
            });
        }
        let Some(Patterns { is_prefix, pairs }) = patterns else {
            continue;
        };
        for (stem, surface, position) in pairs {
            match expand(number, *is_prefix, stem, surface, letter_sets) {
                Ok(expanded) => affixes.extend(expanded),
                Err(Flaw::Undefined(name)) => {
                    let message = format!("the letter set `!{name}` is not defined");
                    files.warn(*position, message + ", so this pattern is ignored");
                }
                Err(Flaw::TooLarge(message)) => files.error(*position, message),
            }
        }
    }
    let most: u32 = config.name("ortho-max-rules", "").parse().unwrap_or(DEFAULT_MAX_RULES);
    let sets = Vec::from_iter(letter_sets.0.values().cloned());
    // ACE gives up on a chain as soon as it has that many rules.
    Spelling::new(most.saturating_sub(1), affixes, &sets, &irregulars)
}

/// Why a pattern stands for no affix.
enum Flaw {
    Undefined(char),
    TooLarge(String),
}

/// The affixes that one pattern stands for.
fn expand(
    rule: u32,
    is_prefix: bool,
    stem: &str,
    surface: &str,
    sets: &LetterSets,
) -> Result<Vec<Affix>, Flaw> {
    let mut keys = Vec::new();
    let surface = letters(surface, sets, &mut keys)?;
    let bound = keys.len();
    let mut stems = vec![letters(stem, sets, &mut keys)?];
    // The word does not say which letter such a variable was, so each is tried.
    for (index, key) in keys.iter().enumerate().skip(bound) {
        let (variable, set) = (variable(index, key, sets), &sets.0[key]);
        if stems.len() * set.chars().count() > MAX_EXPANSION {
            let message = format!("this pattern stands for more than {MAX_EXPANSION} stems");
            return Err(Flaw::TooLarge(message));
        }
        let fill = |stem: &[Letter], with| -> Vec<Letter> {
            let filled = |&letter| {
                if letter == variable { Letter::fixed(with) } else { letter }
            };
            stem.iter().map(filled).collect()
        };
        stems = (stems.iter()).flat_map(|stem| set.chars().map(|with| fill(stem, with))).collect();
    }
    let affixes =
        stems.into_iter().map(|stem| Affix { rule, is_prefix, stem, surface: surface.clone() });
    Ok(affixes.collect())
}

/// Variable `index` of a pattern, which stands for a letter of the set `key`.
fn variable(index: usize, key: &(char, char), sets: &LetterSets) -> Letter {
    Letter { value: sets.0.get_index_of(key).map_or(0, narrow), variable: narrow(index + 1) }
}

/// One side of a pattern. `keys` names its variables: one for each letter set, and one for each
/// use of a wild card.
fn letters(
    side: &str,
    sets: &LetterSets,
    keys: &mut Vec<(char, char)>,
) -> Result<Vec<Letter>, Flaw> {
    let mut letters = Vec::new();
    let mut rest = if side == "*" { "" } else { side }.chars().peekable();
    // ACE reads a pattern in lower case, the names of its sets included.
    let defined =
        |sigil, name| [fold(name), name].into_iter().find(|&it| sets.0.contains_key(&(sigil, it)));
    while let Some(first) = rest.next() {
        match (first, rest.peek().copied()) {
            ('\\', Some(escaped)) => letters.push(Letter::fixed(fold(escaped))),
            (sigil, Some(name)) if let Some(name) = defined(sigil, name) => {
                let known = keys.iter().position(|&key| key == ('!', name) && sigil == '!');
                letters.push(variable(known.unwrap_or(keys.len()), &(sigil, name), sets));
                keys.extend(known.is_none().then_some((sigil, name)));
            }
            ('!', Some(name)) => return Err(Flaw::Undefined(name)),
            // ACE has no wild cards, and its grammars write `?` for a glottal stop.
            _ => {
                letters.push(Letter::fixed(fold(first)));
                continue;
            }
        }
        rest.next();
    }
    Ok(letters)
}

/// Reads the tables that `irregular-forms` names, or else `../irregs.tab` if there is one.
fn irregulars(
    config: &Config,
    rules: &FxHashMap<&str, u32>,
    files: &mut Files<'_>,
) -> Vec<Irregular> {
    let named = config.words("irregular-forms").iter();
    let mut tables: Vec<_> =
        named.map(|word| (files.resolve(&word.text, word.position), word.position)).collect();
    if let ([], Some(top)) = (&tables[..], config.get("grammar-top")) {
        let path = files.resolve("../irregs.tab", top.position);
        tables.extend(files.sources.exists(&path).then_some((path, top.position)));
    }
    let suffix = config.name("irregular-form-rule-suffix", "");
    let mut irregulars = Vec::new();
    tables.retain(|(path, from)| files.exists(path, *from));
    for (path, from) in tables {
        files.with(&path, from, |files, file, text| {
            for (position, line) in lines(file, text) {
                let line = String::from_iter(line.trim().chars().map(fold));
                if line.is_empty() || line.starts_with([';', '"']) {
                    continue;
                }
                let words = line.split_whitespace().take_while(|word| !word.starts_with(';'));
                let words = Vec::from_iter(words);
                if words.len() != 3 {
                    files.warn(position, "expected an irregular form, its rule and its stem");
                }
                let [form, rule, stem, ..] = words[..] else {
                    continue;
                };
                let (form, name, stem) = (form.into(), format!("{rule}{suffix}"), stem.into());
                match rules.get(&*name) {
                    Some(&rule) => irregulars.push(Irregular { form, rule, stem }),
                    None => {
                        files.warn(position, format!("there is no lexical rule named `{name}`"))
                    }
                }
            }
        });
    }
    irregulars
}
