//! The variable property mapping, from a grammar's own types to the sorts and properties of an MRS.
//!
//! Only the rules that apply from left to right are kept. In each section the first rule that
//! matches decides, and a property that no rule gives is left out.

use std::sync::atomic::{AtomicU8, Ordering};

use super::sign::{Path, Sign};
use crate::archive::layout::semantics::{Vpm, VpmOutput, VpmRule, VpmTest};
use crate::ids::Id;
use crate::signature::{Signature, Type};
use crate::term::cell::Ref;

/// A VPM with its names looked up.
pub(super) struct Mapping {
    sorts: Vec<Rule>,
    sections: Vec<Section>,
    /// For each type, whether it has no features, once that is known.
    is_simple: Vec<AtomicU8>,
}

const UNKNOWN: u8 = 2;

struct Section {
    paths: Vec<Path>,
    properties: Vec<String>,
    rules: Vec<Rule>,
}

struct Rule {
    tests: Vec<Test>,
    outputs: Vec<VpmOutput>,
}

enum Test {
    Present,
    Absent,
    VariableIs(Type),
    Below(Type),
    Exactly(Type),
    /// That the value is this string, in any case.
    Text(String),
    /// It names a type that the grammar lacks.
    Never,
}

impl Mapping {
    pub fn new(vpm: &Vpm, signature: &Signature) -> Self {
        let rules = |rules: &[VpmRule]| {
            let rule = |rule: &VpmRule| Rule {
                tests: rule.tests.iter().map(|test| Test::new(test, signature)).collect(),
                outputs: rule.outputs.clone(),
            };
            Vec::from_iter(rules.iter().map(rule))
        };
        let sections = vpm.sections.iter().map(|section| Section {
            paths: section.paths.iter().map(|path| Path::new(signature, path)).collect(),
            properties: section.properties.clone(),
            rules: rules(&section.rules),
        });
        let is_simple = (0..signature.types.count()).map(|_| AtomicU8::new(UNKNOWN)).collect();
        Self { sorts: rules(&vpm.sorts), sections: sections.collect(), is_simple }
    }

    /// The sort of `variable`, which is its type if no rule gives another.
    pub fn sort<'s, 'a: 's>(&'s self, sign: &Sign<'_, 'a>, variable: Ref) -> &'s str {
        let rule = self.sorts.iter().find(|rule| rule.matches(sign, variable, &[Some(variable)]));
        match rule.and_then(|rule| rule.outputs.first()) {
            Some(VpmOutput::Value(sort)) => sort,
            _ => sign.type_name(variable),
        }
    }

    /// Each property of `variable`, with its value.
    pub fn properties(&self, sign: &mut Sign, variable: Ref) -> Vec<(String, String)> {
        let (mut found, mut values) = (Vec::new(), Vec::new());
        for section in &self.sections {
            values.clear();
            for path in &section.paths {
                let node = sign.follow(variable, path);
                values.push(node.filter(|&node| self.is_value(sign, node)));
            }
            let mut rules = section.rules.iter();
            let Some(rule) = rules.find(|rule| rule.matches(sign, variable, &values)) else {
                continue;
            };
            let outputs = section.properties.iter().zip(&rule.outputs).enumerate();
            found.extend(outputs.filter_map(|(index, (name, output))| match output {
                VpmOutput::Value(value) => Some((name.clone(), value.clone())),
                VpmOutput::Copy => {
                    Some((name.clone(), sign.spelling((*values.get(index)?)?).into()))
                }
                VpmOutput::Omit => None,
            }));
        }
        found
    }

    /// Only a node without features is a value.
    fn is_value(&self, sign: &Sign, node: Ref) -> bool {
        let (signature, ty) = (sign.heap.signature(), sign.ty(node));
        let Some(known) = self.is_simple.get(ty.index()).filter(|_| ty.is_declared()) else {
            return true;
        };
        if known.load(Ordering::Relaxed) == UNKNOWN {
            let mut attributes = signature.attributes.iter();
            let has_one = attributes.any(|attribute| signature.subsumes(attribute.introducer, ty));
            known.store(u8::from(!has_one), Ordering::Relaxed);
        }
        known.load(Ordering::Relaxed) == u8::from(true)
    }
}

impl Test {
    fn new(test: &VpmTest, signature: &Signature) -> Self {
        let of_type = |name: &str, test: fn(Type) -> Self| match name
            .strip_prefix('"')
            .and_then(|name| name.strip_suffix('"'))
        {
            Some(text) => Self::Text(text.into()),
            None => signature.type_named(name).map_or(Self::Never, test),
        };
        match test {
            VpmTest::Present => Self::Present,
            VpmTest::Absent => Self::Absent,
            VpmTest::VariableIs(name) => of_type(name, Self::VariableIs),
            VpmTest::Below(name) => of_type(name, Self::Below),
            VpmTest::Exactly(name) => of_type(name, Self::Exactly),
        }
    }
}

impl Rule {
    fn matches(&self, sign: &Sign, variable: Ref, values: &[Option<Ref>]) -> bool {
        self.tests.iter().zip(values).all(|(test, &value)| match (test, value) {
            (Test::Present, Some(_)) | (Test::Absent, None) => true,
            (&Test::VariableIs(ty), _) => sign.is_a(variable, ty),
            (&Test::Below(ty), Some(node)) => sign.is_a(node, ty),
            (&Test::Exactly(ty), Some(node)) => sign.ty(node) == ty,
            (Test::Text(wanted), Some(node)) => {
                sign.text(node).is_some_and(|text| text.to_lowercase() == *wanted)
            }
            _ => false,
        })
    }
}
