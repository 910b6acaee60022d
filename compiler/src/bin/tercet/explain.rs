//! `tercet explain`: says why a sentence has no parse.

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::bail;
use tercet_runtime::{Atom, Child, Explanation, Miss, ParseError, Parser, SourceFile, Tree, Value};

use crate::command::console::{self, quoted};
use crate::command::grammar::Grammar;
use crate::command::parsing::{Parsing, cause};

const EXAMPLES: &str = "\
It prints the unknown words, the unifications that came nearest to giving a parse, and the longest
constituents that were found.

Examples:
  tercet explain german.fcfg 'die Hund kommt'
  tercet explain german.tca --start NP 'mit dem Katze'

Exit status: 0 with or without a parse, 1 if a limit stopped the sentence, 2 for an error.";

/// The most characters of a value or a category that are shown.
const LONGEST_VALUE: usize = 120;

/// Say why a sentence has no parse
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// The sentence, in one argument or several
    #[arg(required = true)]
    sentence: Vec<String>,
    #[command(flatten)]
    parsing: Parsing,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let archive = args.grammar.open(0)?;
    let mut parser = Parser::with_options(archive, args.parsing.options()?)?;
    match parser.explain(&args.sentence.join(" ")) {
        Ok(explanation) => {
            console::print(
                Report { explanation, grammar: &args.grammar.grammar, is_tdl: archive.is_tdl() }
                    .to_string(),
            )?;
            Ok(ExitCode::SUCCESS)
        }
        Err(limit @ ParseError::Limit(_)) => {
            console::say(cause(&limit));
            Ok(console::status(false))
        }
        Err(error) => bail!(error),
    }
}

struct Report<'p> {
    explanation: Explanation,
    grammar: &'p Path,
    is_tdl: bool,
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Explanation { tokens, count, unknown, misses, constituents, .. } = &self.explanation;
        match count.to_u64() {
            Some(0) if tokens.is_empty() => return writeln!(f, "no parse: there are no words"),
            Some(0) => writeln!(f, "no parse")?,
            Some(1) => return writeln!(f, "the sentence parses: it has 1 parse"),
            _ => return writeln!(f, "the sentence parses: it has {count} parses"),
        }
        for word in unknown {
            write!(f, "unknown word {}", quoted(&tokens[word.position]))?;
            let similar = Vec::from_iter(word.similar.iter().map(|word| quoted(word)));
            if !similar.is_empty() {
                write!(f, "; did you mean {}?", similar.join(" or "))?;
            }
            writeln!(f)?;
        }
        if !misses.is_empty() {
            writeln!(f, "nearest misses:")?;
            misses.iter().try_for_each(|miss| self.miss(f, miss))?;
        } else if unknown.is_empty() {
            writeln!(f, "no rule comes close to joining these constituents, in this order")?;
        }
        if self.is_tdl
            && matches!(&constituents[..], [only] if only.span().len() == tokens.len() && only.walk().count() == tokens.len() + 2)
        {
            writeln!(f, "as in ACE, an entry that no rule has applied to is not a reading")?;
        }
        if !constituents.is_empty() {
            writeln!(f, "longest constituents:")?;
        }
        constituents
            .iter()
            .try_for_each(|tree| writeln!(f, "  {}: {}", self.words(&tree.span()), category(tree)))
    }
}

impl Report<'_> {
    fn words(&self, span: &Range<usize>) -> String {
        quoted(&self.explanation.tokens[span.clone()].join(" "))
    }

    fn miss(&self, f: &mut fmt::Formatter<'_>, miss: &Miss) -> fmt::Result {
        let (clash, words) = (&miss.clash, self.words(&miss.constituent));
        let (wanted, found) = (shown(&clash.left), shown(&clash.right));
        let is_gap = clash.path.last().is_some_and(|last| last == Value::SLASH);
        let [wanted, found] =
            [(&clash.left, wanted), (&clash.right, found)].map(|(value, text)| {
                if is_gap && *value == Value::Atom(Atom::Bool(false)) {
                    "no gap".into()
                } else {
                    text
                }
            });
        if clash.path.is_empty() {
            write!(f, "  {words} is {found} where {wanted} is wanted")?;
        } else {
            let constituent = format!("{} {words}", miss.label);
            write!(
                f,
                "  {}: {} has {found} where {wanted} is wanted",
                clash.path.join("."),
                constituent.trim_start()
            )?;
        }
        if !clash.given.is_empty() {
            write!(f, ", given {}", clash.given.join(" and "))?;
        }
        let Some(rule) = &miss.rule else {
            return writeln!(f, "\n    as the start category");
        };
        let path = self.path(&rule.file);
        write!(f, "\n    {}:{}:{}: {}", path.display(), rule.line, rule.column, rule.name)?;
        if miss.span.start < miss.constituent.start {
            write!(f, ", after {}", self.words(&(miss.span.start..miss.constituent.start)))?;
        }
        writeln!(f)
    }

    /// An archive does not record where its sources lie, but they are often beside it.
    fn path(&self, file: &SourceFile) -> PathBuf {
        let beside = self.grammar.with_file_name(&file.path);
        if beside.exists() { beside } else { PathBuf::from(&file.path) }
    }
}

/// A constituent's label, with its features if they are short. One without features is followed
/// by its only daughter, which may say more.
fn category(tree: &Tree) -> String {
    let (mut tree, mut text) = (tree.clone(), String::new());
    loop {
        text.push_str(tree.label());
        let features = tree.features().to_string();
        let only = match &Vec::from_iter(tree.children())[..] {
            [Child::Tree(only)] if features == "[]" && text.len() < LONGEST_VALUE => {
                Some(only.clone())
            }
            _ => None,
        };
        let Some(only) = only else {
            let is_short = features.starts_with('[')
                && (3..=LONGEST_VALUE).contains(&features.chars().count());
            return text + if is_short { &features } else { "" };
        };
        text.push_str(" -> ");
        tree = only;
    }
}

fn shown(value: &Value) -> String {
    let text = value.to_string();
    match text.char_indices().nth(LONGEST_VALUE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
