//! Tells from its content what the columns of a table without a header hold.

use rustc_hash::FxHashSet;

use super::tags::is_part_of_speech;

/// A row of just three cells.
pub(super) type Triple<'r> = [&'r str; 3];

/// Whether more than half of `rows` pass `test`.
pub(super) fn mostly<T>(rows: &[T], test: impl Fn(&T) -> bool) -> bool {
    rows.iter().filter(|row| test(row)).count() * 2 > rows.len()
}

/// Whether a cell has tags of the UniMorph schema.
pub(super) fn has_schema_tags(cell: &str) -> bool {
    cell.split([';', '|']).any(is_part_of_speech)
}

fn is_like_tags(cell: &str) -> bool {
    cell.len() > 1 && cell.contains(';') || has_schema_tags(cell)
}

/// Whether two words might be forms of one lemma.
fn resemble(a: &str, b: &str) -> bool {
    let start = |word: &str| Vec::from_iter(word.chars().flat_map(char::to_lowercase).take(2));
    start(a) == start(b)
}

/// The column that has the tags: the last, unless another plainly does.
pub(super) fn tags_column(rows: &[Triple]) -> usize {
    let has_tags = |column: usize| mostly(rows, |row| is_like_tags(row[column]));
    // Any tag set shows by the other two columns, which are the words.
    let are_words = |a: usize, b: usize| mostly(rows, |row| resemble(row[a], row[b]));
    let is_between_words = |column: usize| {
        let others = rows.iter().filter(|row| resemble(row[0], row[1])).count();
        rows.len() >= 3
            && others * 5 < rows.len()
            && are_words(1 - column, 2)
            && mostly(rows, |row| row[2].chars().any(|it| it.is_alphabetic() && !it.is_uppercase()))
    };
    let has_separators = |column: usize| mostly(rows, |row| row[column].contains(';'));
    let is_plain = |&column: &usize| match has_tags(2) {
        true => has_separators(column) && !has_separators(2),
        false => has_tags(column) || is_between_words(column),
    };
    [1, 0].into_iter().find(is_plain).unwrap_or(2)
}

/// Whether the cells that were taken for lemmas look like the forms, and those like the lemmas.
///
/// A lemma has several forms, and they are mostly longer than it is. Neither sign is sure alone,
/// so each must be strong unless the other agrees.
pub(super) fn look_swapped(rows: &[Triple], form: usize, tags: usize) -> bool {
    let distinct = |column: usize| FxHashSet::from_iter(rows.iter().map(|row| row[column])).len();
    let (lemmas, forms) = (distinct(0), distinct(form));
    let pairs = rows.iter().map(|row| (row[0], row[form])).filter(|(lemma, form)| lemma != form);
    let pairs = Vec::from_iter(FxHashSet::from_iter(pairs));
    let count = |test: fn(&str, &str) -> bool| pairs.iter().filter(|it| test(it.0, it.1)).count();
    let longer = count(|lemma, form| lemma.chars().count() > form.chars().count());
    let extended = count(|lemma, form| lemma.starts_with(form));
    let is_unimorph = mostly(rows, |row| has_schema_tags(row[tags]) && row[tags].contains(';'));
    let are_longer = pairs.len() >= 3 && longer * 3 >= pairs.len() * 2;
    // Around tags in the middle, either order is usual.
    let is_unusual = tags == 1 && are_longer && lemmas >= forms;
    is_unusual
        || lemmas >= (2 * forms).max(8)
        || are_longer && lemmas >= forms + (forms / 10).max(2)
        || are_longer && !is_unimorph && pairs.len() >= 30 && extended * 2 > pairs.len()
}
