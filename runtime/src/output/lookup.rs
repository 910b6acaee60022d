//! What `tercet lookup` prints for a word, for any front end.
//!
//! Millions of forms share a few thousand descriptions, so each is put into words only once.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::json::Text;
use crate::lookup::category_readings;
use crate::value::json::is_special;
use crate::{Event, FlatReading, ParseError, Parser, Tree, Value};

/// The most lines of descriptions that are remembered.
const MOST_REMEMBERED: usize = 1 << 16;

/// A way to print the entries of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A line for each entry.
    Text,
    /// A line for each reading of each entry.
    Readings,
    /// One line of JSON.
    Json,
}

/// All of an entry but its lemma, in the form of the output: a text for each line.
type Description = Rc<[String]>;

/// Writes the entries of words, all from one archive.
pub struct Lookup {
    form: Form,
    descriptions: FxHashMap<u32, Description>,
    remembered: usize,
    /// The entries of the present word, each with its lemma.
    found: Vec<(Option<String>, Description)>,
}

impl Lookup {
    /// One that writes in `form`.
    pub fn new(form: Form) -> Self {
        Self { form, descriptions: FxHashMap::default(), remembered: 0, found: Vec::new() }
    }

    /// Writes the answer for a word, or for the cause of its absence. Returns why the answer is
    /// missing or cut short, if it is.
    pub fn answer(
        &mut self,
        parser: &mut Parser,
        line: Result<&str, &str>,
        out: &mut impl Write,
    ) -> Result<Option<String>, fmt::Error> {
        let word = match line.unwrap_or_default().trim() {
            word if word.contains(char::is_whitespace) => {
                Cow::Owned(Vec::from_iter(word.split_whitespace()).join(" "))
            }
            word => Cow::Borrowed(word),
        };
        self.found.clear();
        let error = match line {
            Ok(_) => self.find(parser, &word).err().map(|error| error.to_string()),
            Err(fault) => Some(fault.into()),
        };
        match self.form {
            Form::Text | Form::Readings => self.write_text(&word, error.is_some(), out)?,
            Form::Json => self.write_json(&word, error.as_deref(), out)?,
        }
        Ok(error)
    }

    fn find(&mut self, parser: &mut Parser, word: &str) -> Result<(), ParseError> {
        let is_tdl = parser.archive.is_tdl();
        if !is_tdl {
            self.find_listed(parser, word)?;
            if self.found.is_empty() && parser.options.lowercase {
                self.find_listed(parser, &word.to_lowercase())?;
            }
        }
        if !self.found.is_empty() || word.is_empty() {
            return Ok(());
        }
        for tree in parser.analyze(word)? {
            if is_tdl {
                self.found.push(derived(self.form, &tree));
            } else if tree.label().to_lowercase() != word.to_lowercase() {
                // The others are words that stand in rules, and have no category.
                self.found.push((None, describe(self.form, tree.label(), tree.features())?));
            }
        }
        Ok(())
    }

    fn find_listed(&mut self, parser: &Parser, word: &str) -> Result<(), ParseError> {
        if self.remembered > MOST_REMEMBERED {
            self.descriptions.clear();
            self.remembered = 0;
        }
        for entry in parser.archive.lookup(word) {
            let description = match self.descriptions.get(&entry.description()) {
                Some(description) => description.clone(),
                None => {
                    let new = describe(self.form, entry.label(), &entry.features()?)?;
                    self.descriptions.insert(entry.description(), new.clone());
                    self.remembered += new.len();
                    new
                }
            };
            self.found.push((entry.lemma(), description));
        }
        Ok(())
    }

    fn write_text(&self, word: &str, is_stopped: bool, out: &mut impl Write) -> fmt::Result {
        for (lemma, description) in &self.found {
            for line in description.iter() {
                let parts = [word, "\t", lemma.as_deref().unwrap_or("_"), "\t", line, "\n"];
                parts.into_iter().try_for_each(|part| out.write_str(part))?;
            }
        }
        if is_stopped {
            writeln!(out, "{word}\t_\t?")
        } else if word.is_empty() {
            out.write_str("\n")
        } else if self.found.is_empty() {
            writeln!(out, "{word}\t_\t(no entry)")
        } else {
            Ok(())
        }
    }

    fn write_json(&self, word: &str, error: Option<&str>, out: &mut impl Write) -> fmt::Result {
        out.write_str("{\"word\":")?;
        write_string(out, Some(word))?;
        out.write_str(",\"entries\":[")?;
        for (number, (lemma, description)) in self.found.iter().enumerate() {
            out.write_str(if number == 0 { "{\"lemma\":" } else { ",{\"lemma\":" })?;
            write_string(out, lemma.as_deref())?;
            description.iter().try_for_each(|members| out.write_str(members))?;
            out.write_str("}")?;
        }
        out.write_str("],\"error\":")?;
        write_string(out, error)?;
        out.write_str("}\n")
    }
}

/// Writes `text` as a JSON string, or `null` if there is none. Few words need an escape.
fn write_string(out: &mut impl Write, text: Option<&str>) -> fmt::Result {
    match text {
        None => out.write_str("null"),
        Some(text) if text.bytes().any(is_special) => {
            write!(out, "{}", Text(text))
        }
        Some(text) => ["\"", text, "\""].into_iter().try_for_each(|part| out.write_str(part)),
    }
}

/// The entry of an analysed word of a TDL grammar, and its lexical rules in the order in which
/// they apply.
pub fn entry_and_rules(word: &Tree) -> (String, Vec<String>) {
    let mut rules = Vec::from_iter(word.walk().filter_map(|event| match event {
        Event::Enter(step) => Some(step.label().to_owned()),
        _ => None,
    }));
    let entry = rules.pop().expect("a walk enters its tree");
    rules.reverse();
    (entry, rules)
}

/// A word of a TDL grammar. Its lemma is the name of its entry, and its category its type.
fn derived(form: Form, tree: &Tree) -> (Option<String>, Description) {
    let (entry, rules) = entry_and_rules(tree);
    let category = match tree.features().get(Value::NAME) {
        Some(Value::Type(name)) => name,
        _ => tree.label(),
    };
    let description = match form {
        Form::Json => {
            let rules = Vec::from_iter(rules.iter().map(|rule| Text(rule).to_string()));
            format!("{},\"rules\":[{}]", members(category, tree.features()), rules.join(","))
        }
        _ if rules.is_empty() => category.into(),
        _ => format!("{category}\t{}", rules.join(" ")),
    };
    (Some(entry), [description].into())
}

fn describe(form: Form, label: &str, features: &Value) -> Result<Description, ParseError> {
    Ok(match form {
        Form::Text => [category(label, features)].into(),
        Form::Json => [members(label, features)].into(),
        Form::Readings => {
            let line = |reading: FlatReading| {
                let features = reading.into_iter().map(|(path, value)| (path.into(), value));
                category(label, &Value::Structure(features.collect()))
            };
            category_readings(label, features)?.into_iter().map(line).collect()
        }
    })
}

/// The members of an entry's JSON object that follow its lemma.
fn members(label: &str, features: &Value) -> String {
    let json = Some(features.to_json()).filter(|json| json.starts_with('{'));
    format!(",\"category\":{},\"features\":{}", Text(label), json.as_deref().unwrap_or("{}"))
}

/// A category as a grammar would write it.
pub fn category(label: &str, features: &Value) -> String {
    match features {
        Value::Any => label.into(),
        Value::Structure(features) if features.is_empty() => label.into(),
        Value::Structure(_) if features.get(Value::NAME).is_none() => format!("{label}{features}"),
        _ => format!("{label} & {features}"),
    }
}
