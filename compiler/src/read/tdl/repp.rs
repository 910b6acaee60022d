//! Reads a REPP file, with its includes, groups and active modules, into a tokenizer's settings.
//!
//! Final rules that only pad or squeeze separators are dropped. The Grammar Matrix's are all such,
//! so its grammars tokenize without a regular expression.

use std::path::Path;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use rustc_hash::FxHashMap;
use tercet_runtime::raw::tokenizer::{Operation, Piece, Separator, Tokenizer, TokenizerSettings};

use super::config::Config;
use super::files::{Files, lines};
use super::pcre::translate;
use crate::source::Fault;
use crate::source::Position;

/// The module and, for a numbered group, its number.
type GroupName = (usize, Option<u32>);

enum Line {
    Rewrite(String, Box<Hir>, Vec<Piece>),
    Call(GroupName),
}

type Groups = FxHashMap<GroupName, Vec<(Line, Position)>>;

/// Module 0 is the main file, and the others are those of `preprocessor-modules` in order.
struct Reader {
    module_names: Vec<String>,
    groups: Groups,
    /// The groups that are being defined, from the module inward, and where they start.
    open: Vec<(GroupName, Position)>,
    separator: Option<(String, Hir, Position)>,
}

pub(super) fn read(config: &Config, files: &mut Files<'_>) -> TokenizerSettings {
    let Some(main) = config.words("preprocessor").first() else {
        return TokenizerSettings::default();
    };
    let modules = || std::iter::once(main).chain(config.words("preprocessor-modules"));
    let stem = |name: &str| Some(Path::new(name).file_stem()?.to_str()?.to_owned());
    let mut reader = Reader {
        module_names: modules().map(|word| stem(&word.text).unwrap_or_default()).collect(),
        groups: Groups::default(),
        open: Vec::new(),
        separator: None,
    };
    for (module, word) in modules().enumerate() {
        reader.groups.insert((module, None), Vec::new());
        reader.open.push(((module, None), word.position));
        reader.include(&word.text, word.position, files);
        for (_, position) in reader.open.drain(..).skip(1) {
            files.error(position, "this group is never closed by a line `#`");
        }
    }
    reader.finish().unwrap_or_else(|fault| {
        files.errors.push(fault);
        TokenizerSettings::default()
    })
}

