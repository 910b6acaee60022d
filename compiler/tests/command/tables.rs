//! Lexicon tables through the command.

use serde_json::json;

use crate::Folder;

const FORMS_FIRST: &str = "owls\towl\tN:PL\t7\nowl\towl\tN:SG\t9\n";

#[test]
fn nested_and_refining_tags_take_part_in_agreement() {
    let folder = Folder::new(
        "%include 'words.tsv'\nS -> N[CASE=NOM, NUMBER=?n] V[PERSON=3, NUMBER=?n]\n\
         S -> 'today' V[TENSE=PST, REMOTENESS=~RMT] | 'us' V[ACC=[PERSON=1]]\n",
    );
    let rows = "mip mip N;NOM(SG),mip mipta N;ABL(SG;PSS(2.PL)),zor zors V;PRS;NOM(3.SG);ACC(1.PL),\
                zor zorim V;PST;RMT;NOM(1.SG);ACC(3.SG),zor zore V;PST;RCT";
    folder.write("words.tsv", rows.replace(' ', "\t").replace(',', "\n").replace('.', ","));
    let sentences = "mip zors\nmipta zors\nmip zorim\ntoday zore\ntoday zorim\nus zors\nus zorim";
    let outcome = folder.feed("parse g.fcfg --output count", sentences).ends(0);
    assert_eq!(outcome.prints("1\n0\n0\n1\n0\n1\n0\n").err, "");
}

#[test]
fn a_flag_or_an_include_names_the_columns_and_the_separators() {
    let folder = Folder::new("S -> N\n%include 'words.txt' columns form lemma tags _ split ':'\n");
    folder.write("words.txt", FORMS_FIRST);
    let entry = "owls\towl\tN[NUMBER=PL]\n";
    folder.run("lookup g.fcfg owls").ends(0).prints(entry);
    folder.run("lookup g.fcfg owls --columns lemma,form,tags").ends(0).prints(entry);
    folder.run("lookup words.txt owls --columns form,lemma,tags,_ --split-tags :").prints(entry);
    folder.run("compile words.txt g.fcfg -o g.tca").ends(0);
    folder.run("lookup g.tca owls").prints(entry);
    folder.run("lookup words.txt owls").ends(2).says("--columns");
    folder.run("lookup words.txt owls --columns lemma,tags").ends(2).says("must be `form`");
}

#[test]
fn a_mistake_after_an_include_is_an_error_at_its_place() {
    let folder = Folder::new("");
    folder.write("words.txt", FORMS_FIRST);
    for (rest, message) in [
        ("'words.txt' columns form lemma", "must be `tags` or `category`"),
        ("'words.txt' colums form tags", "may be followed by `columns"),
        ("'words.txt' split 'x'", "`x` cannot separate tags"),
        ("'other.cfg' columns form tags", "this is a grammar"),
    ] {
        folder.write("g.fcfg", format!("S -> N\n%include {rest}"));
        folder.run("compile g.fcfg -o g.tca").ends(2).says(message).says("g.fcfg:2:");
    }
}

#[test]
fn a_grammar_that_writes_a_joined_tag_keeps_it_whole() {
    let folder = Folder::new("S -> V[PERSON='1+INCL', -'DAT(3)']\n%include 'words.tsv'");
    folder.write("words.tsv", "a\twe\tV;1+INCL\na\tI\tV;1\na\tthem\tV;DAT(3)\n");
    folder.feed("parse g.fcfg --output count", "we\nI\nthem").prints("1\n0\n0\n");
}

#[test]
fn skipped_rows_are_reported_and_counted() {
    let folder = Folder::new("");
    folder.write("t.tsv", "owl\towls\tN;PL\nowl owl N\nhen\t\tN\n");
    folder.run("compile t.tsv -o t.tca").ends(2);
    let outcome = folder.run("compile t.tsv -o t.tca --skip-bad-rows").ends(0);
    outcome.says("2 | owl owl N").says("t.tsv:3:5").says("2 rows of this table were skipped");
    folder.run("inspect t.tca").shows("1 row of lemma, form and tags, and 2 rows skipped");
}

#[test]
fn compile_and_inspect_say_what_a_table_became() {
    let folder = Folder::new("");
    folder.write("t.tsv", "owl\tN;PL\towls\nsee\tV;PAST;NOM(3)\tsaw\n");
    let said = "  t.tsv: 2 rows of lemma, tags and form
    categories           N V
    NOM.PERSON           3
    NUMBER               PL
    PERSON               3
    tags not recognised  PAST
";
    let report = &folder.run("compile t.tsv -o t.tca --report -").ends(0).says(said).json()[0];
    folder.run("inspect t.tca").shows(said);
    let tables = &folder.run("inspect t.tca --output json").json()[0]["tables"];
    assert_eq!(*tables, report["tables"]);
    assert_eq!(tables[0]["features"]["NOM.PERSON"], json!(["3"]));
    assert_eq!(tables[0]["unknown_tags"], json!(["PAST"]));
}

#[test]
fn a_lexicon_in_another_layout_is_called_so() {
    let folder = Folder::new("");
    for (name, line, layout) in [
        ("a.txt", "hens:hen<n><pl>", "Apertium"),
        ("b.dict", "hens\then+N+PL", "finite-state"),
        ("c.tsv", "hens\then+N+PL", "finite-state"),
        ("d.dic", "hens,hen.N:p", "DELA"),
        ("e.dic", "1\nhen/S", "Hunspell"),
    ] {
        folder.write(name, line);
        folder
            .run(&format!("lookup {name} hens"))
            .ends(2)
            .says(layout)
            .says("lemma, form and tags");
    }
}
