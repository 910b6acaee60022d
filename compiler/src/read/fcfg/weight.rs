//! Reads the weight of an alternative, and checks that those of a `.pcfg` are probabilities.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cursor::{Cursor, Parsed, mistake};
use crate::model::Grammar;
use crate::model::walk::category_name;
use crate::source::{Fault, Position, Sources, Warning};

const HELP: &str = "a weight is a number from 0 up, such as [0.25], [3] or [1e-05]";
/// How far from 1 the probabilities of a category may sum, as in NLTK.
const TOLERANCE: f64 = 0.01;

/// What stands between the brackets that `rest` starts with, if they close soon.
fn bracketed(rest: &str) -> Option<&str> {
    const LONGEST: usize = 400;
    let inside = rest.strip_prefix('[')?;
    let end = inside.bytes().take(LONGEST).position(|byte| matches!(byte, b']' | b'\n'))?;
    inside[end..].starts_with(']').then(|| &inside[..end])
}

/// Whether `rest` starts with a weight, where features could stand too. `[-3]` is a feature.
pub(in crate::read) fn is_number(rest: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    bracketed(rest).is_some_and(|text| {
        let may_be = text.starts_with(is_digit) || text.starts_with('-') && text.contains('.');
        may_be && text.parse::<f64>().is_ok()
    })
}

/// Whether `rest` starts with brackets that are meant for a weight, where a daughter could stand.
pub(super) fn is_meant(rest: &str) -> bool {
    let is_feature = |text: &str| {
        text.contains(['=', '[', '\'', '"'])
            || text
                .strip_prefix(['+', '-'])
                .is_some_and(|name| name.starts_with(char::is_alphabetic))
    };
    bracketed(rest).is_some_and(|text| !is_feature(text))
}

/// Takes a weight that [`is_meant`].
pub(super) fn read(cursor: &mut Cursor<'_>) -> Parsed<f64> {
    let (at, text) = (cursor.at, bracketed(cursor.rest()).unwrap_or_default());
    let (written, has_digit) = (text.trim(), text.contains(|c: char| c.is_ascii_digit()));
    let fault = match written.parse::<f64>() {
        Ok(weight) if weight.is_finite() && weight >= 0.0 => {
            cursor.at += text.len() + 2;
            return Ok(weight);
        }
        Ok(weight) if weight < 0.0 => "is negative",
        Ok(_) if has_digit => "is too large",
        _ => "is not a number",
    };
    Err(mistake(at, format!("the weight `[{written}]` {fault}")).help(HELP))
}

/// A warning for each category whose weights in `.pcfg` files do not sum to 1.
pub(in crate::read) fn sums(grammar: &Grammar, sources: &Sources) -> Vec<Fault> {
    let is_pcfg = Vec::from_iter(sources.files.iter().map(|source| {
        source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pcfg"))
    }));
    if !is_pcfg.contains(&true) {
        return Vec::new();
    }
    let mut sums = IndexMap::<&str, (Option<Position>, f64), FxBuildHasher>::default();
    for production in &grammar.productions {
        let (mother, position) = (production.mother.description, production.mother.position);
        let (first, sum) = sums.entry(category_name(grammar.description(mother))).or_default();
        *first = first.or(is_pcfg[position.file.0 as usize].then_some(position));
        *sum += production.weight.map_or(1.0, |weight| weight.value);
    }
    let wrong = sums.into_iter().filter(|(_, (_, sum))| (sum - 1.0).abs() >= TOLERANCE);
    let warnings = wrong.filter_map(|(name, (first, sum))| {
        let message = format!("the weights of `{name}` sum to {}, and not to 1", rounded(sum));
        let help = "they are used as they are; if they are no probabilities, name the file `.cfg`";
        Some(Fault::new(first?, message).kind(Warning::WeightSum).help(help))
    });
    warnings.collect()
}

/// `number` with at most six decimals.
fn rounded(number: f64) -> String {
    format!("{number:.6}").trim_end_matches('0').trim_end_matches('.').into()
}
