//! Reads letter sets, wild cards, `%prefix` and `%suffix` patterns, and tables of irregular forms.

use rustc_hash::FxHashMap;
use tercet_runtime::raw::morphology::{Affix, Irregular, Letter, MorphologySettings};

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
pub(super) struct LetterSets(FxHashMap<(char, char), String>);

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
    let mut letters = String::new();
    while let part = word(lexer, ")")
        && !part.is_empty()
    {
        letters.extend(unescape(part).chars().map(fold));
    }
    mark(lexer, ")")?;
    mark(lexer, ")")?;
    (!letters.is_empty()).then_some(((sigil, fold(name)), letters))
}

impl Patterns {
    /// Reads `suffix (* s) (y ies)` or the like, which follows a `%`.
    pub fn read(lexer: &mut Lexer<'_>) -> Result<Self, Fault> {
        let is_prefix = match &*word(lexer, "(").to_lowercase() {
            "prefix" => true,
            "suffix" => false,
            _ => return Err(Fault::new(lexer.here(), "expected `%prefix` or `%suffix`")),
        };
        let mut pairs = Vec::new();
        loop {
            lexer.skip_space()?;
            let position = lexer.here();
            let is_open = lexer.take("(");
            if !is_open && !pairs.is_empty() {
                return Ok(Self { is_prefix, pairs });
            }
            let pair = is_open.then(|| (word(lexer, ")"), word(lexer, ")")));
            match pair.filter(|(_, surface)| !surface.is_empty() && mark(lexer, ")").is_some()) {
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
    files: &mut Files<'_>,
) -> MorphologySettings {
    let instances = definitions.instances.values_mut();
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
            match expand(number, *is_prefix, stem, surface, &definitions.letter_sets) {
                Ok(expanded) => affixes.extend(expanded),
                Err(message) => files.error(*position, message),
            }
        }
    }
    MorphologySettings {
        max_rules: config.name("ortho-max-rules", "").parse().unwrap_or(DEFAULT_MAX_RULES),
        affixes,
        irregulars,
    }
}

/// The affixes that one pattern stands for.
fn expand(
    rule: u32,
    is_prefix: bool,
    stem: &str,
    surface: &str,
    sets: &LetterSets,
) -> Result<Vec<Affix>, String> {
    let mut keys = Vec::new();
    let surface = letters(surface, sets, &mut keys)?;
    let bound = keys.len();
    let mut stems = vec![letters(stem, sets, &mut keys)?];
    // The word does not say which letter such a variable was, so each is tried.
    for (index, key) in keys.iter().enumerate().skip(bound) {
        let (variable, set) = (Letter::Variable(index as u8), &sets.0[key]);
        if stems.len() * set.chars().count() > MAX_EXPANSION {
            return Err(format!("this pattern stands for more than {MAX_EXPANSION} stems"));
        }
        let fill = |stem: &[Letter], with| -> Vec<Letter> {
            let filled = |&letter| {
                if letter == variable { Letter::Is(with) } else { letter }
            };
            stem.iter().map(filled).collect()
        };
        stems = (stems.iter()).flat_map(|stem| set.chars().map(|with| fill(stem, with))).collect();
    }
    let affixes = stems.into_iter().map(|stem| Affix {
        rule,
        is_prefix,
        stem,
        surface: surface.clone(),
        variables: keys[..bound].iter().map(|key| sets.0[key].clone()).collect(),
    });
    Ok(affixes.collect())
}

/// One side of a pattern. `keys` names its variables: one for each letter set, and one for each
/// use of a wild card.
fn letters(
    side: &str,
    sets: &LetterSets,
    keys: &mut Vec<(char, char)>,
) -> Result<Vec<Letter>, String> {
    let mut letters = Vec::new();
    let side = if side == "*" { "" } else { side }.to_lowercase();
    let mut rest = side.chars().peekable();
    while let Some(first) = rest.next() {
        match (first, rest.peek().copied()) {
            ('\\', Some(escaped)) => letters.push(Letter::Is(escaped)),
            (sigil, Some(name)) if sets.0.contains_key(&(sigil, name)) => {
                let known = keys.iter().position(|&key| key == ('!', name) && sigil == '!');
                let index = u8::try_from(known.unwrap_or(keys.len()));
                letters
                    .push(Letter::Variable(index.map_err(|_| "this pattern has too many sets")?));
                keys.extend(known.is_none().then_some((sigil, name)));
            }
            ('!', Some(name)) => return Err(format!("the letter set `!{name}` is not defined")),
            // ACE has no wild cards, and its grammars write `?` for a glottal stop.
            _ => {
                letters.push(Letter::Is(first));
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
        tables.extend(path.is_file().then_some((path, top.position)));
    }
    let suffix = config.name("irregular-form-rule-suffix", "");
    let mut irregulars = Vec::new();
    for (path, from) in tables {
        files.with(&path, from, |files, file, text| {
            for (position, line) in lines(file, text) {
                let line = line.trim().to_lowercase();
                if line.is_empty() || line.starts_with([';', '"']) {
                    continue;
                }
                let words = line.split_whitespace().take_while(|word| !word.starts_with(';'));
                let [form, rule, stem] = words.collect::<Vec<_>>()[..] else {
                    files.error(position, "expected an irregular form, its rule and its stem");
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
