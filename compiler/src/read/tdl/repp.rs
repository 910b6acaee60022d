//! Reads a REPP file, with its includes, groups and active modules, into a tokenizer's settings.
//!
//! Final rules that only pad or squeeze separators are dropped. The Grammar Matrix's are all such,
//! so its grammars tokenize without a regular expression.

use std::path::Path;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use rustc_hash::FxHashMap;
use tercet_runtime::raw::layout::PatternSource;
use tercet_runtime::raw::tokenizer::{Operation, Piece, Separator, Tokenizer, TokenizerSettings};

use super::config::Config;
use super::files::{Files, lines};
use super::pattern::{Translated, translate};
use crate::source::Fault;
use crate::source::Position;

/// The module, and the numbers of a group in it and of those around that group.
type GroupName = (usize, Vec<u32>);

enum Line {
    Rewrite(PatternSource, Vec<Piece>),
    Mask(PatternSource),
    Call(GroupName),
}

type Groups = FxHashMap<GroupName, Vec<(Line, Position)>>;

/// Module 0 is the main file, and the others are those of `preprocessor-modules` in order.
struct Reader {
    module_names: Vec<String>,
    groups: Groups,
    /// The groups that are being defined, from the module inward, and where they start.
    open: Vec<(GroupName, Position)>,
    separator: Option<PatternSource>,
}

pub(super) fn read(config: &Config, files: &mut Files<'_>) -> TokenizerSettings {
    let Some(main) = config.words("preprocessor").first() else {
        return TokenizerSettings::default();
    };
    let modules = || std::iter::once(main).chain(config.words("preprocessor-modules"));
    let stem =
        |name: &str| Some(Path::new(name).file_name()?.to_str()?.split('.').next()?.to_owned());
    let mut reader = Reader {
        module_names: modules().map(|word| stem(&word.text).unwrap_or_default()).collect(),
        groups: Groups::default(),
        open: Vec::new(),
        separator: None,
    };
    for (module, word) in modules().enumerate() {
        reader.groups.insert((module, Vec::new()), Vec::new());
        reader.open.push(((module, Vec::new()), word.position));
        reader.include(&word.text, word.position, files);
        for (_, position) in reader.open.drain(..).skip(1) {
            files.error(position, "this group is never closed by a line `#`");
        }
    }
    reader.finish(files).unwrap_or_else(|fault| {
        files.errors.push(fault);
        TokenizerSettings::default()
    })
}

