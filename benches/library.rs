//! Measures the library on an archive and a suite of `N: words` lines, on one thread.
//!
//! `library MODE ARCHIVE SUITE` prints lines of a name, a tab and seconds:
//!
//! - `techniques`: the suite with everything on, and without each technique.
//! - `lengths`: the mean time of a sentence of each length, in one pass over the suite.
//! - `lookup`: the time to look up the suite's words, alone and with their lemmas and features.
//!
//! Every pass has a new parser, and checks its counts.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::Instant;

use tercet_runtime::raw::{Simd, Techniques};
use tercet_runtime::{Archive, Parser};

/// Sentences with their counts.
type Suite<'s> = [(&'s str, &'s str)];

fn main() {
    let arguments =
        Vec::from_iter(std::env::args().skip(1).filter(|argument| argument != "--bench"));
    let [mode, archive, suite] = &arguments[..] else {
        return eprintln!("usage: library techniques|lengths|lookup ARCHIVE SUITE");
    };
    let archive = Archive::open(archive).expect("the archive opens");
    let text = tercet::raw::decode_text(&std::fs::read(suite).expect("the suite is there"), None)
        .expect("the suite is text");
    let suite = Vec::from_iter(
        text.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(':')),
    );
    match mode.as_str() {
        "techniques" => techniques(&archive, &suite),
        "lengths" => lengths(&archive, &suite),
        _ => lookup(&archive, &suite),
    }
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn report_best(name: &str, work: impl Fn()) {
    println!("{name}\t{}", (0..3).map(|_| seconds(&work)).fold(f64::MAX, f64::min));
}

fn check(parser: &mut Parser, &(count, sentence): &(&str, &str)) {
    assert_eq!(
        parser.parse(sentence).expect("no limit is met").count().to_string(),
        count.trim(),
        "{sentence}"
    );
}

fn techniques(archive: &Archive, suite: &Suite) {
    let all = Techniques::default();
    let variants = [
        ("everything", all),
        ("no SIMD", Techniques { simd: Simd::available()[0], ..all }),
        ("no edge vectors", Techniques { vectors: false, ..all }),
        ("no filters", Techniques { filters: false, ..all }),
        ("no wirings", Techniques { wirings: false, ..all }),
    ];
    // The variants take turns, so that the first does not warm the allocator for the others.
    let mut times = variants.map(|_| f64::MAX);
    for _ in 0..5 {
        for (best, (_, techniques)) in times.iter_mut().zip(variants) {
            *best = best.min(seconds(|| {
                let mut parser = Parser::new(archive).with_techniques(techniques);
                suite.iter().for_each(|line| check(&mut parser, line));
            }));
        }
    }
    for ((name, _), best) in variants.iter().zip(times) {
        println!("{name}\t{best}");
    }
}

fn lengths(archive: &Archive, suite: &Suite) {
    let (mut parser, mut times) = (Parser::new(archive), BTreeMap::<usize, Vec<f64>>::new());
    for line in suite {
        times
            .entry(line.1.split_whitespace().count())
            .or_default()
            .push(seconds(|| check(&mut parser, line)));
    }
    for (length, times) in times.iter().filter(|(_, times)| times.len() >= 10) {
        println!("{length}\t{}", times.iter().sum::<f64>() / times.len() as f64);
    }
}

fn lookup(archive: &Archive, suite: &Suite) {
    let words = Vec::from_iter(suite.iter().flat_map(|(_, sentence)| sentence.split_whitespace()));
    report_best("entries", || {
        words.iter().for_each(|word| assert!(archive.lookup(word).count() > 0, "{word}"))
    });
    report_best("lemmas and features", || {
        for entry in words.iter().flat_map(|word| archive.lookup(word)) {
            black_box((entry.lemma(), entry.features().expect("they can be described")));
        }
    });
}
