//! The declared types of a grammar, by name.

pub(crate) mod hierarchy;

use rustc_hash::FxHashMap;
use tercet_runtime::raw::bits::DisjointSets;
use tercet_runtime::raw::cell::Type;
use tercet_runtime::{Atom, Name, Value};

use self::hierarchy::Hierarchy;
use crate::model::walk::each_value;
use crate::model::{Grammar, TypeDefinition};
use crate::source::Fault;

/// The closed hierarchy, and how names in descriptions refer to it.
pub(crate) struct Types {
    pub hierarchy: Hierarchy,
    by_name: FxHashMap<Name, Type>,
    /// The number of definitions that the grammar has. Any others are names of structures.
    written: usize,
    /// Whether an atom that is spelt like a type is that type. In TDL it is a string.
    atoms_name_types: bool,
}

impl Types {
    /// The types of `grammar`, whose tables have `table_entries`.
    pub fn of<'v>(
        grammar: &'v Grammar,
        table_entries: impl Iterator<Item = &'v Value>,
    ) -> Result<Self, Vec<Fault>> {
        match grammar.typed {
            Some(_) => Self::of_tdl(&grammar.types),
            None => {
                Self::declared(&grammar.types, grammar.descriptions.iter().chain(table_entries))
            }
        }
    }

    /// The types of a TDL grammar.
    pub fn of_tdl(definitions: &[TypeDefinition]) -> Result<Self, Vec<Fault>> {
        Ok(Self::closed(hierarchy::close(definitions)?, definitions.len(), false))
    }

    /// The types that `%type` declares. If there are any, every other name of a structure in
    /// `descriptions` is a type too, without relatives, so that all names unify alike.
    pub fn declared<'v>(
        definitions: &'v [TypeDefinition],
        descriptions: impl Iterator<Item = &'v Value>,
    ) -> Result<Self, Vec<Fault>> {
        let mut all = definitions.to_vec();
        if let Some(first) = definitions.first() {
            let mut known: rustc_hash::FxHashSet<Name> =
                all.iter().map(|definition| definition.name.clone()).collect();
            let constraints = definitions.iter().flat_map(|definition| &definition.constraints);
            for description in descriptions.chain(constraints.map(|(value, _)| value)) {
                each_value(description, &mut |value| {
                    let Value::Structure(_) = value else { return };
                    each_value(value.get(Value::NAME).unwrap_or(&Value::Any), &mut |name| {
                        if let Value::Atom(Atom::Text(name)) = name
                            && known.insert(name.clone())
                        {
                            let (parents, constraints) = Default::default();
                            all.push(TypeDefinition {
                                name: name.clone(),
                                parents,
                                constraints,
                                position: first.position,
                            });
                        }
                    });
                });
            }
        }
        Ok(Self::closed(hierarchy::close(&all)?, definitions.len(), true))
    }

    fn closed(hierarchy: Hierarchy, written: usize, atoms_name_types: bool) -> Self {
        let by_name = hierarchy.names.iter().cloned().zip((0..).map(Type)).collect();
        Self { hierarchy, by_name, written, atoms_name_types }
    }

    pub fn len(&self) -> usize {
        self.hierarchy.names.len()
    }

    /// Whether there is no type but the top.
    pub fn is_trivial(&self) -> bool {
        self.len() == 1
    }

    pub fn name(&self, ty: Type) -> &str {
        &self.hierarchy.names[ty.0 as usize]
    }

    pub fn named(&self, name: &str) -> Option<Type> {
        self.by_name.get(name).copied()
    }

    /// The index of the type's definition in the grammar, if it has one.
    pub fn definition(&self, ty: Type) -> Option<usize> {
        self.hierarchy.definition[ty.0 as usize].filter(|&definition| definition < self.written)
    }

    /// The type that an atom spelt `text` stands for.
    pub fn of_atom(&self, text: &str) -> Option<Type> {
        if self.is_trivial() || !self.atoms_name_types {
            return None;
        }
        self.named(text).filter(|&ty| self.definition(ty).is_some())
    }

    pub fn subsumes(&self, general: Type, special: Type) -> bool {
        self.hierarchy.descendants.view().get(general).contains(special)
    }

    /// For each type, the first of those that it is connected with below the top.
    pub fn families(&self) -> Vec<Type> {
        let mut sets = DisjointSets::new(self.len());
        for (ty, parents) in (0..).zip(&self.hierarchy.parents) {
            parents
                .iter()
                .filter(|&&parent| parent != 0)
                .for_each(|&parent| _ = sets.join(ty, parent));
        }
        (0..self.len() as u32).map(|ty| Type(sets.find(ty))).collect()
    }
}