/// Reads two backslashes in a sentence as one.
///
/// ACE looks a word up as its entry is written, escapes and all, so text prepared for it doubles them.
pub(super) fn accept_doubled_backslashes(settings: &mut TokenizerSettings) {
    let Ok(Translated { pattern, .. }) = translate(r"\\\\") else { return };
    let rule = Operation::Rewrite(pattern, vec![Piece::Text(r"\".into())]);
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
        let group = self.open.last().map(|(group, _)| group.clone()).unwrap_or_default();
        let inner = |number| (group.0, [&group.1[..], &[number]].concat());
        let mut add = |line| self.groups.entry(group.clone()).or_default().push((line, position));
        let (operator, operand) = line.split_at_checked(1).unwrap_or_default();
        let name = operand.trim();
        match (operator, name.parse::<u32>()) {
            (";" | "@", _) => {}
            ("!", _) => add(rewrite(operand)?),
            ("=", _) => add(Line::Mask(translate(operand)?.pattern)),
            ("<", _) => self.include(name, position, files),
            (">", Ok(number)) => add(Line::Call(inner(number))),
            (">", _) => {
                // A module that the configuration does not list is inactive.
                if let Some(module) = self.module_names.iter().rposition(|known| known == name) {
                    add(Line::Call((module, Vec::new())));
                }
            }
            ("#", Ok(_)) if self.open.len() > Tokenizer::MAX_DEPTH => {
                return Err("REPP groups are nested too deeply".into());
            }
            ("#", Ok(number)) => {
                self.open.push((inner(number), position));
                if self.groups.contains_key(&inner(number)) {
                    files.warn(position, format!("this adds to the group `#{number}` above"));
                }
                self.groups.entry(inner(number)).or_default();
            }
            ("#", _) if name.is_empty() && !group.1.is_empty() => drop(self.open.pop()),
            ("#", _) => return Err("expected a group's number, or `#` alone to close one".into()),
            (":", _) => {
                let separator = separator(operand)?;
                if self.separator.as_ref().is_some_and(|earlier| *earlier != separator) {
                    files.warn(position, "this separator replaces an earlier one");
                }
                self.separator = Some(separator);
            }
            _ => files.warn(
                position,
                "this line is skipped: REPP's start with `;`, `!`, `=`, `:`, `<`, `>`, `#` or `@`",
            ),
        }
        Ok(())
    }

    fn finish(mut self, files: &mut Files<'_>) -> Result<TokenizerSettings, Fault> {
        let (mut settings, main) = (TokenizerSettings::default(), GroupName::default());
        if let Some(pattern) = self.separator {
            let hir = regex_syntax::parse(&pattern.source).ok();
            settings.separator = match hir.as_ref().and_then(characters) {
                Some(set) => {
                    let main = self.groups.entry(main.clone()).or_default();
                    while main.pop_if(|(line, _)| line.keeps_tokens(&set)).is_some() {}
                    Separator::Characters(
                        set.iter().map(|range| (range.start(), range.end())).collect(),
                    )
                }
                None => Separator::Pattern(pattern),
            };
        }
        if self.groups.get(&main).is_some_and(|main| !main.is_empty()) {
            let mut linker = Linker {
                written: &self.groups,
                linked: FxHashMap::default(),
                groups: &mut settings.groups,
                warnings: &mut files.warnings,
            };
            linker.link(&main, Position::default(), 1)?;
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
    warnings: &'l mut Vec<Fault>,
}

impl<'l> Linker<'l> {
    /// The group that a call means: the one defined beside it, or else any with its number.
    fn callee(&self, called: &'l GroupName) -> Option<&'l GroupName> {
        let is_alike = |name: &&GroupName| name.0 == called.0 && name.1.last() == called.1.last();
        self.written.keys().filter(is_alike).min_by_key(|&name| (name != called, name))
    }

    fn link(
        &mut self,
        group: &GroupName,
        call: Position,
        depth: usize,
    ) -> Result<(u32, usize), Fault> {
        let known = self.linked.get(group).copied();
        if depth + known.map_or(0, |(_, below)| below) > Tokenizer::MAX_DEPTH {
            return Err(Fault::new(call, "REPP groups call each other in a cycle, or too deeply"));
        }
        if let Some(known) = known {
            return Ok(known);
        }
        let (mut operations, mut height) = (Vec::new(), 0);
        for &(ref line, position) in &self.written[group] {
            operations.push(match line {
                Line::Rewrite(pattern, pieces) => {
                    Operation::Rewrite(pattern.clone(), pieces.clone())
                }
                Line::Mask(pattern) => Operation::Mask(pattern.clone()),
                Line::Call(called) => {
                    let Some(callee) = self.callee(called) else {
                        self.warnings.push(Fault::new(position, "this REPP group is not defined"));
                        continue;
                    };
                    let (index, below) = self.link(callee, position, depth + 1)?;
                    height = height.max(below + 1);
                    if callee.1.is_empty() {
                        Operation::Call(index)
                    } else {
                        Operation::Repeat(index)
                    }
                }
            });
        }
        let linked = (self.groups.len() as u32, height);
        self.groups.push(operations);
        self.linked.insert(group.clone(), linked);
        Ok(linked)
    }
}

/// Reads the separator, which ends at a tab outside its brackets, and before trailing spaces.
fn separator(line: &str) -> Result<PatternSource, String> {
    let field = line.split('\t').next().unwrap_or(line);
    let shorter = [field.trim_end(), field, line.trim_end()].into_iter();
    let first = shorter.filter(|text| !text.is_empty()).find_map(|text| translate(text).ok());
    first.map_or_else(|| translate(line), Ok).map(|translated| translated.pattern)
}

/// Reads `pattern<tabs>replacement`.
fn rewrite(rule: &str) -> Result<Line, String> {
    let parts = rule.split_once('\t').filter(|(pattern, _)| !pattern.is_empty());
    let (pattern, replacement) =
        parts.ok_or("a REPP rule is a pattern, a tab and a replacement")?;
    let Translated { pattern, groups } = translate(pattern)?;
    let mut pieces = Vec::new();
    let mut letters = replacement.trim_start_matches('\t').chars().peekable();
    while let Some(mut letter) = letters.next() {
        if letter == '\\' {
            let escaped = letters.next_if(|&next| next == '\\' || next.is_ascii_digit());
            if let Some(group) = escaped.and_then(|digit| digit.to_digit(10)) {
                if group as usize > groups {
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
    Ok(Line::Rewrite(pattern, pieces))
}

impl Line {
    /// Whether this leaves the tokens between `separators` as they are.
    fn keeps_tokens(&self, separators: &ClassUnicode) -> bool {
        let Self::Rewrite(PatternSource { source, .. }, pieces) = self else {
            return false;
        };
        let is_gap =
            |piece: &&Piece| matches!(piece, Piece::Text(text) if all_in(text, separators));
        let kept: Vec<&Piece> = pieces.iter().filter(|piece| !is_gap(piece)).collect();
        match kept[..] {
            [] if pieces.is_empty() => false,
            [] => regex_syntax::parse(source).is_ok_and(|hir| {
                hir.properties().minimum_len() > Some(0) && matches_only(&hir, separators)
            }),
            [Piece::Capture(1)] => source == "^(.+)$" || source == "^(.*)$",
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
