//! Tells from the first lines of a table how it is laid out.

use std::borrow::Cow;
use std::path::Path;

use super::cells::{content, normalize, split_row};
use super::columns::{Columns, Origin, is_header, missing_role, roles};
use super::foreign::{self, LAYOUTS};
use super::order::{self, Triple};
use super::tags::TagSet;
use super::{Problem, conllu};

/// How many rows are looked at, and so how far down a header may stand.
const SAMPLE: usize = 50;

const DELIMITERS: [u8; 4] = *b"\t,;|";

/// The layout of a table.
#[derive(Debug)]
pub(super) enum Format {
    Conllu,
    Columns(Columns),
}

impl Format {
    /// What a row is, for people.
    pub fn name(&self) -> String {
        match self {
            Self::Conllu => "CoNLL-U".into(),
            Self::Columns(columns) => columns.listed(),
        }
    }
}

/// A table's format, and what comes before its rows.
pub(super) struct Start {
    pub format: Format,
    /// The lines of the title and the header.
    pub skip: u32,
    /// The lines that were taken for a title, though they might be rows.
    pub doubtful: Vec<u32>,
    /// Why the forms and the lemmas may have been taken for each other.
    pub swapped: Option<Located>,
}

impl Start {
    fn new(format: Format, skip: u32, doubtful: Vec<u32>) -> Self {
        Self { format, skip, doubtful, swapped: None }
    }
}

/// A problem, and its line from 0.
type Located = (u32, Problem);

/// A row among the first, with at least one cell that is not empty.
struct Row {
    /// Its first line and the line after it, from 0.
    lines: (u32, u32),
    /// Without the empty cells at the end.
    cells: Vec<String>,
}

/// The layout of the table that starts with `head`.
///
/// `own` names the columns of this table, and `common` those of any that does not show its own.
/// Either may be empty.
pub(super) fn detect(
    path: &Path,
    head: &str,
    tags: &TagSet,
    own: &[String],
    common: &[String],
) -> Result<Start, Located> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let head = normalize(head);
    let samples = DELIMITERS.map(|delimiter| (delimiter, sample(&head, delimiter, SAMPLE)));
    if own.is_empty() && name.trim_end_matches(".gz").ends_with(".conllu") {
        return Ok(Start::new(Format::Conllu, 0, Vec::new()));
    }

    let headers = samples.iter().filter_map(|(delimiter, rows)| {
        let index = rows.iter().position(|row| is_header(&row.cells))?;
        Some((*delimiter, &rows[..index], &rows[index]))
    });
    if let Some((delimiter, above, header)) = headers.min_by_key(|found| found.2.lines) {
        let columns = match own {
            [] => Columns::named(delimiter, &header.cells, Origin::Header, tags),
            _ => Columns::named(delimiter, own, Origin::User, tags),
        };
        let columns = columns.map_err(|problem| (header.lines.0, problem))?;
        let full = above.iter().filter(|row| row.cells.len() >= columns.width && !is_comment(row));
        let doubtful = full.map(|row| row.lines.0).collect();
        return Ok(Start::new(Format::Columns(columns), header.lines.1, doubtful));
    }
    let is_row = |line: &&str| !line.trim().is_empty() && !line.starts_with('#');
    let lines: Vec<&str> = head.lines().filter(is_row).take(SAMPLE).collect();
    let tokens = lines.iter().filter(|line| conllu::is_token(line)).count();
    if own.is_empty() && tokens * 2 > lines.len() {
        return Ok(Start::new(Format::Conllu, 0, Vec::new()));
    }

    match if own.is_empty() { common } else { own } {
        [] => by_content(&head, &samples, tags),
        names => {
            let (delimiter, rows) = best(&samples, |_, cells| cells.len() == names.len());
            without_header(*delimiter, rows, names, Origin::User, tags)
        }
    }
}

/// The first rows as a delimiter splits them.
type Sample = (u8, Vec<Row>);

/// The sample with the most rows that `fit`, and of several the first.
fn best(samples: &[Sample], fit: impl Fn(u8, &[String]) -> bool) -> &Sample {
    let score =
        |(delimiter, rows): &&Sample| rows.iter().filter(|row| fit(*delimiter, &row.cells)).count();
    samples.iter().rev().max_by_key(score).unwrap_or(&samples[0])
}

/// Whether `cells` are a row of UniMorph 4's segmentations, which end with the form's morphemes.
fn is_segmented(cells: &[String]) -> bool {
    let [_, form, tags, morphemes] = cells else { return false };
    order::has_schema_tags(tags)
        && (morphemes.contains('|') || morphemes == form || morphemes == "-")
}

