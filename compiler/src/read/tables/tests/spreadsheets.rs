use std::io::Write;

use encoding_rs::*;

use super::*;

const CLEAN: &str =
    "form,lemma,category,case\nHäuser,Haus,N,nom|acc\nFüßen,Fuß,N,dat\nschön,schön,A,\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A table of `words`, and the same in `encoding`.
fn encoded(words: &str, encoding: &'static Encoding) -> (Build, Build) {
    let text: String = words.split(' ').map(|word| format!("{word}\t{word}\tN\n")).collect();
    (table("a.tsv", &text), table("a.tsv", encoding.encode(&text).0))
}

#[test]
fn a_table_is_the_same_however_it_is_saved() {
    let lines = |change: fn(&str) -> String| CLEAN.lines().map(change).collect::<String>();
    let texts = [
        format!("\u{FEFF}{CLEAN}"),
        format!("sep=,\nMy words, 2nd draft\n,,,\n{CLEAN}\u{1A}"),
        format!("{CLEAN}\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n\n,,,\n"),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " ,\u{A0}"),
        CLEAN.replace("form,lemma,category,case", "Form,LEMMA,Category,Case"),
        CLEAN.replace('ä', "a\u{308}"),
        lines(|line| format!("\"{}\"\r\n", line.replace(',', "\",\""))),
        lines(|line| format!("\"{}\"\n", line.replace(',', "\"\t\""))),
        lines(|line| format!(",{line}\n")),
    ];
    let files = [
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        WINDOWS_1252.encode(CLEAN).0.into(),
        MACINTOSH.encode(CLEAN).0.into(),
        [gzip(&CLEAN.as_bytes()[..27]), gzip(&CLEAN.as_bytes()[27..])].concat(),
    ];
    let expected = table("a.csv", CLEAN).content();
    for bytes in texts.map(String::into_bytes).iter().chain(&files) {
        let shown = String::from_utf8_lossy(bytes);
        assert_eq!(table("a.csv", bytes).content(), expected, "{shown}");
    }
}

#[test]
fn rows_without_a_header_may_be_saved_as_csv() {
    let expected = table("a.tsv", "a\tb\tN;SG\nc\td\tV\n").content();
    for text in ["a,b,N;SG\nc,d,V\n", "a;b;\"N;SG\"\n;;\nc;d;V\n"] {
        assert_eq!(table("a.csv", text).content(), expected);
    }
}

#[test]
fn long_tables_keep_their_cells_and_characters_across_blocks() {
    let row = |n| format!("𐌰{n},N,\"a note\nof \"\"three\"\",\nlines\"\n");
    let text = "form,pos,#\n".to_owned() + &(0..12_000).map(row).collect::<String>();
    let build = table("a.csv", &text);
    assert_eq!(build.read().unwrap().entries, 12_000);
    assert_eq!(table("a.csv", utf16(&text, u16::to_le_bytes)).content(), build.content());
    assert!(table("a.csv", text + "x\n").faults()[0].starts_with("36002:1 "));
}

#[test]
fn a_code_page_is_told_by_the_words_that_it_gives() {
    for (words, encoding) in [
        ("été père garçon être", WINDOWS_1252),
        ("книга книги стол столы Москва", WINDOWS_1251),
        ("книга книги стол столы Москва", KOI8_R),
        ("книга книги стол столы Москва", IBM866),
        ("земля ёлка стол столы", X_MAC_CYRILLIC),
        ("земля ёлка стол столы", WINDOWS_1251),
        ("řeka město člověk dům", WINDOWS_1250),
        ("książka żółw ręka", ISO_8859_2),
        ("casă ţară fraţi şcoală", WINDOWS_1250),
        ("άνθρωπος σπίτι θάλασσα", WINDOWS_1253),
        ("çocuğu kapı güneş", WINDOWS_1254),
    ] {
        let (clean, legacy) = encoded(words, encoding);
        assert_eq!(legacy.entries(), clean.entries());
        assert_eq!(legacy.read().unwrap().warnings, []);
    }
}