/// Reads two backslashes in a sentence as one.
///
/// ACE looks a word up as its entry is written, escapes and all, so text prepared for it doubles them.
pub(super) fn accept_doubled_backslashes(settings: &mut TokenizerSettings) {
    let rule = Operation::Rewrite(r"\\\\".into(), vec![Piece::Text(r"\".into())]);
    match settings.groups.last_mut() {
        Some(main) => main.push(rule),
        None => settings.groups.push(vec![rule]),
    }
}

impl Reader {
    fn include(&mut self, name: &str, from: Position, files: &mut Files<'_>) {
        let path = files.resolve(name, from);
        files.with(&path, from, |files, file, text| {
            for (position, line) in lines(file, text).filter(|(_, line)| !line.trim().is_empty()) {
                if let Err(message) = self.line(line, position, files) {
                    files.error(position, message);
                }
            }
        });
    }

    fn line(
        &mut self,
        line: &str,
        position: Position,
        files: &mut Files<'_>,
    ) -> Result<(), String> {
        let group @ (module, number) = self.open.last().map_or((0, None), |&(group, _)| group);
        let mut add = |line| self.groups.entry(group).or_default().push((line, position));
        let (operator, operand) = line.split_at_checked(1).unwrap_or_default();
        let name = operand.trim();
        match (operator, name.parse::<u32>()) {
            (";" | "@", _) => {}
            ("!", _) => add(rewrite(operand)?),
            ("<", _) => self.include(name, position, files),
            (">", Ok(number)) => add(Line::Call((module, Some(number)))),
            (">", _) => {
                // A module that the configuration does not list is inactive.
                if let Some(module) = self.module_names.iter().rposition(|known| known == name) {
                    add(Line::Call((module, None)));
                }
            }
            ("#", Ok(number)) => {
                self.open.push(((module, Some(number)), position));
                if self.groups.insert((module, Some(number)), Vec::new()).is_some() {
                    return Err(format!("the group `#{number}` is defined twice"));
                }
            }
            ("#", _) if name.is_empty() && number.is_some() => drop(self.open.pop()),
            ("#", _) => return Err("expected a group's number, or `#` alone to close one".into()),
            (":", _) if module > 0 => {}
            (":", _) => {
                let (pattern, hir) = translate(operand)?;
                if self.separator.replace((pattern, hir, position)).is_some() {
                    return Err("a REPP file has only one separator line".into());
                }
            }
            ("=", _) => return Err("REPP masks (`=`) are not supported".into()),
            _ => {
                return Err(
                    "a REPP line starts with one of `;`, `!`, `:`, `<`, `>`, `#` and `@`".into()
                );
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<TokenizerSettings, Fault> {
        let mut settings = TokenizerSettings::default();
        if let Some((pattern, hir, position)) = self.separator {
            settings.separator = match characters(&hir) {
                Some(set) => {
                    let main = self.groups.entry((0, None)).or_default();
                    while main.pop_if(|(line, _)| line.keeps_tokens(&set)).is_some() {}
                    Separator::Characters(
                        set.iter().map(|range| (range.start(), range.end())).collect(),
                    )
                }
                None => Separator::Pattern(buildable(&pattern, position)?),
            };
        }
        if self.groups.get(&(0, None)).is_some_and(|main| !main.is_empty()) {
            let mut linker = Linker {
                written: &self.groups,
                linked: FxHashMap::default(),
                groups: &mut settings.groups,
            };
            linker.link((0, None), Position::default(), 1)?;
        }
        Ok(settings)
    }
}

/// Puts each group after those that it calls.
struct Linker<'l> {
    written: &'l Groups,
    /// The index of each finished group, and the depth of its calls.
    linked: FxHashMap<GroupName, (u32, usize)>,
    groups: &'l mut Vec<Vec<Operation>>,
}

impl Linker<'_> {
    fn link(
        &mut self,
        group: GroupName,
        call: Position,
        depth: usize,
    ) -> Result<(u32, usize), Fault> {
        let known = self.linked.get(&group).copied();
        if depth + known.map_or(0, |(_, below)| below) > Tokenizer::MAX_DEPTH {
            return Err(Fault::new(call, "REPP groups call each other in a cycle, or too deeply"));
        }
        if let Some(known) = known {
            return Ok(known);
        }
        let lines = self.written.get(&group);
        let lines = lines.ok_or_else(|| Fault::new(call, "this REPP group is not defined"))?;
        let (mut operations, mut height) = (Vec::new(), 0);
        for &(ref line, position) in lines {
            operations.push(match line {
                Line::Rewrite(pattern, _, pieces) => {
                    Operation::Rewrite(buildable(pattern, position)?, pieces.clone())
                }
                Line::Call(callee) => {
                    let (index, below) = self.link(*callee, position, depth + 1)?;
                    height = height.max(below + 1);
                    match callee {
                        (_, Some(_)) => Operation::Repeat(index),
                        (_, None) => Operation::Call(index),
                    }
                }
            });
        }
        let linked = (self.groups.len() as u32, height);
        self.groups.push(operations);
        self.linked.insert(group, linked);
        Ok(linked)
    }
}

/// The pattern, if the runtime will be able to build it.
fn buildable(pattern: &str, position: Position) -> Result<String, Fault> {
    match regex::Regex::new(pattern) {
        Ok(_) => Ok(pattern.to_owned()),
        Err(_) => Err(Fault::new(position, "this REPP pattern is too large")),
    }
}

/// Reads `pattern<tabs>replacement`.
fn rewrite(rule: &str) -> Result<Line, String> {
    let parts = rule.split_once('\t').filter(|(pattern, _)| !pattern.is_empty());
    let (pattern, replacement) =
        parts.ok_or("a REPP rule is a pattern, a tab and a replacement")?;
    let (pattern, hir) = translate(pattern)?;
    let mut pieces = Vec::new();
    let mut letters = replacement.trim_start_matches('\t').chars().peekable();
    while let Some(mut letter) = letters.next() {
        if letter == '\\' {
            let escaped = letters.next_if(|&next| next == '\\' || next.is_ascii_digit());
            if let Some(group) = escaped.and_then(|digit| digit.to_digit(10)) {
                if group as usize > hir.properties().explicit_captures_len() {
                    return Err(format!("the pattern has no group for `\\{group}`"));
                }
                pieces.push(Piece::Capture(group));
                continue;
            }
            if escaped.is_none() && letters.next_if_eq(&'t').is_some() {
                letter = '\t';
            }
        }
        match pieces.last_mut() {
            Some(Piece::Text(text)) => text.push(letter),
            _ => pieces.push(Piece::Text(letter.into())),
        }
    }
    Ok(Line::Rewrite(pattern, hir.into(), pieces))
}

impl Line {
    /// Whether this leaves the tokens between `separators` as they are.
    fn keeps_tokens(&self, separators: &ClassUnicode) -> bool {
        let Self::Rewrite(pattern, hir, pieces) = self else {
            return false;
        };
        let is_gap =
            |piece: &&Piece| matches!(piece, Piece::Text(text) if all_in(text, separators));
        let kept: Vec<&Piece> = pieces.iter().filter(|piece| !is_gap(piece)).collect();
        match kept[..] {
            [] if pieces.is_empty() => false,
            [] => hir.properties().minimum_len() > Some(0) && matches_only(hir, separators),
            [Piece::Capture(1)] => pattern == "^(.+)$" || pattern == "^(.*)$",
            _ => false,
        }
    }
}

/// The set that a separator such as `[ \t]`, ` ` or `\s+` amounts to.
fn characters(hir: &Hir) -> Option<ClassUnicode> {
    match hir.kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set.clone()),
        HirKind::Literal(literal) => {
            let letter: char = str::from_utf8(&literal.0).ok()?.parse().ok()?;
            Some(ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]))
        }
        HirKind::Repetition(repetition) if repetition.min == 1 => characters(&repetition.sub),
        _ => None,
    }
}

fn all_in(text: &str, set: &ClassUnicode) -> bool {
    let is_in = |letter| set.iter().any(|range| (range.start()..=range.end()).contains(&letter));
    text.chars().all(is_in)
}

/// Whether every match of `hir` consists of characters in `set`.
fn matches_only(hir: &Hir, set: &ClassUnicode) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => str::from_utf8(&literal.0).is_ok_and(|text| all_in(text, set)),
        HirKind::Class(Class::Unicode(class)) => {
            let mut outside = class.clone();
            outside.difference(set);
            outside.ranges().is_empty()
        }
        HirKind::Class(Class::Bytes(_)) => false,
        kind => kind.subs().iter().all(|part| matches_only(part, set)),
    }
}
