use super::*;
use crate::semantics::vpm::{Vpm, VpmOutput, VpmRule, VpmSection, VpmTest};

/// Arcs as `node FEATURE node`. A node is named for its type, and a type for its supertypes, so
/// that `event-past#2` is the second node of a subtype of `event`.
struct Arcs(&'static str);

impl Graph<'static> for Arcs {
    type Node = &'static str;

    fn follow(&mut self, node: Self::Node, feature: &str) -> Option<Self::Node> {
        let mut features = self.features(node).into_iter();
        features.find_map(|(name, value)| (name == feature).then_some(value))
    }

    fn features(&mut self, node: Self::Node) -> Vec<(&'static str, Self::Node)> {
        let words: Vec<_> = self.0.split_whitespace().collect();
        let arcs = words.chunks(3).filter(|arc| arc[0] == node);
        arcs.map(|arc| (arc[1], arc[2])).collect()
    }

    fn type_name(&self, node: Self::Node) -> &'static str {
        node.split('#').next().unwrap()
    }

    fn text(&self, node: Self::Node) -> Option<&'static str> {
        node.strip_prefix('\'')
    }

    fn is_a(&self, node: Self::Node, type_name: &str) -> bool {
        node.starts_with(type_name)
    }
}

const NAMED: &str = r#"
    mrs HOOK hook   hook LTOP handle   hook INDEX ref   mrs RELS cons   mrs HCONS null
    cons FIRST rel  cons REST cons     rel PRED 'named  rel CARG 'A"b   rel LBL handle
    rel ARG0 ref    rel WLINK null     ref INSTLOC string
    ref PNG png     png PN third-sg    png GEND fem     png OF ref
"#;

fn settings() -> MrsSettings {
    MrsSettings {
        hook_path: vec!["HOOK".into()],
        rels_path: vec!["RELS".into()],
        hcons_path: vec!["HCONS".into()],
        handle_sort: "h".into(),
        deleted_roles: vec!["WLINK".into()],
        ..MrsSettings::default()
    }
}

fn written(settings: &MrsSettings, arcs: &'static str) -> String {
    let mut out = String::new();
    write(settings, &mut Arcs(arcs), "mrs", &mut out);
    out
}

#[test]
fn without_a_mapping_all_values_show_and_cycles_end() {
    assert_eq!(
        written(&settings(), NAMED),
        "[ LTOP: handle0 INDEX: ref1 [ ref PNG.GEND: fem PNG.PN: third-sg ] \
         RELS: < [ \"named\" LBL: handle0 ARG0: ref1 CARG: \"A\\\"b\" ] > HCONS: < > ]"
    );
}

#[test]
fn the_first_rule_that_subsumes_a_value_maps_it() {
    let rule = |test, outputs: &[&str]| VpmRule {
        tests: vec![test],
        outputs: Vec::from_iter(outputs.iter().map(|&value| VpmOutput::Value(value.into()))),
    };
    let below = |name: &str| VpmTest::Below(name.into());
    let vpm = Vpm {
        sorts: vec![rule(below("ref"), &["x"]), rule(below("handle"), &["h"])],
        sections: vec![VpmSection {
            paths: vec![vec!["PNG".into(), "PN".into()]],
            properties: vec!["PERS".into(), "NUM".into()],
            rules: vec![
                rule(VpmTest::Exactly("third".into()), &["3", "any"]),
                rule(below("third"), &["3", "sg"]),
                rule(VpmTest::Present, &["1", "pl"]),
            ],
        }],
    };
    let settings = MrsSettings {
        vpm: Some(vpm),
        invents_top: true,
        top_constraint: Some("qeq".into()),
        ..settings()
    };
    assert_eq!(
        written(&settings, NAMED),
        "[ LTOP: h0 INDEX: x2 [ x PERS: 3 NUM: sg ] \
         RELS: < [ \"named\" LBL: h1 ARG0: x2 CARG: \"A\\\"b\" ] > HCONS: < h0 qeq h1 > ]"
    );
}

#[test]
fn a_sign_without_semantics_has_an_empty_mrs() {
    assert_eq!(written(&settings(), ""), "[ RELS: < > HCONS: < > ]");
}
