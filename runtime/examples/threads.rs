//! Parses the lines of a file on all cores, with one archive and a parser for each thread.
//!
//! ```sh
//! cargo run --release --example threads -- german.tca sentences.txt
//! ```

use std::error::Error;
use std::{env, fs, thread};

use tercet_runtime::{Archive, ParseError, Parser};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, archive, corpus] = &Vec::from_iter(env::args())[..] else {
        return Err("usage: threads ARCHIVE SENTENCES".into());
    };
    let archive = Archive::open(archive)?;
    let corpus = fs::read_to_string(corpus)?;
    let sentences = Vec::from_iter(corpus.lines());
    let share = sentences.len() / thread::available_parallelism()? + 1;

    thread::scope(|scope| {
        let shares = sentences.chunks(share);
        let threads = Vec::from_iter(shares.map(|share| scope.spawn(|| answers(&archive, share))));
        for thread in threads {
            for answer in thread.join().expect("parsing does not panic") {
                println!("{answer}");
            }
        }
    });
    Ok(())
}

/// One parser serves all of `sentences`, because it gets faster as it warms.
fn answers(archive: &Archive, sentences: &[&str]) -> Vec<String> {
    let mut parser = Parser::new(archive);
    let answer = |sentence: &&str| {
        // A sentence that meets a limit has no count, which is not a count of 0.
        first_parse(&mut parser, sentence).unwrap_or_else(|error| format!("?: {sentence}: {error}"))
    };
    sentences.iter().map(answer).collect()
}

fn first_parse(parser: &mut Parser, sentence: &str) -> Result<String, ParseError> {
    let forest = parser.parse(sentence)?;
    Ok(match forest.tree(0).transpose()? {
        Some(tree) => format!("{}: {sentence}\n{tree:#}", forest.count()),
        None => format!("0: {sentence}"),
    })
}
