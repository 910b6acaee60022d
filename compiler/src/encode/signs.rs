//! Takes the signs of a TDL grammar apart: a rule into its mother and daughters, and an entry's
//! words from its orthography.

use indexmap::IndexMap;
use tercet_runtime::raw::cell::{Ref, Type};
use tercet_runtime::raw::{Heap, Outcome, lowered};
use tercet_runtime::{Clash, Name, Value};

use super::Terms;
use crate::model::{Instance, Status, Typed};
use crate::normalize::inventory::Role;
use crate::source::Fault;

/// The longest list of daughters or words.
const LONGEST: usize = 1_000;

pub(super) fn follow(heap: &mut Heap, node: Ref, name: &str) -> Option<Ref> {
    let attribute = heap.signature().attribute_named(name)?;
    heap.follow(node, attribute)
}

/// The items of a list or a difference list, as far as it is known to go.
pub(super) fn items(heap: &mut Heap, list: Ref) -> Vec<Ref> {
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

/// Two strings that `descriptions` write at one path below `path`, as a clash is worded.
fn clashing_strings(descriptions: &[&Value], path: &str) -> Option<String> {
    let mut parts = descriptions.to_vec();
    let (mut string, mut features) = (None, IndexMap::<&str, Vec<&Value>>::new());
    while let Some(part) = parts.pop() {
        match part {
            Value::And(conjuncts) => parts.extend(conjuncts),
            Value::Structure(own) => own
                .iter()
                .for_each(|(name, value)| features.entry(name).or_default().insert(0, value)),
            Value::Atom(_) => match string.replace(part) {
                Some(later) if later != part => {
                    return Some(format!("at {}, {part} clashes with {later}", path.get(1..)?));
                }
                _ => {}
            },
            _ => {}
        }
    }
    features.iter().find_map(|(name, values)| clashing_strings(values, &format!("{path}.{name}")))
}

/// The words of an entry, if it has a string for each.
pub(super) fn words(heap: &mut Heap, entry: Ref, typed: &Typed) -> Option<Vec<Type>> {
    let orthography =
        typed.orth_path.iter().try_fold(entry, |node, name| follow(heap, node, name))?;
    let is_string = heap.resolve(orthography).1.ty().is_atom();
    let words = if is_string { vec![orthography] } else { items(heap, orthography) };
    let words = Vec::from_iter(words.iter().map(|&word| heap.resolve(word).1.ty()));
    (!words.is_empty() && words.iter().all(|&word| heap.text(word).is_some())).then_some(words)
}

/// `words` as the word index has them: in lower case, and joined by spaces.
pub(super) fn spelling(heap: &Heap, words: &[Type]) -> Name {
    let words = Vec::from_iter(words.iter().filter_map(|&word| heap.text(word)));
    Name::from(&*lowered(&words.join(" ")))
}

/// What is wrong with an instance that was encoded as `terms`, if anything.
pub(super) fn fault(
    instance: &Instance,
    role: Role,
    terms: &Terms,
    clash: impl FnOnce() -> Option<Clash>,
) -> Option<Fault> {
    let problem = match role {
        // These are mostly labels for trees, which may be at odds with the types of their features.
        Role::OtherRoot if instance.status != Status::IdiomRule => return None,
        Role::Mapping => return None,
        _ if terms.full.is_empty() => {
            let cause = (clash().map(|clash| clash.to_string()))
                .or_else(|| clashing_strings(&[&instance.description], ""))
                .unwrap_or("it is cyclic".into());
            format!("cannot be satisfied: {cause}")
        }
        Role::Entry if terms.words.is_none() && instance.status == Status::Entry => {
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
