//! Tables from their bytes to what the word index gives back.

mod formats;
mod index;
mod layouts;
mod spreadsheets;
mod tags;

use encoding_rs::Encoding;
use tercet_runtime::raw::Lexicon;
use tercet_runtime::{Atom, Value};

use super::{Tables, read_tables};
use crate::index::words::build_index;
use crate::model::{Grammar, Layout, Table, ValueSet};
use crate::read::ReadOptions;
use crate::source::Fault;
use crate::source::{Position, Sources};

/// Tables to compile, and the `%values` that go with them.
#[derive(Default)]
struct Build {
    files: Vec<(&'static str, Vec<u8>)>,
    values: Vec<(&'static str, &'static str)>,
    encoding: Option<&'static Encoding>,
    layout: Layout,
    skips_bad_rows: bool,
}

fn table(name: &'static str, bytes: impl AsRef<[u8]>) -> Build {
    Build::default().and(name, bytes)
}

impl Build {
    fn and(mut self, name: &'static str, bytes: impl AsRef<[u8]>) -> Self {
        self.files.push((name, bytes.as_ref().to_vec()));
        self
    }

    fn values(mut self, feature: &'static str, values: &'static str) -> Self {
        self.values.push((feature, values));
        self
    }

    fn columns(mut self, names: &str) -> Self {
        self.layout.columns = names.split(' ').map(String::from).collect();
        self
    }

    /// Each warning as `line kind`.
    fn warnings(&self) -> Vec<String> {
        let show = |it: &Fault| format!("{} {}", it.position.line, it.kind.unwrap());
        self.read().unwrap().warnings.iter().map(show).collect()
    }

    fn read(&self) -> Result<Tables, Vec<Fault>> {
        let folder = tempfile::tempdir().unwrap();
        let (mut grammar, mut sources) = (Grammar::default(), Sources::default());
        for (name, bytes) in &self.files {
            let path = folder.path().join(name);
            std::fs::write(&path, bytes).unwrap();
            let file = sources.table(&path, None, None).unwrap();
            grammar.tables.push(Table { file, layout: self.layout.clone() });
        }
        for &(feature, values) in &self.values {
            let atom = |text: &str| text.parse().map_or(Atom::Text(text.into()), Atom::Int);
            let values = values.split(' ').map(atom).collect();
            let position = Position::default();
            grammar.value_sets.insert(feature.into(), ValueSet { values, position });
        }
        let Self { encoding, skips_bad_rows, .. } = *self;
        let options = ReadOptions { encoding, skips_bad_rows, ..ReadOptions::default() };
        let tables = read_tables(&grammar, &mut sources, &options, &|_, _| ())?;
        for (source, (_, bytes)) in sources.files.iter().zip(&self.files) {
            assert_eq!(source.fingerprint, xxhash_rust::xxh3::xxh3_64(bytes));
        }
        Ok(tables)
    }

    /// All that goes into an archive.
    fn content(&self) -> (Vec<Value>, Vec<u8>) {
        let tables = self.read().unwrap();
        let descriptions = tables.descriptions.iter().map(|(value, _)| value.clone());
        (descriptions.collect(), build_index(tables, Vec::new()))
    }

    /// Each entry as `form lemma description`.
    fn entries(&self) -> Vec<String> {
        let (descriptions, index) = self.content();
        let lexicon = Lexicon::new(&index).unwrap();
        lexicon.verify(descriptions.len() as u32).unwrap();
        let mut entries = Vec::new();
        lexicon.for_each(|form, reading| {
            assert!(lexicon.lookup(form).any(|found| found == reading));
            let lemma = lexicon.lemma(&reading, form).unwrap_or("-".into());
            let description = show(&descriptions[reading.entry as usize]);
            entries.push(format!("{form} {lemma} {description}"));
        });
        entries.sort();
        entries
    }

    /// Each fault as `line:column message`.
    fn faults(&self) -> Vec<String> {
        let show = |fault: Fault| {
            let Position { line, column, .. } = fault.position;
            format!("{line}:{column} {}", fault.message)
        };
        self.read().unwrap_err().into_iter().map(show).collect()
    }
}

/// A description, with a mark on the atoms that are not text.
fn show(value: &Value) -> String {
    match value {
        Value::Atom(Atom::Text(text)) => text.to_string(),
        Value::Atom(Atom::Int(number)) => format!("#{number}"),
        Value::Atom(Atom::Bool(truth)) => format!("#{truth}"),
        Value::Not(inner) => format!("~{}", show(inner)),
        Value::Or(None, parts) => {
            format!("({})", parts.iter().map(show).collect::<Vec<_>>().join("|"))
        }
        Value::Structure(features) => {
            let rest = features.iter().filter(|(name, _)| &**name != Value::NAME);
            let rest = rest.map(|(name, value)| format!("{name}={}", show(value)));
            let name = value.get(Value::NAME).map(show).unwrap_or_default();
            format!("{name}[{}]", rest.collect::<Vec<_>>().join(" "))
        }
        other => panic!("no table gives {other:?}"),
    }
}
