//! The variable property mapping, from a grammar's own types to the sorts and properties of an MRS.
//!
//! Only the rules that apply from left to right are kept. In each section the first rule that
//! matches decides, and a property that no rule gives is left out.

use super::mrs::{Graph, follow_path};
pub use crate::archive::layout::semantics::{Vpm, VpmOutput, VpmRule, VpmSection, VpmTest};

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
