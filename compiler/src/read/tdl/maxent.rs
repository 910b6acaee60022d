//! Reads a maximum entropy model as ACE does.
//!
//! A feature is a line such as
//!
//! ```text
//! (7) [1 (2) ^ subj-head head-comp verb_le noun-phrase] -0.25 {0 0 0 0} [0 0]
//! ```
//!
//! Its kind is 1 or 2, and after the number of ancestors come their names from the highest down,
//! the mother, and her daughters. A name is a rule's or a lexical type's, `^` stands above the
//! root, and the daughter of a lexical type is its words in quotes.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use tercet_runtime::Name;
use tercet_runtime::raw::ids::{Maybe, narrow};
use tercet_runtime::raw::layout::{LocalTree, Tag};

use super::files::Files;
use crate::model::{Instance, Maxent, MaxentFeature, NamedFile, Status, TypeDefinition};
use crate::source::{Fault, FileId, Position, Warning};

/// The most rules above a mother that ACE looks at.
const MOST_ANCESTORS: usize = 3;

/// Why a line gives no feature of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Skipped {
    Malformed,
    Undecodable,
    OtherKind,
    UnknownName,
    TooLarge,
    Repeated,
}

/// A feature as it is written.
struct Written<'t> {
    ancestors: SmallVec<[&'t str; 4]>,
    mother: &'t str,
    daughters: SmallVec<[&'t str; 2]>,
    weight: f32,
}

/// The grammar's names, with their tags.
struct Names {
    /// Each rule by its name in lower case, with its name as written.
    rules: FxHashMap<Name, (Name, Tag)>,
    types: FxHashMap<Name, Tag>,
}

/// The text of the model in `file`, unless it cannot be read.
pub(super) fn load(file: &NamedFile, files: &mut Files<'_>) -> Option<(FileId, Arc<str>)> {
    let loaded = if file.path.is_file() {
        // A model is made from a corpus, and ACE takes whatever bytes that had.
        files.sources.load_lossy(&file.path, files.options.encoding, Some(file.position))
    } else {
        let message = format!("cannot read `{}`: it is not a regular file", file.path.display());
        Err(Fault::new(file.position, message))
    };
    loaded.map(|id| (id, files.sources.text(id))).map_err(|fault| files.errors.push(fault)).ok()
}

/// A feature with its word and its weight, or why it is none and the name that is to blame.
type Resolved<'t> = Result<((Key, Option<&'t str>), f32), (Skipped, &'t str)>;

/// The lines of a model, each read by itself.
pub(super) struct Lines<'t> {
    file: FileId,
    names: Names,
    lines: Vec<(u32, Resolved<'t>)>,
}

impl<'t> Lines<'t> {
    /// Reads the `text` of `file` on all threads.
    pub fn new<'g>(
        file: FileId,
        text: &'t str,
        instances: impl Iterator<Item = &'g Instance> + Send,
        types: &[TypeDefinition],
    ) -> Self {
        let (names, lines) = rayon::join(
            || Names::new(instances, types),
            || Vec::from_iter((1..).zip(text.lines()).filter(|(_, text)| text.starts_with('('))),
        );
        let resolved = lines.par_iter().with_min_len(1_024).map(|&(line, text)| {
            let written = parse(text).map_err(|why| (why, ""));
            (line, written.and_then(|written| Ok((names.resolve(&written)?, written.weight))))
        });
        Self { file, lines: resolved.collect(), names }
    }

    /// The model that they make together.
    pub fn gather(self, warnings: &mut Vec<Fault>) -> Result<Maxent, Fault> {
        let Self { file, names, lines } = self;
        let mut words = IndexSet::<&str, FxBuildHasher>::default();
        let mut features = IndexMap::<_, f32, FxBuildHasher>::default();
        let mut skipped = IndexMap::<Skipped, (Position, &str, usize)>::new();
        features.reserve(lines.len());
        for (line, feature) in lines {
            let position = Position { file, line, column: 1 };
            let (why, name) = match feature {
                Ok((_, weight)) if !weight.is_finite() => {
                    return Err(Fault::new(position, "the weight of this feature is too large"));
                }
                Ok(((mut key, word), weight)) => {
                    if let Some(word) = word {
                        key.1.daughters[0] = Maybe::some(Tag(narrow(words.insert_full(word).0)));
                    }
                    match features.insert(key, weight) {
                        Some(_) => (Skipped::Repeated, ""),
                        None => continue,
                    }
                }
                Err(why) => why,
            };
            skipped.entry(why).or_insert((position, name, 0)).2 += 1;
        }
        if features.is_empty() && skipped.is_empty() {
            let help =
                "a feature is a line such as `(0) [1 (0) rule daughter] 0.5 {0 0 0 0} [0 0]`";
            warnings.push(
                Fault::new(Position::of_file(file), "this model has no features")
                    .kind(Warning::TdlModel)
                    .help(help),
            );
        }
        warnings.extend(
            skipped
                .into_iter()
                .map(|(why, (position, name, count))| why.warning(position, name, count)),
        );

        let mut sorted = Vec::from_iter(words.iter().copied());
        sorted.sort_unstable();
        let rank = Vec::from_iter(
            words.iter().map(|word| Tag(narrow(sorted.partition_point(|other| other < word)))),
        );
        let features = Vec::from_iter(features.into_iter().map(
            |((path, mut tree), weight): ((_, LocalTree), _)| {
                if let Some(word) = tree.daughters[0].get().filter(|_| tree.mother.is_lexical()) {
                    tree.daughters[0] = Maybe::some(rank[word.0 as usize]);
                }
                MaxentFeature { path, tree, weight }
            },
        ));
        Ok(names.model(sorted.into_iter().map(String::from).collect(), features))
    }
}

