//! Turns a structure of a TDL grammar into a value that reads back as the same structure.
//!
//! A shared node has its tag at each place, and its content at the first. The cells of plain lists
//! have no type, and the empty list is a [`Value::List`], so that they can print as `< a, b >`.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::raw::Sign;
use tercet_runtime::raw::cell::{Ref, Type};
use tercet_runtime::raw::signature::AttributeId;
use tercet_runtime::{Name, Value};

use super::View;
use super::workshop::{Problem, Sourced};
use crate::types::Types;

/// The most levels and the most nodes of a description.
pub(super) const DEEPEST: usize = 400;
const MOST_NODES: usize = 1_000_000;

/// A node that is shown.
struct Shown {
    /// How many of the arcs that are followed lead to it.
    arcs_in: usize,
    features: Vec<(AttributeId, Ref)>,
    /// Whether it has features that lie below the last level.
    is_cut: bool,
    /// Its tag, once its content has been described.
    tag: Option<Value>,
}

pub(super) struct Describer<'h, 'a> {
    sign: Sign<'h, 'a>,
    sourced: &'h Sourced,
    nodes: FxHashMap<Ref, Shown>,
    tags: usize,
}

impl<'h, 'a> Describer<'h, 'a> {
    pub fn new(sign: Sign<'h, 'a>, sourced: &'h Sourced) -> Self {
        Self { sign, sourced, nodes: FxHashMap::default(), tags: 0 }
    }

    /// `root`, in which a type stands for its constraint wherever that is all there is to say.
    pub fn compact(mut self, root: Ref) -> Result<Value, Problem> {
        let root = self.sign.node(root);
        self.visit(root, false, usize::MAX)?;
        Ok(self.value(root, false))
    }

    /// What `view` shows of `root`, with the constraints of its types written out.
    pub fn expanded(mut self, root: Ref, view: &View) -> Result<Value, Problem> {
        let (mut node, mut path) = (self.sign.node(root), Vec::new());
        for step in &view.path {
            path.push(step.to_uppercase());
            let features = self.sign.features(node);
            let names = Vec::from_iter(features.iter().map(|&(it, _)| self.name(it).to_owned()));
            match names.iter().position(|name| Some(name) == path.last()) {
                Some(at) => node = features[at].1,
                None => return Err(Problem::NoFeature(path, names)),
            }
        }
        self.visit(node, true, view.depth.unwrap_or(usize::MAX))?;
        Ok(self.value(node, view.is_full))
    }

    fn name(&self, attribute: AttributeId) -> &'a str {
        self.sign.heap.signature().attribute_names.get(attribute)
    }

    fn has_default(&self, attribute: AttributeId, node: Ref) -> bool {
        self.sign.ty(node) == self.sign.heap.signature().attributes[attribute].default
    }

    /// Finds the nodes up to `most_levels` below `root`. The items of a list are on one level.
    ///
    /// It goes level by level, so that a shared node shows as much as its nearest place allows.
    fn visit(&mut self, root: Ref, expands: bool, most_levels: usize) -> Result<(), Problem> {
        let mut agenda = VecDeque::from([(root, expands, 0, 0)]);
        while let Some((node, expands_leaf, level, depth)) = agenda.pop_front() {
            if let Some(shown) = self.nodes.get_mut(&node) {
                shown.arcs_in += 1;
                continue;
            } else if depth > DEEPEST || self.nodes.len() > MOST_NODES {
                return Err(Problem::TooLarge);
            }
            let is_node = self.sign.heap.cell(node).is_node();
            let is_open = level < most_levels && (expands_leaf || is_node);
            let features = if is_open { self.sign.features(node) } else { Vec::new() };
            for &(attribute, value) in &features {
                // A value that every such feature has is no news, and may lead to more without end.
                let expands_leaf = expands && !self.has_default(attribute, value);
                match self.name(attribute) {
                    "REST" => agenda.push_front((value, expands_leaf, level, depth + 1)),
                    _ => agenda.push_back((value, expands_leaf, level + 1, depth + 1)),
                }
            }
            let is_cut = is_node && !is_open;
            self.nodes.insert(node, Shown { arcs_in: 1, features, is_cut, tag: None });
        }
        Ok(())
    }

    fn value(&mut self, node: Ref, is_full: bool) -> Value {
        let (ty, Some(shown)) = (self.sign.ty(node), self.nodes.get_mut(&node)) else {
            return Value::Any;
        };
        if let Some(text) = self.sign.text(node) {
            return Value::text(text);
        } else if let Some(tag) = &shown.tag {
            return tag.clone();
        } else if shown.arcs_in > 1 {
            self.tags += 1;
            shown.tag = Some(Value::Variable(self.tags.to_string().into()));
        }
        let (tag, mut features) = (shown.tag.clone(), Vec::new());
        for (attribute, below) in std::mem::take(&mut shown.features) {
            let value = self.value(below, is_full);
            let is_default =
                self.has_default(attribute, below) && value == self.bare(self.sign.ty(below));
            if is_full || !is_default || self.nodes[&below].is_cut {
                features.push((self.name(attribute).into(), value));
            }
        }
        let is_cell = self.sourced.types.name(ty) == self.sourced.request.list_types[0]
            && features.iter().all(|(name, _): &(Name, _)| matches!(&**name, "FIRST" | "REST"));
        let content = if features.is_empty() {
            self.bare(ty)
        } else {
            let name = (!is_cell && ty != Type::TOP).then(|| (Value::NAME.into(), self.bare(ty)));
            Value::Structure(name.into_iter().chain(features).collect())
        };
        match (tag, content) {
            (None, content) => content,
            (Some(tag), Value::Any) => tag,
            (Some(tag), content) => Value::And(vec![tag, content]),
        }
    }

    /// A value that has nothing but `ty`.
    fn bare(&self, ty: Type) -> Value {
        let types = &self.sourced.types;
        let named = |ty| Value::Type(types.name(ty).into());
        match &written_types(types, ty)[..] {
            [] => Value::Any,
            _ if types.name(ty) == self.sourced.request.list_types[1] => Value::List(Vec::new()),
            &[only] => named(only),
            several => Value::And(several.iter().copied().map(named).collect()),
        }
    }
}

/// The types of the grammar whose conjunction `ty` is: itself, unless it is an added bound or the top.
pub(super) fn written_types(types: &Types, ty: Type) -> Vec<Type> {
    let (mut found, mut agenda) = (Vec::new(), vec![ty]);
    let mut seen = FxHashSet::default();
    while let Some(ty) = agenda.pop() {
        match types.definition(ty) {
            _ if !seen.insert(ty) => {}
            Some(_) => found.push(ty),
            None => agenda.extend(types.hierarchy.parents[ty.0 as usize].iter().copied().map(Type)),
        }
    }
    let is_nearest = |&ty: &Type| found.iter().all(|&it| it == ty || !types.subsumes(ty, it));
    let mut nearest = Vec::from_iter(found.iter().copied().filter(is_nearest));
    nearest.sort_unstable();
    nearest
}
