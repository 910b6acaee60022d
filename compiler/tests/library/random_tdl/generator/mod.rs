//! Writes small, ambiguous TDL grammars.
//!
//! Each grammar puts most of its constraints on a few paths, so that they meet. Unary rules end
//! because each raises the `RANK` of its daughter.

mod rules;

use fastrand::Rng;

use super::graph::{STRINGS, Signature};
use super::source::{Affix, Definition, Kind, Source};

/// Each has a name, its parents, and after `|` its constraints.
const FIXED_TYPES: &str = "
    string *top*
    bool *top*
    + bool
    - bool
    list *top*
    null list
    cons list | FIRST *top*, REST list
    diff-list *top* | LIST list, LAST list
    closed-list diff-list | LIST #end & null, LAST #end
    flagged-list list
    flagged-null flagged-list null
    flagged-cons flagged-list cons | FIRST.FLAG +, REST flagged-list
    list-copy list | COPY list, TAIL list
    null-copy list-copy null | COPY #tail, TAIL #tail
    cons-copy list-copy cons | FIRST #x, REST [ COPY #y, TAIL #z ], COPY < #x . #y >, TAIL #z
    rank *top*
    below3 rank
    below2 below3
    below1 below2
    rank0 below1
    rank1 below2
    rank2 below3
    rank3 rank
    v *top*
    h *top*
    local *top* | HEAD h, A v, B v, FLAG bool, PRED string
    s *top* | ORTH list, ARGS list, DTR *top*, KEY-ARG bool, RANK rank, LOCAL local, NOTE v, \
              COMPS list, GAP diff-list, RELS diff-list, STORE list, OPERANDS list
    word s | RANK rank0
    arity1 s | ARGS < s >
    arity2 s | ARGS < s, s >
    arity3 s | ARGS < s, s, s >";

const AFFIXES: [Affix; 4] =
    [Affix::Suffix("s"), Affix::Suffix("s"), Affix::Suffix("ss"), Affix::Prefix("u")];
/// The subtypes of `v`, of `h` and of `s` are numbered up to these.
const VALUES: usize = 6;
const HEADS: usize = 5;
const SIGNS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Value,
    Head,
    Bool,
    Text,
    Local,
}

