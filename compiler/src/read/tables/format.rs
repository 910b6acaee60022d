//! Tells from the first lines of a table how it is laid out.

use std::borrow::Cow;
use std::path::Path;

use tercet_runtime::Name;

use super::cells::{content, normalize, split_row};
use super::tags::TagSet;
use super::{Problem, conllu};

/// How many rows are looked at, and so how far down a header may stand.
const SAMPLE: usize = 50;

const DELIMITERS: [u8; 4] = *b"\t,;|";

/// What a header may call each role, in lower case and without spaces. An earlier name wins.
const FORM: &[&str] =
    &["form", "wordform", "word", "surface", "surfaceform", "inflectedform", "token"];
const LEMMA: &[&str] = &["lemma", "lexeme", "headword", "baseform"];
const CATEGORY: &[&str] = &["category", "cat", "upos", "pos", "partofspeech", "postag"];
const FEATURES: &[&str] = &["features", "feats", "tags", "tag", "msd", "morphology"];

/// The layout of a table.
#[derive(Debug)]
pub(super) enum Format {
    Conllu,
    Columns(Columns),
}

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
    /// The cells of the header. Empty for UniMorph's layout.
    pub header: Vec<String>,
}

/// What a column says about a word.
#[derive(Debug)]
pub(super) enum Role {
    Category,
    /// UniMorph's third column.
    Tags,
    /// Several features in one cell.
    List,
    Feature(Name),
}

/// A table's format, and what comes before its rows.
pub(super) struct Start {
    pub format: Format,
    /// The lines of the title and the header.
    pub skip: u32,
    /// The lines that were taken for a title, though they might be rows.
    pub doubtful: Vec<u32>,
}

fn start(format: Format, skip: u32, doubtful: Vec<u32>) -> Result<Start, (u32, Problem)> {
    Ok(Start { format, skip, doubtful })
}

/// A row among the first, with at least one cell that is not empty.
struct Row {
    /// Its first line and the line after it, from 0.
    lines: (u32, u32),
    /// Without the empty cells at the end.
    cells: Vec<String>,
}

/// The layout of the table that starts with `head`, or a problem and its line from 0.
pub(super) fn detect(path: &Path, head: &str, tags: &TagSet) -> Result<Start, (u32, Problem)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.trim_end_matches(".gz");
    let head = normalize(head);
    let samples = DELIMITERS.map(|delimiter| (delimiter, sample(&head, delimiter)));
    if name.ends_with(".conllu") {
        return start(Format::Conllu, 0, Vec::new());
    }

    let headers = samples.iter().filter_map(|(delimiter, rows)| {
        let index = rows.iter().position(|row| is_header(&row.cells))?;
        Some((*delimiter, &rows[..index], &rows[index]))
    });
    if let Some((delimiter, above, header)) = headers.min_by_key(|found| found.2.lines) {
        let columns = name_columns(delimiter, &header.cells, tags);
        let columns = columns.map_err(|problem| (header.lines.0, problem))?;
        let full = above.iter().filter(|row| row.cells.len() >= columns.width && !is_comment(row));
        let doubtful = full.map(|row| row.lines.0).collect();
        return start(Format::Columns(columns), header.lines.1, doubtful);
    }
    let is_row = |line: &&str| !line.trim().is_empty() && !line.starts_with('#');
    let lines: Vec<&str> = head.lines().filter(is_row).take(SAMPLE).collect();
    if lines.iter().filter(|line| conllu::is_token(line)).count() * 2 > lines.len() {
        return start(Format::Conllu, 0, Vec::new());
    }

    without_header(&samples)
}

