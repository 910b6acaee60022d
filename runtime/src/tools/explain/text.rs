//! Puts an explanation into words.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::account::{Account, Side, Source};
use super::readings::{Path, Values};
use super::repairs::{Filler, Repair};
use super::{Explanation, Miss};
use crate::output::wording::quoted;
use crate::{Child, Tree, Value};

/// The most characters of a value, the most values of a feature, and the most readings of a side.
const LONGEST_VALUE: usize = 120;
const MOST_VALUES: usize = 10;
const MOST_READINGS: usize = 8;
/// The most other causes of one failure.
const MOST_ALTERNATIVES: usize = 3;

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.count.to_u64() {
            Some(0) if self.tokens.is_empty() => f.write_str("no parse: there are no words"),
            Some(0) => write!(f, "no parse\n\n{}", self.reasons()),
            Some(1) => f.write_str("the sentence parses: it has 1 parse"),
            _ => write!(f, "the sentence parses: it has {} parses", self.count),
        }
    }
}

impl Explanation {
    /// Why there is no parse, in paragraphs.
    pub(super) fn reasons(&self) -> String {
        let (first, others) = self.told_misses();
        let mut paragraphs = vec![self.unknown_words()];
        if !self.is_one_away && self.unknown.is_empty() && first.iter().any(|it| it.rule.is_some())
        {
            let caveat = "No rule makes a sentence of these words. A rule may be missing, or \
                          several words may be wrong.";
            paragraphs.push(vec![caveat.into(), "The parse comes nearest here:".into()]);
        }
        paragraphs.extend(first.iter().map(|miss| self.in_full(miss)));
        if first.is_empty() && self.unknown.is_empty() {
            paragraphs.push(vec![self.without_a_miss().into()]);
        }
        paragraphs.push(self.repairs.iter().map(|repair| self.repair(repair)).collect());
        let others = others.iter().take(MOST_ALTERNATIVES).flat_map(|miss| self.in_short(miss));
        paragraphs.push(under("Rules that almost fit:", others));
        let phrases = self.constituents.iter().map(|tree| self.phrase(tree));
        paragraphs.push(under("The longest phrases that were found:", phrases));
        paragraphs.retain(|lines| !lines.is_empty());
        Vec::from_iter(paragraphs.iter().map(|lines| lines.join("\n"))).join("\n\n")
    }

    /// The likeliest miss in each part of the sentence, and the others that say something new.
    fn told_misses(&self) -> (Vec<&Miss>, Vec<&Miss>) {
        let (mut first, mut others) = (Vec::<&Miss>::new(), Vec::<&Miss>::new());
        // A change that gives a parse is a likelier cause than a miss that does not.
        let is_outdone = |miss: &Miss| {
            let is_repaired = self.unknown.is_empty() && !self.repairs.is_empty();
            is_repaired && !self.is_one_away && miss.rule.is_some()
        };
        for miss in &self.misses {
            let repeats = |told: &&Miss| {
                (&told.rule, &told.constituent) == (&miss.rule, &miss.constituent)
                    && (told.span == miss.span || miss.rule.is_none())
            };
            let overlaps =
                |told: &&Miss| told.span.start < miss.span.end && miss.span.start < told.span.end;
            if !first.iter().chain(&others).any(repeats) {
                let is_explained = self.is_one_away && !first.is_empty();
                if is_outdone(miss) || is_explained || first.iter().any(overlaps) {
                    others.push(miss)
                } else {
                    first.push(miss)
                }
            }
        }
        first.sort_by_key(|miss| miss.span.start);
        (first, others)
    }

    fn words(&self, span: &Range<usize>) -> String {
        quoted(&self.tokens.get(span.clone()).unwrap_or_default().join(" "))
    }

    fn word(&self, position: usize) -> String {
        self.words(&(position..position + 1))
    }

    fn unknown_words(&self) -> Vec<String> {
        let lines = self.unknown.iter().map(|word| {
            let line = format!("{} is not in the lexicon.", self.word(word.position));
            match &word.similar[..] {
                [] => line,
                similar => {
                    format!(
                        "{line} Did you mean {}?",
                        listed(similar.iter().map(|it| quoted(it)), "or")
                    )
                }
            }
        });
        lines.collect()
    }

