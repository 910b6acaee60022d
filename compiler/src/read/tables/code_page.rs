//! Tells which legacy code page a table is in, or that this cannot be told.
//!
//! A code page fits if it turns the words of the table into words of one of its languages. One that
//! fits alone is certain. Among several, letter statistics decide only if there are enough words,
//! and then the choice is reported as a guess.

use std::io::{self, BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::*;
use indexmap::IndexSet;

use super::cells::LONGEST_ROW;

/// How many words are kept, besides those that have a byte that no earlier word has.
const SAMPLE: usize = 4000;
const LONGEST_WORD: usize = 200;
/// The distinct words that letter statistics need.
const ENOUGH: usize = 30;

/// The small letters beyond ASCII of each language that a group of code pages serves.
const WESTERN: &[&str] = &[
    "äöüßé",
    "àâæçéèêëîïôœùûüÿ",
    "áéíñóúü",
    "áâãàçéêíóôõúü",
    "àèéìíîòóù",
    "àçèéíïòóúü",
    "åäöéü",
    "æøåéèóòô",
    "áéëèïíóöúüêôû",
    "áðéíóúýþæö",
    "áðíóúýæø",
    "äöõüšžå",
    "çë",
];
const CENTRAL: &[&str] =
    &["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"];
const BALTIC: &[&str] = &["ąčęėįšųūž", "āčēģīķļņšūž"];
const TURKISH: &[&str] = &["çğıöşüâîû"];
const CYRILLIC: &[&str] = &[
    "абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
    "абвгґдеєжзиіїйклмнопрстуфхцчшщьюя",
    "абвгдеёжзійклмнопрстуўфхцчшыьэюя",
    "абвгдђѓежзѕијклљмнњопрстћќуфхцчџш",
];
const GREEK: &[&str] = &["αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐ"];
const HEBREW: &[&str] = &["אבגדהוזחטיךכלםמןנסעףפץצקרשת"];

/// The commonest come first, and name the text where several give the same.
static CODE_PAGES: [(&Encoding, &[&str]); 15] = [
    (WINDOWS_1252, WESTERN),
    (WINDOWS_1251, CYRILLIC),
    (WINDOWS_1250, CENTRAL),
    (WINDOWS_1253, GREEK),
    (WINDOWS_1254, TURKISH),
    (WINDOWS_1255, HEBREW),
    (WINDOWS_1257, BALTIC),
    (ISO_8859_15, WESTERN),
    (ISO_8859_2, CENTRAL),
    (ISO_8859_5, CYRILLIC),
    (ISO_8859_7, GREEK),
    (KOI8_U, CYRILLIC),
    (IBM866, CYRILLIC),
    (MACINTOSH, WESTERN),
    (X_MAC_CYRILLIC, CYRILLIC),
];

/// What the words of a table that is not UTF-8 say about its encoding.
pub(super) enum Verdict {
    Certain(&'static Encoding),
    /// The likeliest, with a word as it reads there.
    Guess(&'static Encoding, String),
    /// Two that fit, each with a word that they read differently.
    Ambiguous([(&'static Encoding, String); 2]),
    /// Some words are UTF-8 and others are not.
    Mixed,
    Unknown,
}

/// The sampled words in one code page.
struct Candidate {
    encoding: &'static Encoding,
    words: Vec<String>,
    /// The words that are not of the language that fits best.
    misfits: Vec<usize>,
}

pub(super) fn detect(input: impl Read) -> io::Result<Verdict> {
    let sample = sample(input)?;
    let is_utf8 = |word: &[u8]| str::from_utf8(word).is_ok();
    if sample.iter().filter(|word| is_utf8(word)).count() * 4 > sample.len() {
        return Ok(Verdict::Mixed);
    }
    let mut candidates: Vec<Candidate> = (CODE_PAGES.iter())
        .filter_map(|&(encoding, languages)| Candidate::new(encoding, languages, &sample))
        .filter(|candidate| candidate.misfits.len() * 3 <= sample.len())
        .collect();
    candidates.sort_by_key(|candidate| candidate.misfits.len());
    let least = candidates.first().map_or(0, |best| best.misfits.len());
    let mut fitting: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        let is_new = fitting.iter().all(|other| other.words != candidate.words);
        if is_new && candidate.misfits.len() * 2 <= least * 3 {
            fitting.push(candidate);
        }
    }
    if (fitting.first()).is_some_and(|best| best.misfits.iter().any(|&at| is_utf8(&sample[at]))) {
        return Ok(Verdict::Mixed);
    }

    let likeliest = likeliest(&sample);
    let likely = decode(likeliest, &sample).unwrap_or_default();
    let enough = sample.len() >= ENOUGH;
    Ok(match &fitting[..] {
        [only] if only.words == likely || least == 0 => Verdict::Certain(only.encoding),
        // Scripts without an alphabet above. Latin letters that fit no language are no evidence.
        [] if enough && likely.iter().all(|word| !word.contains(is_accented_latin)) => {
            let example = likely.into_iter().next();
            example.map_or(Verdict::Unknown, |word| Verdict::Guess(likeliest, word))
        }
        [only] if enough => Verdict::Guess(only.encoding, only.words[only.misfits[0]].clone()),
        [] | [_] => Verdict::Unknown,
        [first, second, ..] => {
            let mut pairs = first.words.iter().zip(&second.words);
            let at = pairs.position(|(a, b)| a != b).unwrap_or(0);
            let example = |one: &Candidate| (one.encoding, one.words[at].clone());
            // With misfits on all sides, the code pages differ in loanwords only.
            match fitting.iter().find(|one| one.words == likely && (enough || least > 0)) {
                Some(one) => Verdict::Guess(one.encoding, one.words[at].clone()),
                None => Verdict::Ambiguous([example(first), example(second)]),
            }
        }
    })
}

/// Distinct words that have bytes beyond ASCII.
fn sample(input: impl Read) -> io::Result<IndexSet<Vec<u8>>> {
    let (mut words, mut seen) = (IndexSet::new(), [false; 256]);
    let (mut input, mut line) = (BufReader::new(input), Vec::new());
    while input.by_ref().take(LONGEST_ROW as u64).read_until(b'\n', &mut line)? > 0 {
        // From `@` on, a byte may be the second of a character.
        for word in line.split(|&byte| byte < b'@').filter(|word| !word.is_ascii()) {
            let is_new = word.iter().any(|&byte| !seen[usize::from(byte)]);
            if word.len() <= LONGEST_WORD && (is_new || words.len() < SAMPLE) {
                word.iter().for_each(|&byte| seen[usize::from(byte)] = true);
                words.insert(word.to_vec());
            }
        }
        line.clear();
    }
    Ok(words)
}

fn likeliest(sample: &IndexSet<Vec<u8>>) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for word in sample {
        detector.feed(word, false);
        detector.feed(b" ", false);
    }
    detector.feed(b"", true);
    detector.guess(None, Utf8Detection::Deny)
}

fn decode(encoding: &'static Encoding, sample: &IndexSet<Vec<u8>>) -> Option<Vec<String>> {
    let decode = |word: &Vec<u8>| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(word)?;
        (!text.contains(char::is_control)).then(|| text.into_owned())
    };
    sample.iter().map(decode).collect()
}

impl Candidate {
    fn new(
        encoding: &'static Encoding,
        languages: &[&str],
        sample: &IndexSet<Vec<u8>>,
    ) -> Option<Self> {
        let words = decode(encoding, sample)?;
        let misfits = |letters: &&str| -> Vec<usize> {
            (0..words.len()).filter(|&at| !fits(&words[at], letters)).collect()
        };
        let misfits = languages.iter().map(misfits).min_by_key(Vec::len)?;
        // KOI8 and Windows-1251 swap the cases, and no lexicon is mostly in capitals.
        let capitals = |word: &&String| !word.chars().skip(1).any(char::is_lowercase);
        let swapped =
            languages == CYRILLIC && words.iter().filter(capitals).count() * 2 > words.len();
        (!swapped).then_some(Self { encoding, words, misfits })
    }
}

fn is_accented_latin(character: char) -> bool {
    matches!(character, 'À'..='ſ')
}

/// Whether `text` could be a word of the language that has `letters`.
fn fits(text: &str, letters: &str) -> bool {
    let is_latin = letters.starts_with(is_accented_latin);
    if text.chars().all(|c| "€£§°©®™•".contains(c)) {
        return true;
    }
    let text = text.trim_matches(|c| "„“”‚‘«»¡¿".contains(c));
    let is_break = |c: char| c.is_ascii_punctuation() || "’–—…·\u{A0}\u{AD}".contains(c);
    text.split(is_break).filter(|word| !word.is_ascii()).all(|word| {
        let is_letter = |c: char| match c {
            'İ' => letters.contains('ı'),
            _ if c.is_ascii() => is_latin,
            _ => c.to_lowercase().all(|small| letters.contains(small)),
        };
        let pairs = || word.chars().zip(word.chars().skip(1));
        let is_odd =
            |(a, b): (char, char)| a.is_lowercase() && b.is_uppercase() || "ςךםןףץ".contains(a);
        let all_accented =
            is_latin && word.chars().count() > 3 && !word.contains(|c: char| c.is_ascii());
        word.chars().all(is_letter) && !pairs().any(is_odd) && !all_accented
    })
}
