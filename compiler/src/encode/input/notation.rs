//! The two small notations inside the strings of a mapping rule: positions and templates.

use tercet_runtime::raw::layout::{Case, MappingRule, Position};

/// A slot as it is written: `I1`, `C2` or `O1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SlotName<'t>(pub &'t str);

/// A part of a template.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Part<'t> {
    Text(&'t str),
    Group { slot: SlotName<'t>, path: &'t str, group: u32, case: Case },
}

impl<'t> SlotName<'t> {
    /// The name at the start of `text`, and what follows it.
    fn split(text: &'t str) -> Option<(Self, &'t str)> {
        let rest = text.strip_prefix(|letter: char| letter.is_ascii_alphabetic())?;
        let rest = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let name = &text[..text.len() - rest.len()];
        (name.len() > 1).then_some((Self(name), rest))
    }

    /// The number of the slot, if `rule` has it.
    pub fn in_rule(self, rule: &MappingRule) -> Option<u32> {
        let (kind, number) = self.0.split_at_checked(1)?;
        let slots = match kind {
            "I" => 0..rule.inputs,
            "C" => rule.inputs..rule.matched,
            "O" => rule.matched..rule.slots,
            _ => return None,
        };
        slots.into_iter().nth(number.parse::<usize>().ok()?.checked_sub(1)?)
    }
}

/// Two slots and their relation. `None` is `^` on the left, and `$` on the right.
type Written<'t> = ([Option<SlotName<'t>>; 2], u32);

/// Reads positions such as `I1<I2<$, O1@I1`.
///
/// The error is the position that cannot be read.
pub(super) fn positions(text: &str) -> Result<Vec<Written<'_>>, &str> {
    let mut found = Vec::new();
    for chain in text.split(',').map(str::trim).filter(|chain| !chain.is_empty()) {
        let (mut left, mut rest) = operand(chain).ok_or(chain)?;
        loop {
            let after = rest.trim_start().trim_start_matches(['<', '>', '@']);
            let operator = rest[..rest.len() - after.len()].trim_start();
            let right;
            (right, rest) = operand(after.trim_start()).ok_or(chain)?;
            let (relation, sides) = match operator {
                "<" => (Position::MEETS, [left, right]),
                ">" => (Position::MEETS, [right, left]),
                "<<" => (Position::PRECEDES, [left, right]),
                ">>" => (Position::PRECEDES, [right, left]),
                "@" => (Position::COVERS, [left, right]),
                _ => return Err(chain),
            };
            let slots = match (sides.map(|side| side.0), relation) {
                (["^", "$"] | ["$", _] | [_, "^"], _) => return Err(chain),
                (["^", _], Position::MEETS) => [None, Some(sides[1])],
                ([_, "$"], Position::MEETS) => [Some(sides[0]), None],
                (["^", _] | [_, "$"], _) => return Err(chain),
                _ => sides.map(Some),
            };
            found.push((slots, relation));
            if rest.is_empty() {
                break;
            }
            left = right;
        }
    }
    Ok(found)
}

fn operand(text: &str) -> Option<(SlotName<'_>, &str)> {
    match text.strip_prefix(['^', '$']) {
        Some(rest) => Some((SlotName(&text[..1]), rest)),
        None => SlotName::split(text),
    }
}

/// Whether `text` is a template, and not a plain string.
pub(super) fn is_template(text: &str) -> bool {
    text.contains("${")
}

/// Reads a template such as `_${lc(I1:+FORM:1)}_rel`.
pub(super) fn template(mut text: &str) -> Option<Vec<Part<'_>>> {
    let mut parts = Vec::new();
    while let Some((before, rest)) = text.split_once("${") {
        let reference;
        (reference, text) = rest.split_once('}')?;
        let inside = |name| reference.strip_prefix(name).map(|it| it.trim_end_matches(')'));
        let (case, reference) = match (inside("lc("), inside("uc(")) {
            (Some(inner), _) => (Case::Lower, inner),
            (_, Some(inner)) => (Case::Upper, inner),
            _ => (Case::Same, reference),
        };
        let (slot, rest) = SlotName::split(reference)?;
        let (path, group) = rest.strip_prefix(':')?.split_once(':')?;
        let group = group.trim().parse().ok()?;
        parts.extend([Part::Text(before), Part::Group { slot, path, group, case }]);
    }
    parts.push(Part::Text(text));
    parts.retain(|part| *part != Part::Text(""));
    Some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_of_positions_is_a_position_for_each_link() {
        let slot = |name| Some(SlotName(name));
        let expected = [
            ([None, slot("I1")], Position::MEETS),
            ([slot("I1"), slot("I2")], Position::MEETS),
            ([slot("I2"), slot("C1")], Position::PRECEDES),
            ([slot("O1"), slot("I1")], Position::COVERS),
        ];
        assert_eq!(positions("^<I1 < I2, C1>>I2,O1@I1"), Ok(expected.into()));
    }

    #[test]
    fn a_position_that_cannot_be_read_is_named() {
        for chain in ["I1", "I1<", "I1=I2", "I1<<<I2", "I<I2", "^@I1", "$<I1", "^<$"] {
            assert_eq!(positions(&format!("O1@I1, {chain}")), Err(chain));
        }
    }

    #[test]
    fn a_template_is_text_and_groups() {
        let group =
            Part::Group { slot: SlotName("C2"), path: "+A.+B", group: 3, case: Case::Upper };
        assert_eq!(template("_${uc(C2:+A.+B:3)}"), Some(vec![Part::Text("_"), group]));
        assert_eq!(template("${I1:+FORM}"), None);
        assert_eq!(template("${I1:+FORM:1"), None);
    }
}
