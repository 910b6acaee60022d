//! Takes the signs of a TDL grammar apart: a rule into its mother and daughters, and an entry's
//! words from its orthography.

use tercet_runtime::Clash;
use tercet_runtime::raw::cell::Ref;
use tercet_runtime::raw::{Heap, Outcome};

use super::Terms;
use crate::model::{Instance, Typed};
use crate::normalize::inventory::Role;
use crate::source::Fault;

/// The longest list of daughters or words.
const LONGEST: usize = 1_000;

fn follow(heap: &mut Heap, node: Ref, name: &str) -> Option<Ref> {
    let attribute = heap.signature().attribute_named(name)?;
    heap.follow(node, attribute)
}

/// The items of a list or a difference list, as far as it is known to go.
fn items(heap: &mut Heap, list: Ref) -> Vec<Ref> {
    let last = follow(heap, list, "LAST");
    let mut rest = last.and_then(|_| follow(heap, list, "LIST")).unwrap_or(list);
    let mut items = Vec::new();
    while items.len() < LONGEST
        && last.is_none_or(|last| heap.resolve(last).0 != heap.resolve(rest).0)
    {
        let (Some(first), Some(next)) = (follow(heap, rest, "FIRST"), follow(heap, rest, "REST"))
        else {
            break;
        };
        items.push(first);
        rest = next;
    }
    items
}

/// The mother without the deleted daughters, and then the daughters.
pub(super) fn mother_and_daughters(heap: &mut Heap, rule: Ref, typed: &Typed) -> Outcome<Vec<Ref>> {
    let daughters = follow(heap, rule, "ARGS").map(|list| items(heap, list)).unwrap_or_default();
    let deleted = Vec::from_iter(
        typed.deleted_daughters.iter().filter_map(|name| heap.signature().attribute_named(name)),
    );
    Ok([vec![heap.without(rule, &deleted)?], daughters].concat())
}

/// The words of an entry in lower case, joined by spaces, if it has a string for each.
pub(super) fn words(heap: &mut Heap, entry: Ref, typed: &Typed) -> Option<String> {
    let orthography =
        typed.orth_path.iter().try_fold(entry, |node, name| follow(heap, node, name))?;
    let is_string = heap.resolve(orthography).1.ty().is_atom();
    let words = if is_string { vec![orthography] } else { items(heap, orthography) };
    let words: Vec<&str> =
        words.iter().map(|&word| heap.text(heap.resolve(word).1.ty())).collect::<Option<_>>()?;
    (!words.is_empty()).then(|| words.join(" ").to_lowercase())
}

/// What is wrong with an instance that was encoded as `terms`, if anything.
pub(super) fn fault(
    instance: &Instance,
    role: Role,
    terms: &Terms,
    clash: impl FnOnce() -> Option<Clash>,
) -> Option<Fault> {
    let problem = match role {
        // These are mostly labels for trees, which ACE does not expand.
        Role::OtherRoot => return None,
        _ if terms.full.is_empty() => {
            let cause = clash().map_or("it is cyclic".into(), |clash| clash.to_string());
            format!("cannot be satisfied: {cause}")
        }
        Role::Entry if terms.words.is_none() => {
            "has no string, or list of strings, at the orthography path".into()
        }
        Role::Rule if terms.roots < 2 => "has no daughters in ARGS".into(),
        Role::LexicalRule if terms.roots != 2 => {
            "is a lexical rule, and must have one daughter in ARGS".into()
        }
        _ => return None,
    };
    Some(Fault::new(instance.position, format!("`{}` {problem}", instance.name)))
}
