//! Compares terms up to the names of their bound variables.

use std::fmt::Write;

use super::scope::Scopes;
use super::{Kind, Term, end, is_hole, is_variable};

impl Term {
    /// A key that two terms share exactly if they are alpha-equivalent.
    #[doc(hidden)]
    pub fn canonical(&self) -> String {
        let nodes = &self.0.nodes;
        let (mut key, mut scopes, mut binders) = (String::new(), Scopes::default(), 0);
        for (index, &node) in nodes.iter().enumerate() {
            scopes.enter(nodes, index, |_| {
                binders += 1;
                binders
            });
            key.push(char::from(b'a' + node.kind as u8));
            match node.kind {
                Kind::Symbol | Kind::Referent => match scopes.meaning(node.data) {
                    Some(binder) => write!(key, "{binder}"),
                    None => write!(key, "{}:{}", self.name(node).len(), self.name(node)),
                },
                Kind::Drs => write!(key, "{}", node.data),
                _ => Ok(()),
            }
            .expect("a string takes any text");
        }
        key
    }

    /// False only if no filling of the holes makes the two terms alpha-equivalent.
    #[doc(hidden)]
    pub fn may_equal(&self, other: &Self) -> bool {
        let (left_flexible, right_flexible) = (self.flexible(), other.flexible());
        if !left_flexible.contains(&true) && !right_flexible.contains(&true) {
            return self.canonical() == other.canonical();
        }
        let (left, right) = (&self.0.nodes, &other.0.nodes);
        let (mut i, mut j) = (0, 0);
        while i < left.len() {
            if left_flexible[i] || right_flexible[j] {
                (i, j) = (end(left, i), end(right, j));
                continue;
            }
            if left[i].kind != right[j].kind || left[i].arity() != right[j].arity() {
                return false;
            }
            if left[i].kind == Kind::Symbol {
                let (a, b) = (self.name(left[i]), other.name(right[j]));
                if a != b && !(is_variable(a) && is_variable(b)) {
                    return false;
                }
            }
            (i, j) = (i + 1, j + 1);
        }
        true
    }

    /// For each node, whether filling and simplifying can change what kind of node stands there.
    fn flexible(&self) -> Vec<bool> {
        let nodes = &self.0.nodes;
        let mut flexible = vec![false; nodes.len()];
        for (index, &node) in nodes.iter().enumerate().rev() {
            flexible[index] = match node.kind {
                Kind::Symbol => is_hole(self.name(node)),
                Kind::Apply => flexible[index + 1] || nodes[index + 1].kind == Kind::Lambda,
                kind => kind == Kind::Merge,
            };
        }
        flexible
    }
}
