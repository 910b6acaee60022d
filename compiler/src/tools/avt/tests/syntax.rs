//! Reading and printing, as text, as XML and in a grammar.

use tercet_runtime::{Atom, Value};

use super::{assert_reads_back, count, tree};
use crate::read::avt::{self as read, Labels};
use crate::tools::avt::{Error, Tree};

#[test]
fn spellings_of_one_tree_read_alike() {
    let plain = tree("[word order: verb first [n: 1], free [n: 1]]");
    for text in [
        "{ [ word\n  order :verb\tfirst{[n:1]} , free[n:1] ] }",
        "[word order = verb first [n=1], free [n = 1]]",
        "[word order: verb first {L: : [n: 1]}, free {L}]",
        "[word order: verb first [L:: n: 1], free [L]]",
        "\u{feff}#top\r\n[word order: # first\n verb first [n: 1], \\\n free [n: 1]] #end",
    ] {
        assert_eq!(tree(text), plain, "{text}");
    }
}

#[test]
fn the_brackets_at_a_label_say_what_is_indexed() {
    assert_eq!(tree("[a: x [L:: b: y], z (L)]"), tree("[a: x [b: y], z (b: y)]"));
}

#[test]
fn indexing_counts_for_equivalence_and_wins_in_results() {
    let (indexed, free) = (tree("[a: x, y]"), tree("(a: x, y)"));
    assert_eq!(indexed.is_equivalent(&free), Ok(false));
    assert_eq!(free.unify(&indexed).as_ref(), Ok(&indexed));
    assert_eq!(free.intersection(&indexed), Ok(indexed));
    assert_eq!(free.difference(&tree("[a: x]")), Ok(tree("(a: y)")));
}

#[test]
fn odd_trees_read_back() {
    for text in ["false", "{}", "[a=b: <&>, \"q\", it's, C#, #1, \\ x](false: 日本 語)"] {
        assert_eq!(tree(text).to_string(), text);
        assert_reads_back(&tree(text));
    }
    assert_eq!((count(&tree("false")), count(&tree("{}"))), (0u8.into(), 1u8.into()));
}

#[test]
fn errors_name_their_place_and_cause() {
    let value = r#"<value name="x"/>"#;
    for (text, start) in [
        ("", "1:1: expected a tree"),
        ("[é: x]\n[é: y {Nope}]", "2:8: undefined label `Nope`"),
        ("{L:: [a: x {L}]}", "1:13: the label `L` loops"),
        ("[L:: a: x [L]]", "1:12: the label `L` loops"),
        ("[L:: a: x]{L}", "1:12: `L` labels an attribute"),
        ("[a: x [b: y]", "1:1: this `[` is never closed"),
        ("[a: x)", "1:6: expected `,` or `]`, found `)`"),
        ("[a: x,]", "1:7: expected a value of `a`"),
        ("[a: x b: y]", "1:8: expected `,` or `]`, found `:`"),
        ("{a: x}", "1:2: an attribute stands in brackets"),
        ("[a: x] y", "1:8: expected an attribute or the end"),
        ("[a: \u{1}]", "1:5: a name cannot contain"),
        ("<tree/>", "1:1: expected `<avt>`, found `<tree>`"),
        ("<avt>", "1:6: the text ends before"),
        ("<avt/><avt/>", "1:7: expected nothing more"),
        ("<avt>x</avt>", "1:6: expected `<attribute>`, found text"),
        ("<avt>\n<attribute name='a'/></avt>", "2:1: the attribute `a` has no"),
        ("<avt><attribute ref='L'/></avt>", "1:6: undefined label `L`"),
        (&format!("<avt><attribute name='a,b'>{value}"), "1:6: a name cannot contain ','"),
        (&format!("<avt><attribute name='a' size='1'>{value}"), "1:6: `size` means nothing"),
    ] {
        let error = text.parse::<Tree>().unwrap_err().to_string();
        assert!(error.starts_with(start), "{text}: {error}");
    }
}

#[test]
fn nesting_is_limited_however_it_is_written() {
    let nested = |n: usize, inner: &str| "[a: x ".repeat(n) + inner + &"]".repeat(n);
    assert_reads_back(&tree(&nested(200, "")));
    for text in [
        nested(201, ""),
        format!("{{L:: {}}}{}", nested(150, ""), nested(51, "{L}")),
        "{".repeat(100_000),
        format!("<avt>{}", "<attribute name='a'><value name='x'>".repeat(10_000)),
    ] {
        let error = text.parse::<Tree>().unwrap_err();
        assert!(error.to_string().contains("200 levels"), "{error}");
    }
}

#[test]
fn labels_that_double_are_stopped() {
    let doubled = |shape: &str| {
        let level = |at: usize| shape.replace('@', &format!("{{L{at}}}"));
        let levels = (0..60).map(|at| format!("{{L{}:: {}}}", at + 1, level(at)));
        format!("{{{{L0:: [a: x]}}{}}}", levels.collect::<String>())
    };
    assert!(matches!(doubled("@@").parse::<Tree>(), Err(Error::Syntax { .. })));
    let (_, message) = read::tree(&doubled("[b: x @, y @]"), &mut Labels::default()).unwrap_err();
    assert!(message.contains("once its labels are substituted"));
}

#[test]
fn damaged_text_is_an_error_or_reads_back() {
    let text = "{T:: [L:: é: x y (b = 1, 2), z]} # c\n[c: v {T}, w [L]]";
    let mut random = fastrand::Rng::with_seed(1);
    for original in [text.to_string(), tree(text).to_xml()] {
        for _ in 0..5000 {
            let mut chars = Vec::from_iter(original.chars());
            for _ in 0..random.usize(1..4) {
                let (at, from) = (random.usize(..chars.len()), random.usize(..chars.len()));
                match random.bool() {
                    true => chars.insert(at, chars[from]),
                    false => drop(chars.remove(at)),
                }
            }
            if let Ok(tree) = String::from_iter(chars).parse() {
                assert_reads_back(&tree);
            }
        }
    }
}

#[test]
fn a_tree_in_a_grammar_becomes_a_plain_description() {
    let labels = &mut Labels::default();
    let text = "{All:: [n: 3 (g: f, 'm'), sg]}";
    let (value, used) = read::tree(&format!("{text} -> 'x'"), labels).unwrap();
    let feature = |name: &str, value| Value::Structure(vec![(name.into(), value)]);
    let n = |atom| feature("n", Value::And(vec![Value::Variable("[n]".into()), atom]));
    let g = feature("g", Value::Or(None, vec![Value::text("f"), Value::text("m")]));
    let three = Value::And(vec![n(Value::Atom(Atom::Int(3))), g]);
    assert_eq!(value, Value::Or(None, vec![three, n(Value::text("sg"))]));
    assert_eq!(used, text.len());
    assert_eq!(read::tree("{All} # next", labels), Ok((value, 5)));
}
