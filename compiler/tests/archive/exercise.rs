//! Uses all that an archive offers, within small limits. The fuzz targets share this file.

use std::fmt::Write;
use std::time::Duration;

use tercet_runtime::{Archive, Options, ParseError, Parser, Tree, Value};

/// Sentences that reach every rule of the grammars in `format1`, and some that they refuse.
pub const SENTENCES: &[&str] = &[
    "the owl sees the sheep",
    "Ada sees the barn owls",
    "the owls and the sheep sing",
    "mice the owl sees",
    "singing pleases Ada",
    "Owls sing.",
    "mice see sheep",
    "owls sings xyzzy",
];

/// All that `archive` says of itself, of `sentences` and of their words.
pub fn exercise(archive: &Archive, sentences: &[&str]) -> String {
    let mut options = Options::default();
    options.limits.tokens = 12;
    options.limits.edges = 2_000;
    options.limits.structure = 20_000;
    options.limits.time = Duration::from_millis(200);
    options.lowercase = true;
    options.tokenize = true;
    let mut parser = Parser::with_options(archive, options.clone()).unwrap();
    let mut answers = format!("{:?} {:?}\n", archive.verify(), archive.summary());
    for sentence in sentences {
        let outcome = answer(archive, &mut parser, sentence, &mut answers);
        writeln!(answers, "{outcome:?}").unwrap();
    }
    // No grammar has this feature, so the parser works on a copy of all its terms.
    let start = [(Value::NAME, Value::text("S")), ("*new*", Value::Structure(Vec::new()))];
    options.start = Some(Value::Structure(start.map(|(name, it)| (name.into(), it)).into()));
    if let (Ok(mut parser), [sentence, ..]) = (Parser::with_options(archive, options), sentences) {
        let outcome = answer(archive, &mut parser, sentence, &mut answers);
        writeln!(answers, "{outcome:?}").unwrap();
    }
    answers
}

fn answer(
    archive: &Archive,
    parser: &mut Parser,
    sentence: &str,
    answers: &mut String,
) -> Result<(), ParseError> {
    let mut say = |answer: String| writeln!(answers, "{answer}").unwrap();
    for word in sentence.split_whitespace().take(2) {
        for entry in archive.lookup(word) {
            let features = entry.features().map(|features| features.to_string());
            say(format!("{entry:?} {features:?}"));
        }
        say(format!("{:?}", parser.analyze(word)));
    }
    let forest = parser.parse(sentence)?;
    say(forest.count().to_string());
    let mut trees: Vec<Tree> = forest.trees().take(2).collect::<Result<_, _>>()?;
    for mrs in forest.mrs().into_iter().flatten().take(2) {
        say(mrs?);
    }
    for tree in parser.best(sentence)?.take(3) {
        say(tree?.to_json());
    }
    if trees.is_empty() {
        trees = parser.cover(&forest)?;
    }
    trees.iter().for_each(|tree| say(tree.to_string()));
    Ok(())
}