#[test]
fn an_ambiguous_code_page_must_be_named() {
    let (clean, mut legacy) = encoded("mapa koń", WINDOWS_1250);
    let fault = legacy.read().unwrap_err().remove(0);
    assert_eq!((fault.position.line, fault.position.column), (2, 3));
    assert!(fault.message.contains("`koñ`") && fault.message.contains("`koń`"));
    assert!(fault.help.unwrap().contains("--encoding"));
    legacy.encoding = Some(WINDOWS_1250);
    assert_eq!(legacy.entries(), clean.entries());
}

#[test]
fn a_named_encoding_leaves_utf8_tables_alone() {
    let mut build = table("a.tsv", "дом\tдом\tN").and("b.tsv", b"\xE4\xE0\t\xE4\xE0\tP");
    build.encoding = Some(WINDOWS_1251);
    assert_eq!(build.entries(), ["да да P[]", "дом дом N[]"]);
}

#[test]
fn a_stray_byte_in_utf8_is_an_error_at_its_place() {
    let bytes = [CLEAN.as_bytes(), b"B\xE4r,B\xE4r,N,\n"].concat();
    let expected = ["5:2 the table mixes UTF-8 with bytes of another encoding"];
    assert_eq!(table("a.csv", bytes).faults(), expected);
}

#[test]
fn cut_gzip_and_workbooks_are_refused() {
    let packed = gzip("a\tb\tN\n".repeat(100_000).as_bytes());
    for length in [20, packed.len() / 2, packed.len() - 1] {
        assert!(table("a.gz", &packed[..length]).faults()[0].contains("cannot read"));
    }
    assert!(table("a.csv", b"PK\x03\x04").faults()[0].contains("workbook"));
}

#[test]
fn a_row_above_the_header_is_not_dropped_silently() {
    let tables = table("a.csv", format!("Title\nHund,Hund,N,nom\n{CLEAN}")).read().unwrap();
    let lines = tables.warnings.iter().map(|warning| warning.position.line);
    assert!(lines.eq([2]));
}

#[test]
fn a_title_without_a_header_needs_an_empty_row_below_it() {
    let titled = table("a.tsv", "My words\t\t\n\t\t\na\tb\tN\n");
    assert_eq!(titled.entries(), ["b a N[]"]);
    assert_eq!(titled.read().unwrap().warnings.len(), 1);
    assert!(table("a.tsv", "a b N\na\tb\tN\n").faults()[0].starts_with("1:1 expected 3 cells"));
}

#[test]
fn what_a_spreadsheet_makes_of_numbers_and_gaps_is_not_taken_for_text() {
    let rows = |rows| table("a.csv", format!(",form,pos,per\n{rows}"));
    assert_eq!(rows("0,is,V,3.0").entries(), ["is - V[PER=#3]"]);
    assert_eq!(rows("0,#NAME?,V,3\n1,is,V,n/a\n2,is,V,#REF!").faults().len(), 3);
}

#[test]
fn tags_in_the_place_of_forms_are_an_error() {
    assert!(table("a.tsv", "N;SG\ta\tb\n").faults()[0].contains("in the first column"));
}

#[test]
fn a_code_page_that_only_statistics_tell_is_used_with_a_warning() {
    let stems = "食べ 見 起き 寝 教え 忘れ 考え 調べ".split(' ');
    let forms =
        stems.flat_map(|stem| ["る", "ます", "ない", "た"].map(|end| format!("{stem}{end}")));
    let (clean, legacy) = encoded(&Vec::from_iter(forms).join(" "), SHIFT_JIS);
    assert_eq!(legacy.entries(), clean.entries());
    assert!(legacy.read().unwrap().warnings[0].message.contains("Shift_JIS"));
}
