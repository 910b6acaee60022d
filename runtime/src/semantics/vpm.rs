//! The variable property mapping, from a grammar's own types to the sorts and properties of an MRS.
//!
//! Only the rules that apply from left to right are kept. In each section the first rule that
//! matches decides, and a property that no rule gives is left out.

use rkyv::{Archive, Deserialize, Serialize};

use super::mrs::{Graph, follow_path};

/// A VPM file.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct Vpm {
    /// The rules for a variable's own type, each with one test and one output.
    pub sorts: Vec<VpmRule>,
    /// The rules for properties.
    pub sections: Vec<VpmSection>,
}

/// The rules under a heading such as `PNG.PN : PERS NUM`.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct VpmSection {
    /// The paths on the left, from the variable.
    pub paths: Vec<Vec<String>>,
    /// The properties on the right.
    pub properties: Vec<String>,
    /// The rules, in order.
    pub rules: Vec<VpmRule>,
}

/// A line such as `3sg <> 3 sg`.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct VpmRule {
    /// A test for each path.
    pub tests: Vec<VpmTest>,
    /// A value for each property.
    pub outputs: Vec<VpmOutput>,
}

/// What a rule asks of the value at a path.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum VpmTest {
    /// `*`: that there is one.
    Present,
    /// `!`: that there is none.
    Absent,
    /// `[e]`: nothing, if the variable is of this type.
    VariableIs(String),
    /// That it is this type or a subtype.
    Below(String),
    /// That it is this very type.
    Exactly(String),
}

/// What a rule gives a property.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum VpmOutput {
    /// `*`: the value in the same position on the left.
    Copy,
    /// `!`: no value.
    Omit,
    /// This value.
    Value(String),
}

impl Vpm {
    /// The sort of `variable`, which is its type if no rule gives another.
    pub(super) fn sort<'a: 's, 's, G: Graph<'a>>(
        &'s self,
        graph: &G,
        variable: G::Node,
    ) -> &'s str {
        let mut rules = self.sorts.iter();
        let rule = rules.find(|rule| rule.matches(graph, variable, &[Some(variable)]));
        match rule.and_then(|rule| rule.outputs.first()) {
            Some(VpmOutput::Value(sort)) => sort,
            _ => graph.type_name(variable),
        }
    }

    /// Calls `found` with each property of `variable` and its value.
    pub(super) fn properties<'a, G: Graph<'a>>(
        &self,
        graph: &mut G,
        variable: G::Node,
        mut found: impl FnMut(&str, &str),
    ) {
        let mut values = Vec::new();
        for section in &self.sections {
            values.clear();
            values.extend(section.paths.iter().map(|path| {
                // Only a node without features is a value.
                follow_path(graph, variable, path).filter(|&node| graph.features(node).is_empty())
            }));
            let mut rules = section.rules.iter();
            let Some(rule) = rules.find(|rule| rule.matches(graph, variable, &values)) else {
                continue;
            };
            for (index, (name, output)) in section.properties.iter().zip(&rule.outputs).enumerate()
            {
                match (output, values.get(index)) {
                    (VpmOutput::Value(value), _) => found(name, value),
                    (VpmOutput::Copy, Some(&Some(node))) => found(name, graph.spelling(node)),
                    _ => {}
                }
            }
        }
    }
}

impl VpmRule {
    fn matches<'a, G: Graph<'a>>(
        &self,
        graph: &G,
        variable: G::Node,
        values: &[Option<G::Node>],
    ) -> bool {
        self.tests.iter().zip(values).all(|(test, value)| match test {
            VpmTest::Present => value.is_some(),
            VpmTest::Absent => value.is_none(),
            VpmTest::VariableIs(name) => graph.is_a(variable, name),
            VpmTest::Below(name) => value.is_some_and(|node| graph.is_a(node, name)),
            VpmTest::Exactly(name) => value.is_some_and(|node| graph.type_name(node) == name),
        })
    }
}
