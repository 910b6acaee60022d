//! Benchmarks of the kernels, on data that is made here. Each checks its answer first.

use std::fmt::Write;
use std::hint::black_box;

use divan::Bencher;
use divan::counter::ItemsCount;

fn main() {
    divan::main();
}

/// The test before the unifier: one category against many, each with the same 96 features of 3
/// values.
mod quick_check {
    use tercet_runtime::raw::{EdgeVector, Simd};

    use super::*;

    const FEATURES: usize = 96;
    const CANDIDATES: usize = 256;
    /// The blocks in a word, each with a position for other atoms and a guard bit.
    const BLOCKS: usize = FEATURES / 8;

    /// The value of each feature, if it is stated.
    type Category = [Option<u8>; FEATURES];

    /// A query, and then the candidates.
    fn categories() -> Vec<Category> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut category =
            || std::array::from_fn(|_| (random.u8(..5) == 0).then(|| random.u8(..3)));
        (0..=CANDIDATES).map(|_| category()).collect()
    }

    fn expected(categories: &[Category]) -> u32 {
        let agree = |(a, b): (&Option<u8>, &Option<u8>)| a.zip(*b).is_none_or(|(a, b)| a == b);
        let unifying =
            categories[1..].iter().filter(|other| categories[0].iter().zip(*other).all(agree));
        unifying.count() as u32
    }

    fn words(block: impl Fn(usize) -> u64) -> EdgeVector {
        std::array::from_fn(|word| {
            (0..BLOCKS).map(|at| block(word * BLOCKS + at) << (at * 5)).sum()
        })
    }

    fn vector(category: &Category) -> EdgeVector {
        words(|feature| category[feature].map_or(0b1111, |value| 2 << value))
    }

    #[divan::bench(args = Simd::available().into_iter().map(Simd::name))]
    fn vectors(bencher: Bencher, level: &str) {
        let simd = Simd::available().into_iter().find(|simd| simd.name() == level).unwrap();
        let vectors = Vec::from_iter(categories().iter().map(vector));
        let blocks = [words(|_| 0b1111), words(|_| 0b10000)];
        let run = || {
            let chunks = black_box(&vectors[1..]).chunks(64);
            chunks
                .map(|chunk| simd.unify_many(&vectors[0], chunk, &blocks).count_ones())
                .sum::<u32>()
        };
        assert_eq!(run(), expected(&categories()));
        bencher.counter(ItemsCount::new(CANDIDATES)).bench(run);
    }

    /// The limit: one AND over the same bytes, which decides nothing.
    #[divan::bench]
    fn one_and(bencher: Bencher) {
        let vectors = Vec::from_iter(categories().iter().map(vector));
        let and = |all: EdgeVector, next: &EdgeVector| std::array::from_fn(|at| all[at] & next[at]);
        let run = || black_box(&vectors[1..]).iter().fold(vectors[0], and);
        assert_eq!(
            run(),
            words(|feature| {
                categories()
                    .iter()
                    .filter_map(|category| category[feature])
                    .fold(0b1111, |all, value| all & 2 << value)
            })
        );
        bencher.counter(ItemsCount::new(CANDIDATES)).bench(run);
    }

    /// A plain unifier: it merges two sorted lists of arcs into a third.
    #[divan::bench]
    fn graphs(bencher: Bencher) {
        fn unify(
            mut a: &[(usize, u8)],
            mut b: &[(usize, u8)],
            result: &mut Vec<(usize, u8)>,
        ) -> bool {
            result.clear();
            while let ([ours, ..], [theirs, ..]) = (a, b) {
                if ours.0 == theirs.0 && ours.1 != theirs.1 {
                    return false;
                }
                result.push(*ours.min(theirs));
                (a, b) =
                    (&a[usize::from(ours.0 <= theirs.0)..], &b[usize::from(theirs.0 <= ours.0)..]);
            }
            result.extend(a.iter().chain(b));
            true
        }
        let arcs = |category: &Category| {
            Vec::from_iter((0..FEATURES).filter_map(|at| Some((at, category[at]?))))
        };
        let (graphs, mut result) = (Vec::from_iter(categories().iter().map(arcs)), Vec::new());
        let mut run = || {
            black_box(&graphs[1..])
                .iter()
                .filter(|other| unify(&graphs[0], other, &mut result))
                .count() as u32
        };
        assert_eq!(run(), expected(&categories()));
        bencher.counter(ItemsCount::new(CANDIDATES)).bench_local(run);
    }
}

/// Compiles an entry whose independent features are written out as one group of all their cases.
#[divan::bench(args = [4, 8, 12], sample_count = 20)]
fn modularization(bencher: Bencher, features: u32) {
    let column = |feature| {
        let cases =
            (0..1u32 << features).map(|case| if case >> feature & 1 == 0 { "a" } else { "b" });
        format!("F{feature}=$d({})", Vec::from_iter(cases).join("|"))
    };
    let columns = Vec::from_iter((0..features).map(column)).join(", ");
    let grammar = format!("S -> W\nW[{columns}] -> 'w'");
    let run = || tercet::compile_text(&grammar, &Default::default()).unwrap();
    assert!(run().archive().summary().figures.contains(&("modules".into(), features.into())));
    bencher.bench(run);
}

/// A lexicon of 200,000 made-up forms, and the forms.
fn lexicon(folder: &std::path::Path) -> (tercet::Compiled, Vec<String>) {
    let mut random = fastrand::Rng::with_seed(2);
    let (mut table, mut forms) = (String::new(), Vec::new());
    for _ in 0..50_000 {
        let lemma = String::from_iter((0..8).map(|_| random.lowercase()));
        for (ending, tags) in
            [("", "NOM;SG"), ("es", "GEN;SG"), ("e", "NOM/ACC;PL"), ("en", "DAT;PL")]
        {
            writeln!(table, "{lemma}\t{lemma}{ending}\tN;{tags}").unwrap();
            forms.push(format!("{lemma}{ending}"));
        }
    }
    random.shuffle(&mut forms);
    std::fs::write(folder.join("nouns.tsv"), table).unwrap();
    (tercet::compile(&[folder.join("nouns.tsv")], &Default::default()).unwrap(), forms)
}

#[divan::bench(sample_count = 20)]
fn lookup(bencher: Bencher) {
    let (compiled, forms) = lexicon(tempfile::tempdir().unwrap().path());
    let run = || forms.iter().filter(|form| compiled.archive().lookup(form).count() > 0).count();
    assert_eq!(run(), forms.len());
    bencher.counter(ItemsCount::new(forms.len())).bench(run);
}

/// Maps the lexicon's archive, checks it, and looks up one word.
#[divan::bench]
fn opening(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let ((compiled, forms), path) = (lexicon(folder.path()), folder.path().join("nouns.tca"));
    compiled.save(&path).unwrap();
    let run = || tercet_runtime::Archive::open(&path).unwrap().lookup(&forms[0]).count();
    assert_eq!(run(), 1);
    bencher
        .counter(divan::counter::BytesCount::new(compiled.archive().as_bytes().len()))
        .bench(run);
}