    fn without_a_miss(&self) -> &'static str {
        let is_bare_entry = |tree: &Tree| {
            tree.span().len() == self.tokens.len()
                && tree.children().all(|child| matches!(child, Child::Word(_)))
        };
        match &self.constituents[..] {
            [only] if self.has_signs && is_bare_entry(only) => {
                "No rule applies to this entry, and as in ACE an entry alone is not a reading."
            }
            [only] if only.span().len() == self.tokens.len() => {
                "The words form a phrase, but no rule makes a whole sentence of it."
            }
            _ => "No rule joins these words in this order.",
        }
    }

    fn in_full(&self, miss: &Miss) -> Vec<String> {
        let Account { offered, wanted, source, because, .. } = &miss.account;
        let mut lines = Vec::new();
        if *source == Source::Daughter {
            lines.extend(self.statement(wanted));
            lines.extend(self.statement(offered));
            let count = wanted.readings.rows().len() + offered.readings.rows().len();
            let verdict = if count > 2 { "None of those fit" } else { "Those do not fit" };
            lines.push(format!("{verdict} together."));
            lines.push(format!("They must agree in the rule {}.", rule(miss)));
        } else {
            if !offered.paths[0].is_empty() || miss.clash.right != Value::text(&offered.label) {
                lines.extend(self.statement(offered));
            }
            lines.extend(self.with_readings(&format!("{} wants", self.wanter(miss)), wanted));
            if !because.is_empty() {
                let features = listed(because.iter().cloned(), "and");
                lines.push(format!("That follows from {features}, to which the grammar ties it."));
            }
        }
        under(&self.headline(miss), lines.into_iter())
    }

    fn in_short(&self, miss: &Miss) -> [String; 2] {
        let Account { offered, wanted, source, .. } = &miss.account;
        let [offered, wanted] = [offered, wanted].map(|side| match self.has_signs {
            true => values(&side.readings.rows()[0][0]),
            false => self.readings(side).join("; or "),
        });
        let sides = match source {
            Source::Daughter => format!("{wanted} against {offered}"),
            _ => format!("{offered}, where {wanted} is wanted"),
        };
        let place = match (&miss.rule, source) {
            (Some(_), _) => rule(miss),
            (None, Source::Start(Some(root))) => format!("the root {root}"),
            (None, _) => "the start category".into(),
        };
        [format!("{place}:"), format!("  {}: {sides}.", self.headline(miss).trim_end_matches('.'))]
    }

    fn headline(&self, miss: &Miss) -> String {
        let Account { offered, wanted, source, .. } = &miss.account;
        let (words, theirs) = (self.words(&offered.words), self.words(&wanted.words));
        let features = self.features(&offered.paths);
        match source {
            Source::Spelling => format!("{words} has an affix that its stem does not take."),
            Source::Daughter if features.is_empty() => {
                format!("{words} is not the kind of phrase that {theirs} asks for.")
            }
            Source::Daughter if features == self.features(&wanted.paths) => {
                format!("{theirs} and {words} do not agree in {features}.")
            }
            Source::Daughter => {
                let own = self.features(&wanted.paths);
                format!("The {own} of {theirs} and the {features} of {words} do not match.")
            }
            Source::Start(_) if features.is_empty() && !offered.label.is_empty() => {
                format!("{words} is {}, and that is not a whole sentence.", offered.label)
            }
            Source::Start(_) if !features.is_empty() => {
                format!("{words} has the wrong {features} for a whole sentence.")
            }
            _ if features.is_empty() => format!("{words} is the wrong kind of phrase."),
            _ => format!("{words} has the wrong {features}."),
        }
    }

    /// Who wants the values that the constituent lacks, at the start of a sentence.
    fn wanter(&self, miss: &Miss) -> String {
        match &miss.account.source {
            Source::Start(None) => "The start category".into(),
            Source::Start(Some(root)) => format!("The root {root}"),
            Source::Spelling => format!("The affix comes from the rule {}, which", rule(miss)),
            Source::Earlier => {
                format!("After {}, the rule {}", self.words(&miss.account.wanted.words), rule(miss))
            }
            Source::Rule | Source::Daughter => format!("The rule {}", rule(miss)),
        }
    }

    /// The names of `paths`. In a sign, the last feature that is no part of a list stands for each.
    fn features(&self, paths: &[Path]) -> String {
        let is_telling = |step: &&String| !["FIRST", "REST", "LIST", "LAST"].contains(&&***step);
        let name = |path: &Path| match path.iter().rfind(is_telling) {
            Some(last) if self.has_signs => last.clone(),
            _ => feature(path),
        };
        listed(paths.iter().map(name), "and")
    }

    /// What the words of `side` are.
    fn statement(&self, side: &Side) -> Vec<String> {
        let label =
            if side.label.is_empty() { String::new() } else { format!(" ({})", side.label) };
        let is_gap = side.paths[0].last().is_some_and(|last| last == Value::SLASH);
        let verb = match side.readings.rows() {
            _ if self.has_signs && !side.paths[0].is_empty() || is_gap => "has",
            [_] => "is",
            _ => "can be",
        };
        let here = if side.is_whole { "" } else { "Here " };
        self.with_readings(&format!("{here}{}{label} {verb}", self.words(&side.words)), side)
    }

    /// `start`, and then the readings of `side`: on the same line if there is only one.
    fn with_readings(&self, start: &str, side: &Side) -> Vec<String> {
        match &self.readings(side)[..] {
            [only] => vec![format!("{start} {only}.")],
            several => under(&format!("{start} one of these:"), several.iter().cloned()),
        }
    }

    fn readings(&self, side: &Side) -> Vec<String> {
        let rows = side.readings.rows();
        let reading = |row: &Vec<Values>| {
            let parts = side.paths.iter().zip(row).map(|(path, it)| self.constraint(path, it));
            Vec::from_iter(parts).join(", ")
        };
        let more =
            (rows.len() > MOST_READINGS).then(|| format!("{} more", rows.len() - MOST_READINGS));
        rows.iter().take(MOST_READINGS).map(reading).chain(more).collect()
    }

    /// That `path` has `allowed`, such as `CASE=acc or nom`.
    fn constraint(&self, path: &Path, allowed: &Values) -> String {
        let (name, text) = (feature(path), values(allowed));
        let is_gap = path.last().is_some_and(|last| last == Value::SLASH);
        match &*text {
            _ if path.is_empty() => text,
            _ if self.has_signs => format!("{text} at {name}"),
            _ if allowed.is_any() => format!("any {name}"),
            "False" if is_gap => format!("no {name}"),
            "[]" if is_gap => format!("a {name}"),
            _ if is_gap => format!("the {name} {}", text.trim_end_matches("[]")),
            "True" => format!("+{name}"),
            "False" => format!("-{name}"),
            _ => format!("{name}={text}"),
        }
    }

    fn repair(&self, repair: &Repair) -> String {
        match repair {
            Repair::Swap([first, second]) => {
                let [first, second] = [first, second].map(|span| self.words(span));
                format!("The sentence would parse with {second} before {first}.")
            }
            Repair::Drop(position) => {
                let (word, number) = (self.word(*position), position + 1);
                format!("The sentence would parse without word {number}, {word}.")
            }
            Repair::Insert(position, all) => {
                format!(
                    "A word may be missing {}: {} could go there.",
                    self.place(*position),
                    fillers(all)
                )
            }
            Repair::Replace(position, all) => {
                format!(
                    "In the place of {}, the rules allow {}.",
                    self.word(*position),
                    fillers(all)
                )
            }
        }
    }

    /// Where the token at `position` starts.
    fn place(&self, position: usize) -> String {
        match position.checked_sub(1) {
            None => "at the start".into(),
            Some(before) => format!("after {}", self.word(before)),
        }
    }

    /// A phrase's words and category. Where only daughters follow one another, all are named.
    fn phrase(&self, tree: &Tree) -> String {
        let words = self.words(&tree.span());
        if self.has_signs {
            let label = tree.node_label().map_or(String::new(), |label| format!("{label}, "));
            return format!("{words}: {label}by {}", tree.label());
        }
        let only_daughter = |tree: &Tree| match &Vec::from_iter(tree.children())[..] {
            [Child::Tree(only)] => Some(only.clone()),
            _ => None,
        };
        let chain = std::iter::successors(Some(tree.clone()), only_daughter).take(MOST_VALUES);
        let mut labels = Vec::from_iter(chain.map(|tree| tree.label().to_owned()));
        labels.dedup();
        format!("{words}: {}", labels.join(" -> "))
    }
}

