//! What is read off the signs of a TDL grammar.

use tercet::Compiled;
use tercet_runtime::mrs::Argument;

use crate::support::{compile_files, parse};

const CONFIG: &str = r#"grammar-top := "grammar.tdl".
    orth-path := ORTH.
    semantics-path := CONT.
    parsing-roots := root.
    deleted-daughters := ARGS.
    mrs-deleted-roles := NOTE.
"#;

const TYPES: &str = "
    string := *top*. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
    diff-list := *top* & [ LIST list, LAST list ].
    bool := *top*. + := bool. - := bool.
    pn := *top*. third := pn. third-sg := third. png := *top* & [ PN pn, GEND string ].
    semarg := *top* & [ INSTLOC string ].
    handle := semarg. event := semarg. ref := semarg & [ PNG png ].
    predsort := *top*. place_rel := predsort. _on_p_rel := place_rel. _in_p_rel := place_rel.
    relation := *top* & [ LBL handle, PRED *top*, ARG0 semarg, NOTE string ].
    named := relation & [ CARG string, DEGREE bool ].
    link := relation & [ ARG1 semarg ].
    qeq := *top* & [ HARG handle, LARG handle ].
    hook := *top* & [ LTOP handle, INDEX semarg ].
    mrs := *top* & [ HOOK hook, RELS diff-list, HCONS diff-list ].
    cat := *top*. noun := cat. verb := cat. clause := cat.
    sign := *top* & [ ORTH list, CAT cat, GAP list, IDIOM bool, KEY relation, CONT mrs, ARGS list ].
    word := sign & [ KEY #key & [ LBL #top, ARG0 #index ],
                     CONT [ HOOK [ LTOP #top, INDEX #index ], RELS <! #key !> ] ].
    noun-word := word & [ CAT noun, KEY.ARG0 ref ].
    verb-word := word & [ CAT verb, KEY link & [ ARG0 event ] ].
";

const ENTRIES: &str = r#"
    Kim := noun-word & [ ORTH < "kim" >, GAP < >, KEY named &
        [ PRED "named_rel", CARG "K\"im", DEGREE +, ARG0.PNG [ PN third-sg, GEND "Fem" ] ] ].
    at := verb-word & [ ORTH < "at" >, GAP < >, KEY.PRED _in_p_rel ].
"#;

const RULES: &str = "
    Alone := sign & [ CAT clause, GAP #gap, IDIOM #idiom, CONT #cont,
                      ARGS < word & [ GAP #gap, IDIOM #idiom, CONT #cont ] > ].
    pair := sign & [ CAT clause, GAP < >, IDIOM #idiom,
        CONT [ HOOK #hook, RELS [ LIST #first, LAST #last ] ],
        ARGS < verb-word & [ IDIOM #idiom, KEY.ARG1 #object,
                             CONT [ HOOK #hook, RELS [ LIST #first, LAST #middle ] ] ],
               noun-word & [ IDIOM #idiom,
                             CONT [ HOOK.INDEX #object, RELS [ LIST #middle, LAST #last ] ] ] > ].
";

/// The grammar with more `settings`, more statements and more `files`.
fn grammar(settings: &str, statements: &str, files: &[(&str, &str)]) -> Compiled {
    let config = format!("{CONFIG}{settings}");
    let grammar = format!(
        ":begin :type. {TYPES} :end :type.
         :begin :instance :status lex-entry. {ENTRIES} :end :instance.
         :begin :instance :status rule. {RULES} :end :instance.
         :begin :instance. root := sign & [ CAT clause ]. :end :instance.
         {statements}"
    );
    compile_files(&[&[("config.tdl", &*config), ("grammar.tdl", &*grammar)], files].concat())
}

fn mrs(compiled: &Compiled, sentence: &str) -> String {
    parse(compiled, sentence).mrs().unwrap().next().unwrap().unwrap()
}

#[test]
fn without_a_mapping_variables_show_their_types_and_all_their_values() {
    assert_eq!(
        mrs(&grammar("invent-ltop := no.", "", &[]), "kim"),
        "[ LTOP: handle0 INDEX: ref1 [ ref PNG.GEND: Fem PNG.PN: third-sg ] RELS: < \
         [ \"named_rel\" LBL: handle0 ARG0: ref1 DEGREE: + CARG: \"K\\\"im\" ] > HCONS: < > ]"
    );
}

#[test]
fn the_first_rule_of_a_mapping_that_fits_decides() {
    let vpm = "ref <> x\nhandle <> h\n* >> u\n\
               PNG.PN : PERS NUM\n third == 3 !\n third <> 3 sg\n\
               PNG.GEND : GEND\n \"masc\" <> m\n \"fem\" <> f\n\
               PNG : WHOLE\n * <> *\nTENSE : TENSE\n [event] >> untensed";
    let compiled = grammar("variable-property-mapping := m.vpm.", "", &[("m.vpm", vpm)]);
    let forest = parse(&compiled, "at kim");
    let mrs = forest.semantics().unwrap().next().unwrap().unwrap();
    let Some(&Argument::Variable(object)) = mrs.relations[0].argument("ARG1") else { panic!() };
    assert_eq!(mrs.relations[1].argument("ARG0"), Some(&Argument::Variable(object)));
    assert_eq!(
        format!("{mrs:#}"),
        "[ LTOP: h0 INDEX: u2 [ u TENSE: untensed ] RELS: < \
         [ _in_p_rel<-1:-1> LBL: h1 ARG0: u2 ARG1: x3 [ x PERS: 3 NUM: sg GEND: f ] ] \
         [ \"named_rel\"<-1:-1> LBL: h4 ARG0: x3 DEGREE: + CARG: \"K\\\"im\" ] > \
         HCONS: < h0 qeq h1 > ]"
    );
}

#[test]
fn with_a_semi_predicates_lose_their_quotes_and_their_suffix() {
    let compiled = grammar("semantic-interface-2016 := s.smi.", "", &[("s.smi", "")]);
    let mrs = mrs(&compiled, "at kim");
    assert!(mrs.contains("[ _in_p LBL") && mrs.contains("[ named LBL"), "{mrs}");
}
