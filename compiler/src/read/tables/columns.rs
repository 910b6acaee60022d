//! The columns of a table: what their names mean, and what a row's cells then say.

use std::borrow::Cow;

use tercet_runtime::Name;

use super::Problem;
use super::tags::{Described, Description, Separators, TagSet};

/// What a header may call each role, in lower case and without spaces. An earlier name wins.
const FORM: &[&str] =
    &["form", "wordform", "word", "surface", "surfaceform", "inflectedform", "token"];
const LEMMA: &[&str] = &["lemma", "lexeme", "headword", "baseform"];
const CATEGORY: &[&str] = &["category", "cat", "upos", "pos", "partofspeech", "postag"];
const FEATURES: &[&str] = &["features", "feats", "tags", "tag", "msd", "morphology"];

/// The meaning of the cells of a row.
#[derive(Debug)]
pub(super) struct Columns {
    pub delimiter: u8,
    pub form: usize,
    pub lemma: Option<usize>,
    pub category: Option<usize>,
    /// The columns that describe the word, the category too.
    pub described: Vec<(usize, Role)>,
    /// The columns that have no name, and so must be empty.
    pub unnamed: Vec<usize>,
    /// The cells that a row must have.
    pub width: usize,
    /// The name of each column.
    pub names: Vec<String>,
    pub origin: Origin,
}

/// What a column says about a word.
#[derive(Debug)]
pub(super) enum Role {
    Category,
    /// Tags with `;` between them.
    Tags,
    /// Tags in which `|` is always a boundary between morphemes.
    Segments,
    /// Several features in one cell.
    List,
    Feature(Name),
}

/// Where the names of the columns come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    Header,
    /// `columns` or `--columns`.
    User,
    Content,
}

/// A column's name without letter case, spaces and punctuation.
fn key(name: &str) -> String {
    let letters = name.chars().filter(|c| !c.is_whitespace() && !"_-".contains(*c));
    letters.flat_map(char::to_lowercase).collect()
}

/// The column with the best of `names`.
fn find(cells: &[String], names: &[&str]) -> Option<usize> {
    let keys: Vec<String> = cells.iter().map(|cell| key(cell)).collect();
    (names.iter()).find_map(|name| keys.iter().position(|key| key == name))
}

pub(super) fn roles(cells: &[String]) -> usize {
    let roles = [FORM, LEMMA, CATEGORY, FEATURES];
    roles.iter().filter(|names| find(cells, names).is_some()).count()
}

pub(super) fn is_header(cells: &[String]) -> bool {
    // In `cat  form  N;SG` the last cell is not a name.
    find(cells, FORM).is_some()
        && find(cells, CATEGORY).or(find(cells, FEATURES)).is_some()
        && !cells.iter().any(|cell| cell.contains(';'))
}

/// The role that keeps `cells` from being a header.
pub(super) fn missing_role(cells: &[String]) -> &'static str {
    find(cells, FORM).map_or("form", |_| "category")
}

/// Checks the names that the user gives to the columns of a table.
pub(crate) fn check_columns(names: &[String]) -> Result<(), String> {
    if !is_header(names) {
        let missing = find(names, FORM).map_or("`form`", |_| "`tags` or `category`");
        return Err(format!("one of the columns must be {missing}"));
    }
    let columns = Columns::named(b'\t', names, Origin::User, &TagSet::default());
    columns.map(drop).map_err(|problem| problem.message)
}

impl Columns {
    /// The columns that have `names`, among which are a form and a category or features.
    pub fn named(
        delimiter: u8,
        names: &[String],
        origin: Origin,
        tags: &TagSet,
    ) -> Result<Self, Problem> {
        let mut columns = Self {
            delimiter,
            form: find(names, FORM).unwrap_or(0),
            lemma: find(names, LEMMA),
            category: find(names, CATEGORY),
            described: Vec::new(),
            unnamed: Vec::new(),
            width: names.len(),
            names: names.to_vec(),
            origin,
        };
        let (mut seen, has_header) = (rustc_hash::FxHashSet::default(), origin == Origin::Header);
        for (index, name) in names.iter().enumerate() {
            let feature = tags.feature(name);
            if feature.is_empty() {
                columns.unnamed.push(index);
            } else if name.starts_with('#')
                || name == "_"
                || origin == Origin::Content && name == "morphemes"
            {
                continue;
            } else if !seen.insert(feature.clone()) {
                let namer = if has_header { "the header names" } else { "the columns name" };
                let help = "rename one column, or put `#` before its name to leave it out";
                return Err(Problem::new(format!("{namer} `{name}` twice")).help(help));
            } else if Some(index) == columns.category {
                columns.described.push((index, Role::Category));
            } else if origin == Origin::Content && name == "tags" && names.len() > 3 {
                columns.described.push((index, Role::Segments));
            } else if !has_header && key(name).starts_with("tag") && FEATURES.contains(&&*key(name))
            {
                columns.described.push((index, Role::Tags));
            } else if FEATURES.contains(&&*key(name)) {
                columns.described.push((index, Role::List));
            } else if index != columns.form && Some(index) != columns.lemma {
                columns.described.push((index, Role::Feature(feature)));
            }
        }
        Ok(columns)
    }

