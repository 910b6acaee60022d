//! The readers that need no grammar: sentence lines, YY tokens, categories, logic terms,
//! attribute-value trees and XML.
//!
//! What prints must read back as the same.
#![no_main]

use tercet::avt::Tree;
use tercet::raw::{Line, Lines};
use tercet_runtime::{Archive, Options, Parser, Tagged, Term, Token, Value};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_lines(bytes);
    if let Ok(text) = tercet::raw::decode_text(bytes, None) {
        read_term(&text);
        read_tree(&text);
        read_category(&text);
        let _ = Token::read_yy(&text, true);
    }
});

fn read_lines(bytes: &[u8]) {
    let mut lines = Lines::new(bytes, None, 200);
    while let Ok(Some(line)) = lines.next_line() {
        if let Line::Text(text) = line {
            assert!(!text.contains('\n'));
            let _ = tercet::raw::read_conllu_line(text);
        }
        assert!(lines.number() <= bytes.len() as u64);
    }
}

/// Uses a category as the start, and as a word's tags.
fn read_category(text: &str) {
    let Ok(category) = tercet::read_category(text) else {
        return;
    };
    let archive = Archive::from_bytes(include_bytes!("../../tests/archive/format1/untyped.tca"));
    let (archive, mut options) = (archive.unwrap(), Options::default());
    let tokens =
        [Tagged::new("it", None, Some(category.clone())), Tagged::new("sings", None, None)];
    let tagged = Parser::new(&archive).parse_tagged(&tokens);
    options.start = Some(category);
    let started = Parser::with_options(&archive, options).and_then(|mut it| it.parse("Ada sings"));
    for forest in [tagged, started].iter().flatten() {
        forest.tree(0).into_iter().flatten().for_each(|tree| drop(tree.to_string()));
    }
}

fn read_term(text: &str) {
    let Ok(term) = Term::parse(text) else {
        return;
    };
    // A term prints alone as it does in NLTK, where a labelled DRS does not read back.
    let printed = Value::Logic(term.clone()).to_string();
    let read = Term::parse(&printed[1..printed.len() - 1]);
    assert_eq!(read.as_ref(), Ok(&term), "{printed}");
    if let Ok(reduced) = term.fill(&vec![term.clone(); term.holes().len()]) {
        // Even an empty name, which `SEM=''` can put in a term, has a spelling in brackets.
        assert!(Value::Logic(reduced).to_string().len() > 2);
    }
}

fn read_tree(text: &str) {
    let Ok(tree) = text.parse::<Tree>() else {
        return;
    };
    for printed in [tree.to_string(), tree.to_xml()] {
        assert!(printed.parse().is_ok_and(|read: Tree| read == tree), "{printed}");
    }
    let _ = tree.violations();
    let same = tree
        .normalize()
        .and_then(|normal| Ok(normal.count_combinations()? == tree.count_combinations()?));
    assert!(same.unwrap_or(true));
}
