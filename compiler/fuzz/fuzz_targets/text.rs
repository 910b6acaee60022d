//! The readers that need no grammar: sentence lines, logic terms, attribute-value trees and XML.
//!
//! What prints must read back as the same.
#![no_main]

use tercet::avt::Tree;
use tercet::raw::{Line, Lines};
use tercet_runtime::{Term, Value};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_lines(bytes);
    if let Ok(text) = tercet::raw::decode_text(bytes, None) {
        read_term(&text);
        read_tree(&text);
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
