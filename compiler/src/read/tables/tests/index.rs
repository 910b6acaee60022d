use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use tercet_runtime::Name;

use super::*;

fn word(rng: &mut Rng) -> String {
    let letters = ['a', 'b', 'c', 'ä', 'ж', 'з', '語', '𐌰'];
    (0..rng.usize(1..7)).map(|_| letters[rng.usize(..letters.len())]).collect()
}

/// Rows of lemma, form, category and tag.
fn random_rows(rng: &mut Rng, count: usize) -> Vec<[String; 4]> {
    let row = |_| {
        let form = word(rng);
        let lemma = match rng.u8(..4) {
            0 => word(rng),
            1 => word(rng) + &form,
            _ => form.chars().take(3).collect(),
        };
        let category = ["N", "V"][rng.usize(..2)].into();
        [lemma, form, category, format!("t{}", rng.u8(..4))]
    };
    (0..count).map(row).collect()
}

fn text(rows: &[[String; 4]]) -> String {
    let line =
        |[lemma, form, category, tag]: &[String; 4]| format!("{lemma}\t{form}\t{category};{tag}\n");
    rows.iter().map(line).collect()
}

fn entries(lexicon: &Lexicon, form: &str) -> Vec<u32> {
    lexicon.lookup(form).map(|reading| reading.entry).collect()
}

#[test]
fn every_form_gives_back_its_rows_by_lemma_and_category() {
    let rows = random_rows(&mut Rng::with_seed(1), 5000);
    let mut merged: BTreeMap<_, BTreeSet<String>> = BTreeMap::new();
    for [lemma, form, category, tag] in &rows {
        let alternatives = merged.entry((form, lemma, category)).or_default();
        alternatives.insert(format!("{category}[{tag}=#true]"));
    }
    let entry = |((form, lemma, _), alternatives): (_, BTreeSet<String>)| match &Vec::from_iter(
        alternatives,
    )[..]
    {
        [only] => format!("{form} {lemma} {only}"),
        several => format!("{form} {lemma} ({})", several.join("|")),
    };
    let mut expected: Vec<String> = merged.into_iter().map(entry).collect();
    expected.sort();
    let build = table("a.tsv", text(&rows));
    assert_eq!(build.entries(), expected);
    let tables = build.read().unwrap();
    assert_eq!((tables.rows, tables.entries), (5000, expected.len() as u64));
}

#[test]
fn content_does_not_depend_on_row_order_files_or_threads() {
    let mut rng = Rng::with_seed(2);
    let mut rows = random_rows(&mut rng, 3000);
    let expected = table("a.tsv", text(&rows)).content();
    for threads in [1, 5] {
        rng.shuffle(&mut rows);
        let build = table("a.tsv", text(&rows[..1000])).and("b.tsv", text(&rows[900..]));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        assert_eq!(pool.unwrap().install(|| build.content()), expected);
    }
}

#[test]
fn only_the_given_words_are_found() {
    let mut rng = Rng::with_seed(3);
    let words: BTreeSet<String> = (0..3000).map(|_| word(&mut rng)).collect();
    let pairs = words.iter().map(|word| (Name::from(&**word), 7)).collect();
    let index = build_index(Tables::default(), pairs);
    let lexicon = Lexicon::new(&index).unwrap();
    assert_eq!(lexicon.forms(), words.len() as u64);
    for probe in (0..20_000).map(|_| word(&mut rng)).chain(["", "x", "a\0"].map(Into::into)) {
        assert_eq!(entries(&lexicon, &probe) == [7], words.contains(&probe));
    }
}

#[test]
fn words_of_productions_follow_rows_and_have_no_lemma() {
    let tables = table("a.tsv", "be\tis\tV\n").read().unwrap();
    let words = [("is", 2), ("a", 1), ("zoo", 1), ("is", 1), ("is", 2), ("", 2)];
    let index = build_index(tables, words.map(|(form, entry)| (form.into(), entry)).into());
    let lexicon = Lexicon::new(&index).unwrap();
    assert_eq!(entries(&lexicon, "is"), [0, 1, 2]);
    assert_eq!(entries(&lexicon, "zoo"), [1]);
    assert_eq!(entries(&lexicon, ""), [2]);
    let lemmas: Vec<_> = lexicon.lookup("is").map(|one| lexicon.lemma(&one, "is")).collect();
    assert_eq!(lemmas, [Some("be".into()), None, None]);
    assert!(lexicon.verify(3).is_ok() && lexicon.verify(2).is_err());
}

#[test]
fn an_empty_index_is_valid() {
    let index = build_index(Tables::default(), Vec::new());
    let lexicon = Lexicon::new(&index).unwrap();
    assert_eq!(lexicon.verify(0), Ok(()));
    assert!(lexicon.lookup("").next().is_none() && !lexicon.continues(""));
}

#[test]
fn only_whole_words_of_a_phrase_continue() {
    let (_, index) = table("a.tsv", "go\twill  have\u{A0}gone\tV\n").content();
    let lexicon = Lexicon::new(&index).unwrap();
    let continues = ["will", "will have", "will ha", "will have gone", "have"];
    assert_eq!(continues.map(|words| lexicon.continues(words)), [true, true, false, false, false]);
    assert_eq!(entries(&lexicon, "will have gone"), [0]);
}

#[test]
fn damage_is_found_or_leaves_a_consistent_index() {
    let mut rng = Rng::with_seed(4);
    let rows = random_rows(&mut rng, 60);
    let (descriptions, index) = table("a.tsv", text(&rows) + "a\ta b\tN\n").content();
    for length in 0..index.len() {
        assert!(Lexicon::new(&index[..length]).is_err());
    }
    for bit in 0..index.len() * 8 {
        let mut damaged = index.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let Ok(lexicon) = Lexicon::new(&damaged) else {
            continue;
        };
        let valid = lexicon.verify(descriptions.len() as u32).is_ok();
        for [_, form, ..] in &rows {
            for reading in lexicon.lookup(form) {
                let has_lemma = lexicon.lemma(&reading, form).is_some();
                assert!(!valid || has_lemma == (reading.edit != 0));
                assert!(!valid || (reading.entry as usize) < descriptions.len());
            }
        }
        lexicon.for_each(|form, reading| assert!(lexicon.lookup(form).any(|one| one == reading)));
    }
}
