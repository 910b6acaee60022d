//! One archive serves many threads.

use std::thread;

use tercet_runtime::{Archive, ArchiveError, Forest, ParseError, Parser, Tree};

use crate::exercise::{SENTENCES, exercise};
use crate::{typed, untyped};

const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Archive, Forest, Tree, ArchiveError, ParseError)>();
};

#[test]
fn threads_that_share_an_archive_get_the_same_answers() {
    for compiled in [untyped(), typed()] {
        let answers = || exercise(compiled.archive(), SENTENCES);
        thread::scope(|scope| {
            for thread in [(); 4].map(|()| scope.spawn(answers)) {
                assert_eq!(thread.join().unwrap(), answers());
            }
        });
    }
}

#[test]
fn a_parser_moves_to_another_thread_and_its_forest_outlives_it() {
    let compiled = untyped();
    let mut parser = Parser::new(compiled.archive());
    let parse = move || parser.parse("owls sing").unwrap();
    let forest = thread::scope(|scope| scope.spawn(parse).join().unwrap());
    drop(compiled);
    assert_eq!(forest.tree(0).unwrap().unwrap().label(), "S");
}

#[test]
fn a_thread_that_takes_turns_with_two_archives_keeps_their_names_apart() {
    let archives = ["S[A=x] -> 'a'", "T[B=y] -> 'a'"]
        .map(|text| tercet::compile_text(text, &tercet::Options::default()).unwrap());
    let forests = archives.each_ref().map(|it| Parser::new(it.archive()).parse("a").unwrap());
    let trees = [0, 1, 1, 0].map(|at| forests[at].tree(0).unwrap().unwrap().to_string());
    assert_eq!(trees, ["(S[A=x] a)", "(T[B=y] a)", "(T[B=y] a)", "(S[A=x] a)"]);
}