fn parse(line: &str) -> Result<Written<'_>, Skipped> {
    if line.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Skipped::Undecodable);
    }
    // A word may hold a bracket, so the feature's own is found from the end: before the last pair.
    let (line, _) = line.rsplit_once(']').ok_or(Skipped::Malformed)?;
    let (feature, figures) = line.rsplit_once(']').ok_or(Skipped::Malformed)?;
    let weight =
        figures.split_whitespace().next().filter(|text| !text.starts_with(char::is_alphabetic));
    let weight = weight.and_then(|text| text.parse().ok()).ok_or(Skipped::Malformed)?;
    let mut rest = feature.split_once('[').ok_or(Skipped::Malformed)?.1;
    let mut fields = std::iter::from_fn(|| field(&mut rest));
    match fields.next().and_then(|kind| kind.parse::<u32>().ok()) {
        Some(1 | 2) => {}
        Some(_) => return Err(Skipped::OtherKind),
        None => return Err(Skipped::Malformed),
    }
    let count =
        fields.next().and_then(|count| count.strip_prefix('(')?.strip_suffix(')')?.parse().ok());
    let ancestors = fields.by_ref().take(count.ok_or(Skipped::Malformed)?).collect();
    let (mother, daughters) =
        (fields.next().ok_or(Skipped::Malformed)?, SmallVec::from_iter(fields));
    if daughters.is_empty() {
        Err(Skipped::Malformed)
    } else {
        Ok(Written { ancestors, mother, daughters, weight })
    }
}

/// Takes the text up to the next space that is neither in quotes nor after a backslash.
fn field<'t>(rest: &mut &'t str) -> Option<&'t str> {
    let (text, mut is_quoted, mut is_escaped) = (rest.trim_start_matches(' '), false, false);
    let end = text.bytes().position(|byte| {
        let is_plain = !std::mem::replace(&mut is_escaped, false);
        is_escaped = is_plain && byte == b'\\';
        is_quoted ^= is_plain && byte == b'"';
        is_plain && byte == b' ' && !is_quoted
    });
    let field;
    (field, *rest) = text.split_at(end.unwrap_or(text.len()));
    (!field.is_empty()).then_some(field)
}

type Key = (SmallVec<[Tag; 5]>, LocalTree);

