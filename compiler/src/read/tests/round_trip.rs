use fastrand::Rng;
use tercet_runtime::{Atom, Name, SequenceKind, Term, Value};

use super::value;

const TEXTS: [&str; 18] = [
    "a",
    "NP",
    "u",
    "им",
    "a-b",
    "a-",
    "-a",
    "1",
    "2",
    "3sg",
    "True",
    "two words",
    "l'eau",
    "'\"\\",
    "\n\t",
    "?x",
    "*a*",
    "@x",
];
const TERMS: [&str; 5] = [r"\x.owl(x)", "a & (b & c)", "a <-> b", "([y,x],[])", " app(?f,?a)"];

fn name(random: &mut Rng) -> Name {
    TEXTS[random.usize(..TEXTS.len())].into()
}

/// A value that the reader can produce. What is `negated` has no variables or lists.
fn random_value(random: &mut Rng, depth: u32, negated: bool) -> Value {
    let several = |random: &mut Rng, count: std::ops::Range<usize>| -> Vec<Value> {
        (0..random.usize(count)).map(|_| random_value(random, depth - 1, negated)).collect()
    };
    match random.u8(..if depth == 0 { 7 } else { 19 }) {
        0 => Value::Any,
        1 => Value::Atom(Atom::Int(random.i64(-2..3))),
        2 => Value::Atom(
            [Atom::None, Atom::Bool(true), Atom::Bool(false)][random.usize(..3)].clone(),
        ),
        3 => Value::Logic(Term::parse(TERMS[random.usize(..4 + usize::from(!negated))]).unwrap()),
        4 if !negated => Value::Variable(name(random)),
        7 => Value::Not(Box::new(random_value(random, depth - 1, true))),
        8 => Value::Or(None, several(random, 2..4)),
        9 => Value::Or(Some(name(random)), several(random, 2..3)),
        10 => Value::And(several(random, 2..4)),
        11 => Value::Sequence(
            [SequenceKind::Tuple, SequenceKind::Set][random.usize(..2)],
            several(random, 0..3),
        ),
        12 if !negated => Value::List(several(random, 0..3)),
        13 if !negated => Value::Generalization(several(random, 1..3)),
        14 if !negated => {
            let kind = [SequenceKind::Concatenation, SequenceKind::Union][random.usize(..2)];
            Value::Sequence(kind, vec![Value::Variable(name(random)), Value::text("a")])
        }
        15 if !negated => {
            let tag = Value::Variable(random.u8(1..3).to_string().into());
            Value::And(vec![tag, random_structure(random, depth - 1, negated)])
        }
        16.. => random_structure(random, depth - 1, negated),
        _ => Value::Atom(Atom::Text(name(random))),
    }
}

fn random_structure(random: &mut Rng, depth: u32, negated: bool) -> Value {
    let mut features: Vec<(Name, Value)> = Vec::new();
    if random.bool() {
        features.push((Value::NAME.into(), random_value(random, 0, negated)));
    }
    for _ in 0..random.usize(..3) {
        let feature = name(random);
        if features.iter().all(|(other, _)| *other != feature) {
            features.push((feature, random_value(random, depth, negated)));
        }
    }
    let slash = random_value(random, depth, negated);
    if random.u8(..3) == 0 && slash != Value::Atom(Atom::Bool(false)) {
        features.push((Value::SLASH.into(), slash));
    }
    Value::Structure(features)
}

#[test]
fn printed_values_read_back_the_same() {
    let mut random = Rng::with_seed(11);
    for _ in 0..30_000 {
        let original = random_value(&mut random, 4, false);
        assert_eq!(value(&original.to_string()), original, "{original}");
    }
}

#[test]
fn values_print_in_their_usual_form() {
    for text in [
        "NP[+AUX, CASE=(nom|acc)]/NP",
        "[SUBJ=(1)[NUM=~sg], OBJ->(1), 'verb form'=$d(\"l'a\"|'3')]",
        "S/(NP|PP)",
        "VP/?x",
    ] {
        assert_eq!(value(text).to_string(), text);
    }
    assert_eq!(value("NP[F=a]/(False)").to_string(), "NP[F=a]");
}