/// `heading` with `lines` indented below it, or nothing if there are none.
fn under(heading: &str, lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines = Vec::from_iter(lines.map(|line| format!("  {line}")));
    if !lines.is_empty() {
        lines.insert(0, heading.into());
    }
    lines
}

/// `a, b or c`.
fn listed(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    let mut items = Vec::from_iter(items);
    if items.len() > MOST_VALUES + 1 {
        let more = format!("{} others", items.len() - MOST_VALUES);
        items.splice(MOST_VALUES.., [more]);
    }
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

fn rule(miss: &Miss) -> String {
    let place = miss.rule.iter();
    place.map(|it| format!("{} ({}:{}:{})", it.name, it.file.path, it.line, it.column)).collect()
}

fn feature(path: &Path) -> String {
    let steps = path.iter().map(|step| match &**step {
        Value::SLASH => "gap",
        Value::NAME => "category",
        name => name,
    });
    Vec::from_iter(steps).join(".")
}

fn values(values: &Values) -> String {
    let names = values.names();
    let shown = names.iter().take(MOST_VALUES).map(|name| {
        let name = name.replace(char::is_control, "\u{fffd}");
        match name.char_indices().nth(LONGEST_VALUE) {
            Some((end, _)) => format!("{}…", &name[..end]),
            None => name,
        }
    });
    let more = (names.len() > MOST_VALUES).then(|| format!("{} others", names.len() - MOST_VALUES));
    // A comma would seem to start the next feature.
    let text = Vec::from_iter(shown.chain(more)).join(" or ");
    match values {
        Values::OneOf(_) => text,
        Values::AllBut(_) if text.is_empty() => "anything".into(),
        Values::AllBut(_) => format!("anything but {text}"),
    }
}

fn fillers(fillers: &[Filler]) -> String {
    let names = fillers.iter().map(|filler| match filler {
        Filler::Category(name) => name.clone(),
        Filler::Word(word) => quoted(word),
    });
    listed(names, "or")
}