/// The start of a table whose columns nobody has named.
fn by_content(head: &str, samples: &[Sample], tags: &TagSet) -> Result<Start, Located> {
    // Only its tags tell a row from one of some other table.
    let fits = |delimiter: u8, cells: &[String]| match cells {
        _ if cells.iter().any(|cell| cell.contains('\t')) => false,
        [_, middle, last] => {
            let has_tags = [middle, last].iter().any(|cell| cell.contains(';'));
            delimiter == b'\t' || has_tags || last.chars().all(char::is_uppercase)
        }
        _ => is_segmented(cells),
    };
    let (delimiter, rows) = best(samples, fits);
    let as_named = |names: &str| {
        let names = Vec::from_iter(names.split(',').map(String::from));
        without_header(*delimiter, rows, &names, Origin::Content, tags)
    };
    let Some(first) = rows.iter().find(|row| !is_comment(row)).map(|row| row.lines.0) else {
        return as_named("lemma,form,tags");
    };
    let refuse = |message: &str, help: &str| Err((first, Problem::new(message).help(help)));
    let mut all = samples.iter().flat_map(|(_, rows)| rows);
    let named = all.find(|row| row.lines.0 == first && roles(&row.cells) >= 2);
    if let Some(row) = named.filter(|row| !row.cells.iter().any(|cell| cell.contains(';'))) {
        return refuse(
            &format!("the header has no `{}` column", missing_role(&row.cells)),
            LAYOUTS,
        );
    }
    let count =
        |test: &dyn Fn(&[String]) -> bool| rows.iter().filter(|row| test(&row.cells)).count();
    if count(&|cells| fits(*delimiter, cells)) == 0 {
        if let Some(message) = foreign::layout(head) {
            return refuse(&message, LAYOUTS);
        } else if count(&|cells| cells.len() == 2) == 0 {
            let help = format!("{LAYOUTS}; for any other, {NAME_THEM}");
            return refuse(
                "this is neither a header nor a row of just lemma, form and tags",
                &help,
            );
        }
    }
    let (segmented, plain) = (count(&is_segmented), count(&|cells| cells.len() == 3));
    let rows = sample(head, *delimiter, usize::MAX);
    // A fourth column that only repeats the form may as well be the lemma.
    let has_boundary = |row: &Row| row.cells.iter().skip(2).any(|cell| cell.contains('|'));
    if segmented > plain && rows.iter().any(has_boundary) {
        return as_named("lemma,form,tags,morphemes");
    }
    let triples = Vec::from_iter(rows.iter().filter_map(|row| -> Option<Triple> {
        let [first, second, third] = &row.cells[..] else { return None };
        Some([first, second, third])
    }));
    let is_unimorph = |row: &Triple| row[1].contains(';') || order::has_schema_tags(row[1]);
    let (names, swapped, form, column) = match order::tags_column(&triples) {
        2 => ("lemma,form,tags", "form,lemma,tags", 1, 2),
        1 if order::mostly(&triples, is_unimorph) => ("lemma,tags,form", "form,tags,lemma", 2, 1),
        column => {
            let ordinal = ["first", "second"][column];
            let message = format!(
                "the tags are in the {ordinal} column, and either of the others could be the form"
            );
            return refuse(&message, NAME_THEM);
        }
    };
    let swapped = order::look_swapped(&triples, form, column).then(|| {
        let message = "the forms and the lemmas of this table look swapped: its first column is read as the lemma";
        let help = format!(
            "if it is the form, write `--columns {swapped}`, or `columns {}` after the name in `%include`; if not, `--columns {names}`",
            swapped.replace(',', " ")
        );
        (first, Problem::new(message).help(help))
    });
    Ok(Start { swapped, ..as_named(names)? })
}

const NAME_THEM: &str = "name the columns, as in `--columns form,tags,lemma` or \
    `%include \"words.txt\" columns form tags lemma`, where `_` leaves one out";

/// The start of a table without a header, whose first rows are `rows`.
fn without_header(
    delimiter: u8,
    rows: &[Row],
    names: &[String],
    origin: Origin,
    tags: &TagSet,
) -> Result<Start, Located> {
    let columns = Columns::named(delimiter, names, origin, tags).map_err(|problem| (0, problem))?;
    // Here only an empty row below it sets a title apart from malformed rows.
    let is_title = |row: &&Row| row.cells.len() == 1 && !row.cells[0].contains(';');
    let title = &rows[..rows.iter().take_while(is_title).count()];
    let title = match (title.last(), rows.get(title.len())) {
        (Some(last), Some(next)) if last.lines.1 < next.lines.0 => title,
        _ => &[],
    };
    let skip = title.last().map_or(0, |row| row.lines.1);
    let doubtful = title.iter().filter(|row| !is_comment(row));
    Ok(Start::new(Format::Columns(columns), skip, doubtful.map(|row| row.lines.0).collect()))
}

/// The first rows of `head`, at most `most` of them.
fn sample(head: &str, delimiter: u8, most: usize) -> Vec<Row> {
    let (mut rows, mut ranges) = (Vec::new(), Vec::new());
    let (mut start, mut line) = (0, 0);
    while start < head.len() && rows.len() < most {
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