/// The start of a table in UniMorph's layout, from its first rows as each delimiter splits them.
fn without_header(samples: &[(u8, Vec<Row>)]) -> Result<Start, (u32, Problem)> {
    // Only tags in the third cell tell rows from some other table.
    let score = |(delimiter, rows): &(u8, Vec<Row>)| {
        let tagged = |tags: &str| tags.contains(';') || tags.chars().all(char::is_uppercase);
        let fits = |row: &&Row| match &row.cells[..] {
            [_, _, tags] => *delimiter == b'\t' || tagged(tags),
            _ => false,
        };
        rows.iter().filter(fits).count()
    };
    let best = samples.iter().rev().max_by_key(|sample| score(sample));
    let best @ (delimiter, rows) = best.unwrap_or(&samples[0]);
    let first = rows.iter().find(|row| !is_comment(row));
    if let Some(first) = first {
        let mut all = samples.iter().flat_map(|(_, rows)| rows);
        let named = all.find(|row| row.lines.0 == first.lines.0 && roles(&row.cells) >= 2);
        if let Some(row) = named.filter(|row| !row.cells.iter().any(|cell| cell.contains(';'))) {
            let missing = find(&row.cells, FORM).map_or("form", |_| "category");
            let message = format!("the header has no `{missing}` column");
            return Err((first.lines.0, Problem::new(message).help(LAYOUTS)));
        }
        if score(best) == 0 && !(rows.iter()).any(|row| row.cells.len() == 2) {
            let message = "this is neither a header nor a row of just lemma, form and tags";
            return Err((first.lines.0, Problem::new(message).help(LAYOUTS)));
        }
        let misplaced =
            |row: &&Row| row.cells.iter().take(2).any(|cell| cell.len() > 1 && cell.contains(';'));
        let full = || rows.iter().filter(|row| row.cells.len() == 3);
        if full().filter(misplaced).count() * 2 > full().count() {
            let message = "without a header, the cells must be lemma, form and tags, in this order";
            return Err((first.lines.0, Problem::new(message).help(LAYOUTS)));
        }
    }
    // Here only an empty row below it sets a title apart from malformed rows.
    let is_title = |row: &&Row| row.cells.len() == 1 && !row.cells[0].contains(';');
    let title = &rows[..rows.iter().take_while(is_title).count()];
    let title = match (title.last(), rows.get(title.len())) {
        (Some(last), Some(next)) if last.lines.1 < next.lines.0 => title,
        _ => &[],
    };
    let columns = Columns {
        delimiter: *delimiter,
        form: 1,
        lemma: Some(0),
        category: None,
        described: vec![(2, Role::Tags)],
        unnamed: Vec::new(),
        width: 3,
        header: Vec::new(),
    };
    let skip = title.last().map_or(0, |row| row.lines.1);
    let doubtful = title.iter().filter(|row| !is_comment(row));
    start(Format::Columns(columns), skip, doubtful.map(|row| row.lines.0).collect())
}

const LAYOUTS: &str = "a table has a header that names `form`, `lemma`, `category` and features, \
    or has rows of lemma, form and tags with tabs between them, or is CoNLL-U";

fn sample(head: &str, delimiter: u8) -> Vec<Row> {
    let (mut rows, mut ranges) = (Vec::new(), Vec::new());
    let (mut start, mut line) = (0, 0);
    while start < head.len() && rows.len() < SAMPLE {
        let end = split_row(head.as_bytes(), start, delimiter, &mut ranges);
        let cells = ranges.iter().map(|range| &head[range.clone()]);
        let cells = cells.map(|cell| content(cell, delimiter).unwrap_or(Cow::Borrowed(cell)));
        let mut cells: Vec<String> = cells.map(Cow::into_owned).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let lines = (line, line + head[start..end].lines().count() as u32);
        if !cells.is_empty() {
            rows.push(Row { lines, cells });
        }
        (start, line) = (end, lines.1);
    }
    rows
}

fn is_comment(row: &Row) -> bool {
    row.cells.len() == 1 && row.cells[0].starts_with('#')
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

fn roles(cells: &[String]) -> usize {
    let roles = [FORM, LEMMA, CATEGORY, FEATURES];
    roles.iter().filter(|names| find(cells, names).is_some()).count()
}

fn is_header(cells: &[String]) -> bool {
    // In `cat  form  N;SG` the last cell is not a name.
    find(cells, FORM).is_some()
        && find(cells, CATEGORY).or(find(cells, FEATURES)).is_some()
        && !cells.iter().any(|cell| cell.contains(';'))
}

fn name_columns(delimiter: u8, header: &[String], tags: &TagSet) -> Result<Columns, Problem> {
    let mut columns = Columns {
        delimiter,
        form: find(header, FORM).unwrap_or(0),
        lemma: find(header, LEMMA),
        category: find(header, CATEGORY),
        described: Vec::new(),
        unnamed: Vec::new(),
        width: header.len(),
        header: header.to_vec(),
    };
    let mut seen = rustc_hash::FxHashSet::default();
    for (index, name) in header.iter().enumerate() {
        let feature = tags.feature(name);
        if feature.is_empty() {
            columns.unnamed.push(index);
        } else if name.starts_with('#') {
            continue;
        } else if !seen.insert(feature.clone()) {
            let problem = Problem::new(format!("the header names `{name}` twice"));
            return Err(
                problem.help("rename one column, or put `#` before its name to leave it out")
            );
        } else if Some(index) == columns.category {
            columns.described.push((index, Role::Category));
        } else if FEATURES.contains(&&*key(name)) {
            columns.described.push((index, Role::List));
        } else if index != columns.form && Some(index) != columns.lemma {
            columns.described.push((index, Role::Feature(feature)));
        }
    }
    Ok(columns)
}
