//! The constraints of random rules.

use super::{Generator, Kind, SIGNS, Signature, Sort};

const DAUGHTERS: [&str; 3] = ["ARGS.FIRST.", "ARGS.REST.FIRST.", "ARGS.REST.REST.FIRST."];

impl Generator {
    pub(super) fn rule(&mut self, signature: &Signature, kind: Kind, arity: usize) {
        let daughters = &DAUGHTERS[..arity];
        let head = self.pick(daughters);
        let rank = self.rng.usize(1..=3);
        let mut wanted = vec![match kind {
            Kind::LexicalRule(Some(_)) => self.equation("RANK", "ARGS.FIRST.RANK"),
            _ if arity == 1 => format!("RANK rank{rank}, ARGS.FIRST.RANK below{rank}"),
            _ => format!("RANK rank{}", rank - 1),
        }];
        if kind == Kind::LexicalRule(None) {
            // A spelling rule above this one reads the word there.
            wanted[0] += ", ORTH #orth, ARGS.FIRST.ORTH #orth";
        }
        // Where the chart cannot see ranks, a unary rule that adds to a sign would never end.
        let may_grow = arity > 1 || !self.source.restrictor.contains(&"RANK");
        if arity > 1 && self.chance(70) {
            wanted.push(format!("{}KEY-ARG +", self.pick(daughters)));
        }
        if may_grow && self.chance(30) {
            wanted.push(self.equation("DTR", head.trim_end_matches('.')));
        }
        if self.has_valence {
            wanted.extend(self.valence(daughters, head, may_grow));
        }
        if self.has_gaps {
            wanted.extend(self.gaps(daughters, may_grow));
        }
        if self.has_relations {
            let own = (may_grow && self.chance(25)).then(|| self.value(Sort::Value));
            wanted.push(self.append("RELS", own, daughters));
        }
        if self.has_store {
            wanted.extend(self.store(daughters, head));
        }
        wanted.extend(self.tests(daughters, may_grow));
        if self.chance(20) {
            wanted.push(self.equation("LOCAL", &format!("{head}LOCAL")));
        }
        for slot in self.focus.clone() {
            let from = if self.chance(70) { head } else { self.pick(daughters) };
            match self.rng.u32(..100) {
                ..55 => wanted.push(self.link("", slot, from)),
                55..80 => wanted.push(self.assignment("", slot)),
                _ => {}
            }
        }
        let parent = format!("arity{arity}{}", self.pick(&["a", "b"]));
        self.add(signature, kind, parent, wanted);
    }

    /// What a rule asks of its daughters.
    fn tests(&mut self, daughters: &[&str], may_grow: bool) -> Vec<String> {
        let test = |_| {
            let at = self.rng.usize(..daughters.len());
            let (daughter, other) = (daughters[at], daughters[(at + 1) % daughters.len()]);
            let slot = self.slot();
            match self.rng.u32(..100) {
                ..8 => format!("{} {}", daughter.trim_end_matches('.'), self.subtype("s", SIGNS)),
                8..14 => self.assignment(&format!("{daughter}ARGS.FIRST."), super::SLOTS[0]),
                14..55 if may_grow => self.link(daughter, slot, other),
                _ => self.assignment(daughter, slot),
            }
        };
        (0..=daughters.len()).map(test).collect()
    }

    fn valence(&mut self, daughters: &[&str], head: &str, may_grow: bool) -> Vec<String> {
        let other = daughters.iter().find(|&&daughter| daughter != head);
        let (first, rest) = (self.tag(), self.tag());
        let mut wanted = vec![match (self.rng.u32(..100), other) {
            (..45, Some(other)) => {
                format!("COMPS {rest}, {head}COMPS < {first} . {rest} >, {other}LOCAL {first}")
            }
            (..30, None) => format!("COMPS {rest}, {head}COMPS < [ FLAG + ] . {rest} >"),
            (30..45, None) if may_grow => {
                format!("COMPS < {} . {rest} >, {head}COMPS {rest}", self.value(Sort::Local))
            }
            (45..60, _) => format!("COMPS < >, {head}COMPS flagged-list"),
            _ => format!("COMPS {rest}, {head}COMPS {rest}"),
        }];
        if let Some(other) = other.filter(|_| self.chance(35)) {
            wanted.push(format!("{other}COMPS {}", self.pick(&["< >", "flagged-list"])));
        }
        wanted
    }

    fn gaps(&mut self, daughters: &[&str], may_grow: bool) -> Vec<String> {
        let (one, other) = (self.pick(daughters), self.pick(daughters));
        let rest = Vec::from_iter(daughters.iter().copied().filter(|&it| it != one));
        let (filler, list, last) = (self.tag(), self.tag(), self.tag());
        match self.rng.u32(..100) {
            // Only a cycle tells a list with items from `<! !>`. The mother may reach it or not.
            ..12 => vec![format!("{one}GAP <! !>"), self.append("GAP", None, daughters)],
            12..20 => vec![format!("{one}GAP <! !>"), self.append("GAP", None, &rest)],
            20..30 => vec![format!("{one}GAP closed-list"), self.append("GAP", None, &rest)],
            30..38 => vec![format!("GAP <! !>, {one}GAP <! {filler} !>, {other}LOCAL {filler}")],
            38..55 => vec![format!(
                "GAP [ LIST {list}, LAST {last} ], {other}LOCAL {filler}, \
                 {one}GAP [ LIST < {filler} . {list} >, LAST {last} ]"
            )],
            55..65 if may_grow => {
                let own = self.value(Sort::Local);
                vec![self.append("GAP", Some(own), daughters)]
            }
            _ => vec![self.append("GAP", None, daughters)],
        }
    }

    /// The mother's difference list is its `own` item, and then its daughters' in any order.
    fn append(&mut self, feature: &str, own: Option<String>, daughters: &[&str]) -> String {
        let mut daughters = daughters.to_vec();
        self.rng.shuffle(&mut daughters);
        let mut end = self.tag();
        let start = own.map_or(end.clone(), |own| format!("< {own} . {end} >"));
        let mut text = String::new();
        for daughter in daughters {
            let next = self.tag();
            text += &format!("{daughter}{feature} [ LIST {end}, LAST {next} ], ");
            end = next;
        }
        format!("{text}{feature} [ LIST {start}, LAST {end} ]")
    }

    fn store(&mut self, daughters: &[&str], head: &str) -> Vec<String> {
        let (copy, tail) = (self.tag(), self.tag());
        let mut wanted = vec![match daughters {
            [left, .., right] => {
                format!(
                    "STORE {copy}, {left}STORE [ COPY {copy}, TAIL {tail} ], {right}STORE {tail}"
                )
            }
            _ => self.equation("STORE", &format!("{head}STORE")),
        }];
        if daughters.len() > 1 && self.chance(50) {
            wanted.push(self.equation("OPERANDS.FIRST", &format!("{head}STORE")));
        }
        if self.chance(30) {
            let first = format!("< {}, ... >", self.value(Sort::Value));
            wanted.push(format!("{head}STORE {}", self.pick(&["< >", &first])));
        }
        wanted
    }
}