    /// The names, as in `lemma, form and tags`.
    pub fn listed(&self) -> String {
        let mut names =
            Vec::from_iter(self.names.iter().map(|it| if it.is_empty() { "_" } else { it }));
        let last = names.pop().unwrap_or_default();
        format!("{} and {last}", names.join(", "))
    }

    /// Checks the shape of a row. An empty row, a comment and the header again are no entries.
    pub fn is_entry(&self, cells: &[Cow<str>]) -> Result<bool, Problem> {
        let used = cells.iter().rposition(|cell| !cell.is_empty());
        let used = used.map_or(0, |last| last + 1);
        if used == 0 || used == 1 && cells[0].starts_with('#') {
            return Ok(false);
        }
        let width = self.width;
        if cells.len() < width || used > width {
            let found = if used > width { used } else { cells.len() };
            let expected = match self.origin {
                Origin::Header => "as in the header".into(),
                Origin::User | Origin::Content => self.listed(),
            };
            let problem =
                Problem::new(format!("expected {width} cells ({expected}), found {found}"));
            return Err(problem.cell(width).help(match self.delimiter {
                b'\t' => "tabs separate the cells of this table".into(),
                other => {
                    format!("`{}` separates the cells; quote a cell that has one", other as char)
                }
            }));
        }
        let same = |(name, cell): (&String, &Cow<str>)| name.eq_ignore_ascii_case(cell);
        if self.origin != Origin::Content && self.names.iter().zip(cells).all(same) {
            return Ok(false);
        }
        // Data frames write their row numbers in a first column without a name.
        let numbering =
            |index: usize| index == 0 && cells[0].bytes().all(|byte| byte.is_ascii_digit());
        let stray = |&&index: &&usize| !cells[index].is_empty() && !numbering(index);
        if let Some(&index) = self.unnamed.iter().find(stray) {
            let problem = Problem::new(format!("`{}` is in a column without a name", cells[index]));
            let help = "name the column in the header; a name that starts with `#` leaves it out";
            return Err(problem.cell(index).help(help));
        }
        if cells[self.form].is_empty() {
            return Err(Problem::new("the form is empty").cell(self.form));
        }
        let mut words = [self.form].into_iter().chain(self.lemma);
        if let Some(index) = words.find(|&index| is_failed_formula(&cells[index])) {
            return Err(failed_formula(&cells[index]).cell(index));
        }
        if self.origin == Origin::Content && cells[0].is_empty() {
            return Err(Problem::new("the lemma is empty"));
        }
        Ok(true)
    }

    /// What the cells of a row say of its word.
    pub fn describe(
        &self,
        cells: &[Cow<str>],
        tags: &TagSet,
        separators: &Separators,
    ) -> Result<Described, Problem> {
        let category = self.category.map(|index| &*cells[index]);
        let mut description = Description::new(tags, separators, category);
        for (index, role) in &self.described {
            let cell = &*cells[*index];
            let added = match role {
                _ if matches!(cell, "" | "_") => Ok(()),
                Role::Category | Role::Tags | Role::Segments | Role::List
                    if cell.contains(char::is_control) =>
                {
                    Err(Problem::new(
                        "a category or tag cannot hold a line break or a control character",
                    ))
                }
                _ if is_failed_formula(cell) => Err(failed_formula(cell)),
                Role::Category => Ok(()),
                Role::Tags => description.add_tags(cell),
                Role::Segments => description.add_tags(&cell.replace('|', ";")),
                Role::List => description.add_list(cell),
                Role::Feature(feature) => description.add_values(feature, cell),
            };
            added.map_err(|problem| problem.cell(*index))?;
        }
        let first = self.category.or(self.described.first().map(|column| column.0));
        (description.finish()).map_err(|problem| problem.cell(first.unwrap_or(0)))
    }
}

/// Whether `cell` is a spreadsheet's error value, which is what becomes of a form like `-ing`.
fn is_failed_formula(cell: &str) -> bool {
    let error =
        |name| matches!(name, "NAME?" | "N/A" | "REF!" | "VALUE!" | "DIV/0!" | "NUM!" | "NULL!");
    cell.strip_prefix('#').is_some_and(error)
}

fn failed_formula(cell: &str) -> Problem {
    Problem::new(format!("`{cell}` is the error value of a spreadsheet"))
        .help("format the column as text, and enter the cell again")
}
