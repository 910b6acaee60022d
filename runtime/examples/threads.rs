//! Parses the lines of a file on all cores, with one archive and a parser for each thread.
//!
//! ```sh
//! cargo run --release --example threads -- german.tca sentences.txt
//! ```

use std::convert::Infallible;
use std::error::Error;
use std::{env, fs, thread};

use tercet_runtime::{Archive, Options, ParseError, Parser, Pool};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, archive, corpus] = &Vec::from_iter(env::args())[..] else {
        return Err("usage: threads ARCHIVE SENTENCES".into());
    };
    let pool = Pool::new(Archive::open(archive)?, Options::default())?;
    let corpus = fs::read_to_string(corpus)?;
    let sentences = Vec::from_iter(corpus.lines());

    let answers =
        pool.map(&sentences, thread::available_parallelism()?.get(), |parser, sentence| {
            // A sentence that meets a limit has no count, which is not a count of 0.
            let stopped = |error| format!("?: {sentence}: {error}");
            Ok::<_, Infallible>(first_parse(parser, sentence).unwrap_or_else(stopped))
        })?;
    answers.iter().for_each(|answer| println!("{answer}"));
    Ok(())
}

fn first_parse(parser: &mut Parser, sentence: &str) -> Result<String, ParseError> {
    let forest = parser.parse(sentence)?;
    Ok(match forest.tree(0).transpose()? {
        Some(tree) => format!("{}: {sentence}\n{tree:#}", forest.count()),
        None => format!("0: {sentence}"),
    })
}