impl Names {
    fn new<'g>(instances: impl Iterator<Item = &'g Instance>, types: &[TypeDefinition]) -> Self {
        let is_rule =
            |instance: &&Instance| matches!(instance.status, Status::Rule | Status::LexicalRule);
        let rules = instances.filter(is_rule).zip((Tag::FIRST_NAMED..).map(Tag::rule));
        let tags = (Tag::FIRST_NAMED..).map(Tag::lexical_type);
        Self {
            rules: rules
                .map(|(rule, tag)| (rule.name.clone(), (rule.spelling.clone(), tag)))
                .collect(),
            types: types.iter().map(|ty| ty.name.clone()).zip(tags).collect(),
        }
    }

    fn rule(&self, name: &str) -> Option<(&str, Tag)> {
        let found = self.rules.get(name).or_else(|| self.rules.get(&*name.to_lowercase()));
        found.map(|(spelling, tag)| (&**spelling, *tag))
    }

    /// The path and the local tree of a feature. Its word, if it has one, still lacks a tag.
    fn resolve<'t>(
        &self,
        written: &Written<'t>,
    ) -> Result<(Key, Option<&'t str>), (Skipped, &'t str)> {
        let Written { ancestors, mother, daughters, .. } = written;
        // ACE ignores case in a feature whose daughters are all rules, and in no other.
        let is_of_rules = daughters.iter().all(|name| self.rule(name).is_some());
        let rule = |name: &str| {
            self.rule(name)
                .filter(|&(spelling, _)| is_of_rules || spelling == name)
                .map(|(_, tag)| tag)
        };
        let known = |name: &'t str, tag: Option<Tag>| tag.ok_or((Skipped::UnknownName, name));
        let lexical_type = |name: &str| self.types.get(name).copied();

        let mut tree = LocalTree { mother: Tag::TOP, daughters: [Maybe::NONE; 2] };
        let mut its_word = None;
        match daughters[..] {
            [word]
                if let Some(word) =
                    word.strip_prefix('"').and_then(|word| word.strip_suffix('"')) =>
            {
                tree.mother = known(mother, lexical_type(mother))?;
                its_word = Some(word);
            }
            [_] | [_, _] => {
                tree.mother = known(mother, rule(mother))?;
                for (slot, name) in tree.daughters.iter_mut().zip(daughters) {
                    *slot = Maybe::some(known(name, rule(name).or_else(|| lexical_type(name)))?);
                }
            }
            _ => return Err((Skipped::TooLarge, "")),
        }
        let is_rooted = ancestors.first() == Some(&"^");
        let mut path = SmallVec::from_iter(is_rooted.then_some(Tag::TOP));
        for name in &ancestors[path.len()..] {
            path.push(known(name, rule(name))?);
        }
        // Only next to an entry does ACE look for the top above as many rules as it sees.
        if path.len() > MOST_ANCESTORS + usize::from(is_rooted && !is_of_rules) {
            return Err((Skipped::TooLarge, ""));
        }
        path.push(tree.mother);
        Ok(((path, tree), its_word))
    }

    /// The model of `features`, with the names that they use.
    fn model(&self, words: Vec<String>, features: Vec<MaxentFeature>) -> Maxent {
        let mut used = FxHashSet::default();
        for MaxentFeature { path, tree, .. } in &features {
            let daughters = tree.daughters.iter().filter_map(|tag| tag.get());
            used.extend(
                path.iter().copied().chain(daughters.filter(|_| !tree.mother.is_lexical())),
            );
        }
        let named = |name: &Name, tag: Tag| used.contains(&tag).then(|| (name.clone(), tag));
        Maxent {
            rules: self.rules.iter().filter_map(|(name, &(_, tag))| named(name, tag)).collect(),
            types: self.types.iter().filter_map(|(name, &tag)| named(name, tag)).collect(),
            words,
            features,
        }
    }
}

impl Skipped {
    /// The one warning for `count` lines, the first of which is at `position` and has `name`.
    fn warning(self, position: Position, name: &str, count: usize) -> Fault {
        let (what, help) = match self {
            Self::Malformed => (
                "this line cannot be read as a feature".into(),
                "a feature is a line such as `(0) [1 (0) rule daughter] 0.5 {0 0 0 0} [0 0]`",
            ),
            Self::Undecodable => (
                "this feature has bytes that are no text".into(),
                "it never applies; if the whole model has another encoding, convert it to UTF-8",
            ),
            Self::OtherKind => {
                ("ACE uses no feature of this kind".into(), "only the kinds 1 and 2 count")
            }
            Self::UnknownName => (
                format!("the model names `{name}`, which is no rule or type of the grammar"),
                "such features never apply; the model may be for another version of the grammar",
            ),
            Self::TooLarge => (
                "this feature never applies".into(),
                "ACE looks at three ancestors and two daughters",
            ),
            Self::Repeated => {
                ("this feature repeats an earlier one".into(), "the last weight counts")
            }
        };
        let others = match count - 1 {
            0 => String::new(),
            1 => " (and so for 1 more feature)".into(),
            more => format!(" (and so for {more} more features)"),
        };
        Fault::new(position, what + &others).kind(Warning::TdlModel).help(help)
    }
}
