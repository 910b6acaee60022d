//! Order, promptness, and pipes that close or fill.

use std::io::{BufRead, BufReader, Write};

use crate::{CATALAN, Folder, Outcome};

#[test]
fn answers_keep_the_order_of_the_input_on_any_threads() {
    let lengths = || (0..20_000).map(|line| if line % 997 == 0 { 20 } else { line % 7 });
    let input = String::from_iter(lengths().map(|length| "a ".repeat(length) + "\n"));
    let count = |length| [0, 1, 1, 2, 5, 14, 42].get(length).unwrap_or(&1_767_263_190);
    let expected = String::from_iter(lengths().map(|length| format!("{}\n", count(length))));
    for threads in [1, 2, 7] {
        let arguments = format!("parse g.fcfg --output count --threads {threads}");
        assert!(Folder::new(CATALAN).feed(&arguments, &input).out == expected);
    }
}

#[test]
fn answers_too_large_to_hold_keep_their_order_too() {
    let (folder, input) = (Folder::new(CATALAN), format!("a\n{}\n", "a ".repeat(10)).repeat(3));
    let arguments = "parse g.fcfg --output json --max-trees 3000 --threads";
    let out = |threads| folder.feed(&format!("{arguments} {threads}"), &input).ends(0).out;
    let alone = out(1);
    assert!(alone.len() > 9_000_000 && alone == out(3));
}

#[test]
fn each_answer_comes_before_the_next_line_is_sent() {
    let folder = Folder::new(CATALAN);
    let conllu = "1\ta\t_\t_\t_\t_\t_\t_\t_\t_\n\n# the next one\n";
    for (arguments, question, answer) in [
        ("parse g.fcfg --output count --threads 1", "a\n", "1"),
        ("parse g.fcfg --output count --threads 4", "a a a\r\n", "2"),
        ("parse g.fcfg --output count --input conllu", conllu, "1"),
        ("lookup g.fcfg", "a\n", "a\t_\tS"),
    ] {
        let mut child = folder.spawn(arguments);
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        for _ in 0..3 {
            child.stdin.as_ref().unwrap().write_all(question.as_bytes()).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), answer);
        }
        Outcome::of(child).ends(0);
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_while_input_is_still_open() {
    let folder = Folder::new(CATALAN);
    let mut child = folder.spawn("parse g.fcfg --threads 3");
    drop(child.stdout.take());
    let mut stdin = child.stdin.take().unwrap();
    // Another test's child may hold the pipe for a moment, so one line might not meet its end.
    while stdin.write_all(b"a a a\n").is_ok() {}
    assert_eq!(Outcome::of(child).ends(0).err, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_no_panic() {
    let folder = Folder::new(CATALAN);
    folder.write("suite.txt", "1: a\n");
    let full = || std::fs::File::create("/dev/full").unwrap();
    for arguments in ["parse g.fcfg suite.txt", "test g.fcfg suite.txt", "completions zsh"] {
        let child = folder.command(arguments).stdout(full()).spawn().unwrap();
        Outcome::of(child).ends(2).says("cannot write to standard output");
        let child = folder.command(arguments).stderr(full()).spawn().unwrap();
        Outcome::of(child).ends(0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_grammar_can_come_through_a_pipe() {
    let folder = Folder::new(CATALAN);
    folder.run("compile g.fcfg -o g.tca").ends(0);
    for grammar in ["g.fcfg", "g.tca"] {
        folder.feed("lookup /dev/stdin a", folder.read(grammar)).ends(0).prints("a\t_\tS\n");
    }
}

#[test]
fn a_no_keeps_its_status_when_nobody_reads_it() {
    let folder = Folder::new(CATALAN);
    folder.write("bad.txt", "2: a\n".repeat(20_000));
    folder.write("good.txt", "1: a\n");
    for (status, arguments) in [
        (1, "test g.fcfg bad.txt"),
        (0, "test g.fcfg good.txt"),
        (1, "compile g.fcfg -o g.tca --check"),
        (1, "fs subsumes [A=a] []"),
        (1, "avt equivalent [a:b] [a:c]"),
        (1, "avt check [a:b,b]"),
    ] {
        let (_, writer) = std::io::pipe().unwrap();
        let child = folder.command(arguments).stdout(writer).spawn().unwrap();
        assert_eq!(Outcome::of(child).ends(status).err, "", "{arguments}");
    }
}

#[test]
fn a_sentence_gets_the_same_bytes_in_any_order_and_on_any_threads() {
    let folder = Folder::new(
        "S[F=?x] -> S[F=?x] A[F=?x] | A[F=?x] S[F=?x] | A[F=?x] B[F=?x]
         A[F=a] -> 'r' | 'q'
         A[F=b] -> 'r' | 'p'
         A -> 'r' | 'p'
         B -> 'p'",
    );
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sentence = |_| {
        let words = (0..rng.usize(1..7)).map(|_| rng.choice(["p ", "q ", "r "]).unwrap());
        String::from_iter(words) + "\n"
    };
    let mut sentences = Vec::from_iter((0..2_000).map(&mut sentence));
    let answers = [1, 1, 3].map(|threads| {
        rng.shuffle(&mut sentences);
        let arguments = format!("parse g.fcfg --output json --max-trees 1 --fragments -j{threads}");
        let out = folder.feed(&arguments, sentences.concat()).ends(0).out;
        std::collections::BTreeSet::from_iter(out.lines().map(String::from))
    });
    let distinct = std::collections::BTreeSet::from_iter(&sentences).len();
    assert!(answers.iter().all(|lines| lines.len() == distinct && *lines == answers[0]));
}

#[test]
fn a_tdl_grammar_sees_combining_marks_as_they_are_written() {
    let folder = Folder::new("S -> 'h\u{f6}r'");
    let config = r#"grammar-top := "g.tdl". orth-path := ORTH. parsing-roots := root.
        preprocessor := "marks.rpp"."#;
    let grammar = r#":begin :type.
        string := *top*. list := *top*. null := list. cons := list & [FIRST *top*, REST list].
        sign := *top* & [ORTH list, ARGS list]. word := sign. phrase := sign.
        :end :type.
        :begin :instance :status lex-entry. hor := word & [ORTH <"hor">]. :end :instance.
        :begin :instance :status rule. up := phrase & [ARGS <word>]. :end :instance.
        :begin :instance. root := phrase. :end :instance."#;
    folder.write("config.tdl", config);
    folder.write("g.tdl", grammar);
    folder.write("marks.rpp", ":[ ]+\n!\u{308}\t\n");
    let counts = |source: &str| {
        folder.feed(&format!("parse {source} --output count"), "ho\u{308}r\nh\u{f6}r\n").out
    };
    assert_eq!(counts("config.tdl"), "1\n0\n");
    assert_eq!(counts("g.fcfg"), "1\n1\n");
}
