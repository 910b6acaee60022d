use std::io::{self, Read};

use encoding_rs::{Encoding, KOI8_R, MACINTOSH, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::{Line, Lines, decode};

const TEXT: &str = "N -> 'Bär'\nN -> 'l’été'\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants() -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{TEXT}");
    vec![
        TEXT.into(),
        TEXT.replace('\n', "\r\n").into(),
        TEXT.replace('\n', "\r").into(),
        TEXT.replace('ä', "a\u{308}").into(),
        TEXT.replace('N', "\u{feff}N").into(),
        WINDOWS_1252.encode(TEXT).0.into(),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
    ]
}

/// Hands over one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn lines(reader: impl Read, encoding: Option<&'static Encoding>, max_length: usize) -> Vec<String> {
    let (mut lines, mut all) = (Lines::new(reader, encoding, max_length), Vec::new());
    while let Some(line) = lines.next_line().unwrap() {
        all.push(match line {
            Line::Text(text) => text.to_owned(),
            Line::TooLong => "too long".to_owned(),
            Line::Unreadable(error) => format!("unreadable at {}:{}", error.line, error.column),
        });
    }
    all
}

#[test]
fn every_usual_encoding_gives_the_same_text() {
    for bytes in variants() {
        assert_eq!(decode(&bytes, None).unwrap(), TEXT);
        assert_eq!(lines(&bytes[..], None, 100).join("\n"), TEXT.trim_end());
        assert_eq!(lines(Trickle(&bytes), None, 100).join("\n"), TEXT.trim_end());
    }
}

#[test]
fn other_code_pages_need_their_name() {
    for (word, encoding) in
        [("сова", WINDOWS_1251), ("сова", KOI8_R), ("szkoła", WINDOWS_1250), ("Tür", MACINTOSH)]
    {
        let text = format!("S -> N\nN -> '{word}'");
        let bytes = encoding.encode(&text).0;
        let error = decode(&bytes, None).unwrap_err();
        assert!(error.line == 2 && error.help.contains("--encoding"), "{word}");
        assert_eq!(decode(&bytes, Some(encoding)).unwrap(), text);
        assert_eq!(lines(&bytes[..], Some(encoding), 100).join("\n"), text);
    }
}

#[test]
fn stray_bytes_in_utf8_are_refused_at_their_place() {
    let bytes = b"B\xc3\xa4r\r\nT\xfcr\nEule";
    let error = decode(bytes, None).unwrap_err();
    assert_eq!((error.line, error.column), (2, 2));
    assert_eq!(lines(&bytes[..], None, 100), ["Bär", "unreadable at 2:2", "Eule"]);
}

#[test]
fn binary_files_are_refused() {
    let error = decode(b"PK\x03\x04\x14\0\0\0\x08\0\0\0", None).unwrap_err();
    assert!(error.message.contains("binary"));
}

#[test]
fn one_zero_byte_does_not_make_a_short_text_utf_16() {
    let found = lines(&b"a\na\0\na a\n"[..], None, 100);
    assert_eq!((found.len(), &found[0][..], &found[2][..]), (3, "a", "a a"));
}

#[test]
fn an_overlong_line_is_marked_and_skipped() {
    let text = format!("abcd\n{0}\r\n\nabcde\nend\n{0}", "x".repeat(300_000));
    let expected = ["abcd", "too long", "", "too long", "end", "too long"];
    assert_eq!(lines(text.as_bytes(), None, 4), expected);
}

#[test]
fn a_line_arrives_without_waiting_for_the_next() {
    struct Blocked;
    impl Read for Blocked {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::WouldBlock.into())
        }
    }
    let mut lines = Lines::new(b"a\r\n".chain(Blocked), None, 100);
    assert_eq!(lines.next_line().unwrap(), Some(Line::Text("a")));
    assert!(!lines.is_ready());
}