type Slot = (&'static str, Sort);

/// The paths that every sign has.
const SLOTS: [Slot; 6] = [
    ("LOCAL.A", Sort::Value),
    ("LOCAL.B", Sort::Value),
    ("NOTE", Sort::Value),
    ("LOCAL.HEAD", Sort::Head),
    ("LOCAL.FLAG", Sort::Bool),
    ("LOCAL.PRED", Sort::Text),
];

/// Paths that imply a subtype, that lead into a list, or that may have been deleted.
const DEEP_SLOTS: [Slot; 9] = [
    ("LOCAL", Sort::Local),
    ("LOCAL.HEAD.H0", Sort::Value),
    ("LOCAL.HEAD.H1", Sort::Value),
    ("COMPS.FIRST", Sort::Local),
    ("COMPS.FIRST.A", Sort::Value),
    ("GAP.LIST.FIRST.A", Sort::Value),
    ("RELS.LIST.FIRST", Sort::Value),
    ("RELS.LIST.REST.FIRST", Sort::Value),
    ("DTR.LOCAL.A", Sort::Value),
];

pub struct Generator {
    rng: Rng,
    source: Source,
    focus: Vec<Slot>,
    has_valence: bool,
    has_gaps: bool,
    has_relations: bool,
    /// Whether `STORE` is appended by types that copy a list.
    has_store: bool,
    tags: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(2..=4);
        let focus = rng.choose_multiple(SLOTS, size);
        let [has_valence, has_gaps, has_relations, has_store] =
            [50, 40, 60, 20].map(|percent| rng.u32(..100) < percent);
        let source = Source::default();
        Self { rng, source, focus, has_valence, has_gaps, has_relations, has_store, tags: 0 }
    }

    pub fn grammar(&mut self) -> Source {
        self.source.deleted = self.some(&[("ARGS", 95), ("DTR", 70)]);
        self.source.restrictor =
            self.some(&[("ORTH", 80), ("RELS", 80), ("NOTE", 60), ("RANK", 8)]);
        let others =
            ["A", "B", "HEAD", "H0", "FLAG", "PRED", "GAP", "COMPS", "STORE", "DTR", "LAST"];
        let others = self.some(&others.map(|feature| (feature, 12)));
        self.source.restrictor.extend(others);
        let mut arities = vec![2, 2];
        arities.extend(self.some(&[(2, 50), (3, 40), (1, 60), (1, 30)]));
        let signature = loop {
            self.source.definitions = self.types();
            if let Some(signature) = Signature::new(self.source.definitions.iter()) {
                break signature;
            }
        };
        self.entries(&signature);
        let mut affixes = self.some(&[(None, 50), (None, 25)]);
        affixes.extend(self.some(&AFFIXES.map(|affix| (Some(affix), 40))));
        for affix in affixes {
            self.rule(&signature, Kind::LexicalRule(affix), 1);
        }
        for (number, arity) in arities.into_iter().enumerate() {
            let is_spanning = number > 0 && self.chance(12);
            self.rule(&signature, Kind::Rule { is_spanning }, arity);
        }
        for kind in self.some(&[(Kind::Root, 100), (Kind::Root, 50), (Kind::OtherRoot, 100)]) {
            self.root(&signature, kind);
        }
        self.source.clone()
    }

    /// A sentence of `length` entries, some of them with affixes that the grammar has.
    pub fn sentence(&mut self, length: usize) -> String {
        let affixes =
            Vec::from_iter(self.source.definitions.iter().filter_map(|it| match it.kind {
                Kind::LexicalRule(affix) => affix,
                _ => None,
            }));
        let word = |_| {
            let mut word = self.pick(&["a", "a", "a", "b", "b", "b", "a c"]).to_owned();
            for _ in 0..self.pick(&[0, 0, 0, 0, 1, 1, 2]) {
                match self.rng.choice(&affixes) {
                    Some(Affix::Prefix(it)) if !word.contains(' ') => word.insert_str(0, it),
                    Some(Affix::Suffix(it)) => word.push_str(it),
                    _ => {}
                }
            }
            word
        };
        Vec::from_iter((0..length).map(word)).join(" ")
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    /// Each item with its own chance.
    fn some<T: Clone>(&mut self, items: &[(T, u32)]) -> Vec<T> {
        items.iter().filter(|item| self.chance(item.1)).map(|item| item.0.clone()).collect()
    }

    fn tag(&mut self) -> String {
        self.tags += 1;
        format!("#t{}", self.tags)
    }

    /// A subtype of `family`. The lower numbers, which are more general, come more often.
    fn subtype(&mut self, family: &str, count: usize) -> String {
        format!("{family}{}", self.rng.usize(..count).min(self.rng.usize(..count)))
    }

    fn slot(&mut self) -> Slot {
        match self.rng.u32(..100) {
            ..78 => self.pick(&self.focus.clone()),
            78..86 => self.pick(&SLOTS),
            _ => self.pick(&DEEP_SLOTS),
        }
    }

    fn value(&mut self, sort: Sort) -> String {
        match sort {
            Sort::Value => self.subtype("v", VALUES),
            Sort::Head => self.subtype("h", HEADS),
            Sort::Bool => self.pick(&["+", "-"]).into(),
            Sort::Text => self.pick(&STRINGS).into(),
            Sort::Local => {
                let (path, sort) = self.pick(&self.focus.clone());
                let below = |path| format!("local & [ {path} {} ]", self.value(sort));
                path.strip_prefix("LOCAL.").map_or("local".into(), below)
            }
        }
    }

    /// Gives a value to `slot` of `sign`, which is empty or a path that ends in a dot.
    fn assignment(&mut self, sign: &str, (path, sort): Slot) -> String {
        format!("{sign}{path} {}", self.value(sort))
    }

    fn equation(&mut self, left: &str, right: &str) -> String {
        let tag = self.tag();
        format!("{left} {tag}, {right} {tag}")
    }

    /// Equates `slot` of `sign` with a slot of `other`, which is mostly the same one.
    fn link(&mut self, sign: &str, slot: Slot, other: &str) -> String {
        let theirs = Some(self.slot()).filter(|it| it.1 == slot.1 && self.chance(60));
        let (ours, theirs) = match theirs.unwrap_or(slot) {
            theirs if (other, theirs) == (sign, slot) => ("LOCAL.A", "NOTE"),
            theirs => (slot.0, theirs.0),
        };
        self.equation(&[sign, ours].concat(), &[other, theirs].concat())
    }

    fn types(&mut self) -> Vec<Definition> {
        let define = |name, parents, constraints| Definition {
            kind: Kind::Type,
            name,
            parents,
            constraints,
        };
        let mut types = Vec::from_iter(FIXED_TYPES.trim().lines().map(|line| {
            let mut parts = line.split(" | ");
            let mut names = parts.next().unwrap().split_whitespace().map(String::from);
            define(names.next().unwrap(), names.collect(), parts.map(String::from).collect())
        }));
        for (family, count) in [("v", VALUES), ("h", HEADS), ("s", SIGNS)] {
            for number in 0..count {
                let earlier = (0..number)
                    .map(|at| (format!("{family}{at}"), [0, 20, 45, 35, 25, 20][number]));
                let mut parents = self.some(&Vec::from_iter(earlier));
                parents.extend(parents.is_empty().then(|| family.into()));
                let constraints = self.type_constraints(family, number, &parents);
                types.push(define(format!("{family}{number}"), parents, constraints));
            }
        }
        for base in ["word", "arity1", "arity2", "arity3"] {
            for variant in ["a", "b"] {
                let mut parents = vec![base.to_owned()];
                parents.extend(
                    self.some(&Vec::from_iter((0..SIGNS).map(|at| (format!("s{at}"), 30)))),
                );
                let slot = self.slot();
                let inherits = base != "word" && self.chance(30);
                let constraints = inherits.then(|| self.link("", slot, "ARGS.FIRST."));
                types.push(define(
                    format!("{base}{variant}"),
                    parents,
                    Vec::from_iter(constraints),
                ));
            }
        }
        types
    }

    fn type_constraints(&mut self, family: &str, number: usize, parents: &[String]) -> Vec<String> {
        let inherited =
            Vec::from_iter(["h0", "h1"].iter().filter(|it| parents.contains(&it.to_string())));
        match (family, &inherited[..]) {
            ("h", _) if number < 2 => vec![format!("H{number} v")],
            ("h", [_, _]) if self.chance(50) => vec![self.equation("H0", "H1")],
            ("h", [.., parent]) if self.chance(60) => {
                vec![format!("{} {}", parent.to_uppercase(), self.value(Sort::Value))]
            }
            ("s", _) if self.chance(20) => vec![self.equation("LOCAL.A", "LOCAL.B")],
            ("s", _) if self.chance(40) => {
                let slot = self.pick(&SLOTS);
                vec![self.assignment("", slot)]
            }
            _ => Vec::new(),
        }
    }

    /// Adds an instance with as many of `wanted` as can hold together, from the first on.
    fn add(&mut self, signature: &Signature, kind: Kind, parent: String, wanted: Vec<String>) {
        let what = match kind {
            Kind::Entry(_) => "entry",
            Kind::LexicalRule(_) => "lexical",
            Kind::Rule { .. } => "rule",
            _ => "root",
        };
        let name = format!("{what}{}", self.source.definitions.len());
        let mut definition = Definition { kind, name, parents: vec![parent], constraints: vec![] };
        for constraint in wanted {
            definition.constraints.push(constraint);
            if signature.instance(&definition).is_none() {
                definition.constraints.pop();
            }
        }
        self.source.definitions.push(definition);
    }

    fn list(&mut self, length: usize, sort: Sort) -> String {
        Vec::from_iter((0..length).map(|_| self.value(sort))).join(", ")
    }

    /// The entries of a word say more and more, or else have nothing to do with one another.
    fn entries(&mut self, signature: &Signature) {
        for (words, most) in [("a", 3), ("b", 2), ("c", 1), ("a c", 1)] {
            let (mut parent, mut wanted) = (String::new(), Vec::new());
            for number in 0..self.rng.usize(1..=most) {
                if number == 0 || self.chance(35) {
                    (parent, wanted) = (self.pick(&["worda", "wordb"]).into(), self.entry_lists());
                }
                for _ in 0..self.rng.usize(1..=2) {
                    let (slot, is_link) = (self.slot(), self.chance(15));
                    wanted.push(if is_link {
                        self.link("", slot, "")
                    } else {
                        self.assignment("", slot)
                    });
                }
                self.add(signature, Kind::Entry(words.into()), parent.clone(), wanted.clone());
            }
        }
    }

    fn entry_lists(&mut self) -> Vec<String> {
        let mut wanted = self.some(&[("ARGS < >".to_owned(), 40)]);
        let [comps, gaps, store] = [0; 3].map(|_| self.pick(&[0, 0, 0, 1, 1, 2]));
        if self.has_valence && self.chance(90) {
            let open = if comps > 0 && self.chance(15) { ", ..." } else { "" };
            wanted.push(format!("COMPS < {}{open} >", self.list(comps, Sort::Local)));
        }
        if self.has_gaps && self.chance(90) {
            wanted.push(format!("GAP <! {} !>", self.list(gaps / 2 + gaps % 2, Sort::Local)));
        }
        if self.has_relations {
            wanted.push(format!("RELS <! {} !>", self.value(Sort::Value)));
        }
        if self.has_store {
            wanted.push(format!("STORE < {} >", self.list(store, Sort::Value)));
        }
        wanted
    }

    fn root(&mut self, signature: &Signature, kind: Kind) {
        let mut wanted =
            self.some(&[("COMPS null".to_owned(), 30), ("GAP closed-list".into(), 20)]);
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            let slot = self.pick(&self.focus.clone());
            wanted.extend((slot.1 != Sort::Head).then(|| self.assignment("", slot)));
        }
        if self.chance(15) {
            wanted.push(self.equation("LOCAL.A", "NOTE"));
        }
        self.add(signature, kind, "s".into(), wanted);
    }
}
