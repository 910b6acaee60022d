//! The `json` form: an object on a line for each sentence.

use super::Analysis;
use crate::stream::Sink;

pub fn write(analysis: &mut Analysis, out: &mut Sink) {
    let comma = |number: u64| if number == 0 { "" } else { "," };
    out.push("{\"sentence\":");
    out.push_json(&*analysis.sentence());
    match (&analysis.forest, &analysis.error) {
        (Some(forest), _) => write!(out, ",\"count\":{}", forest.count()),
        (None, Some(_)) => out.push(",\"count\":null"),
        (None, None) => out.push(",\"count\":0"),
    }
    out.push(",\"trees\":[");
    let has_more =
        analysis.each_tree(|number, tree| write!(out, "{}{}", comma(number), tree.to_json()));
    write!(out, "],\"truncated\":{has_more},\"unknown\":[");
    for (number, word) in (0..).zip(analysis.forest.iter().flat_map(|forest| forest.unknown())) {
        out.push(comma(number));
        out.push_json(word);
    }
    out.push("],\"error\":");
    out.push_json(analysis.error.as_deref());
    if let Some(fragments) = &analysis.fragments {
        out.push(",\"fragments\":[");
        for (number, tree) in (0..).zip(fragments) {
            write!(out, "{}{}", comma(number), tree.to_json());
        }
        out.push("]");
    }
    out.push("}\n");
}
