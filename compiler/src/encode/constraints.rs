//! Expands the constraint of every type: its own descriptions, unified with its parents'.
//!
//! A constraint may need that of any other type, through a value or a meet. The unifier says
//! which, so types are expanded on demand and one that needs itself is found.

use std::sync::OnceLock;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tercet_runtime::Clash;
use tercet_runtime::raw::cell::{Cell, Type};
use tercet_runtime::raw::ids::Id;
use tercet_runtime::raw::signature::ShapeId;
use tercet_runtime::raw::{Constraints, Failure, Freeze, Heap, Outcome, term};

use super::build::Builder;
use super::signature::Appropriateness;
use super::{Encoder, too_large};
use crate::model::TypeDefinition;
use crate::normalize::inventory::{Inventory, Role};
use crate::normalize::{Fact, Normal, Step};
use crate::source::Fault;
use crate::source::{Position, Warning};
use crate::types::Types;

/// For each feature of a TDL grammar, the most general type that has it, and its value there.
///
/// Of unrelated types that have it, ACE takes the one that is defined first.
pub(super) fn appropriateness<'g>(
    inventory: &Inventory,
    normals: &[Normal<'g>],
    types: &Types,
    warnings: &mut Vec<Fault>,
) -> Appropriateness<'g> {
    let (mut found, mut introducers) = (Appropriateness::default(), FxHashMap::default());
    for (unit, normal) in inventory.units.iter().zip(normals) {
        let Role::Constraint(ty) = unit.role else {
            continue;
        };
        for (at, path) in (0..).zip(&normal.paths).filter(|(_, path)| path.parent == Some(0)) {
            let Step::Feature(name) = path.step else {
                continue;
            };
            let value = normal.facts.iter().find_map(|fact| match *fact {
                (path, Fact::Is(value)) if path == at && value.is_declared() => Some(value),
                _ => None,
            });
            // Types come after their ancestors, so the first to have a feature introduces it.
            let all: &mut Vec<Type> = introducers.entry(name).or_default();
            if all.iter().any(|&introducer| types.subsumes(introducer, ty)) {
                continue;
            }
            all.push(ty);
            let value = value.unwrap_or(Type::TOP);
            let [introducer, default] = found.entry(name).or_insert([ty, value]);
            if *introducer != ty {
                let (first, second) = (types.name(*introducer), types.name(ty));
                let message =
                    format!("feature {name} is introduced by both `{first}` and `{second}`");
                let help = "give it to one type that both inherit from";
                warnings
                    .push(Fault::new(unit.position, message).help(help).kind(Warning::TdlSyntax));
                *introducer = std::cmp::min_by_key(*introducer, ty, |&ty| types.definition(ty));
                *default = if *default == value { value } else { Type::TOP };
            }
        }
    }
    found
}

/// The constraint of each type: a term, or nothing.
pub(super) fn expand(
    encoder: &Encoder,
    inventory: &Inventory,
    definitions: &[TypeDefinition],
    types: &Types,
) -> Result<Vec<Vec<u64>>, Vec<Fault>> {
    let mut units: FxHashMap<Type, Vec<usize>> = FxHashMap::default();
    for (at, unit) in inventory.units.iter().enumerate() {
        if let Role::Constraint(ty) = unit.role {
            units.entry(ty).or_default().push(at);
        }
    }
    // An added bound has no definition. Its faults are those of its first descendant that has.
    let position = |ty: Type| {
        let descendants = types.hierarchy.descendants.view().get(ty);
        let mut below = descendants.ones();
        let defined = below.find_map(|below| types.definition(Type(below as u32)));
        defined.map_or(Position::default(), |at| definitions[at].position)
    };
    let known = Known(vec![OnceLock::new(); types.len()]);
    let heap = || Heap::new(encoder.signature(), &known);
    let expansion = |ty| {
        let units = units.get(&ty).map_or(&[][..], Vec::as_slice);
        Expansion { encoder, types, ty, units, clash: None }
    };
    // A constraint is the same whichever thread expands it. Faults are found afterwards and in
    // order, since which type of a cycle is blamed depends on where the search starts.
    let all = (0..types.len()).into_par_iter().with_min_len(256).map(Type::new);
    let _ = all.try_for_each_init(heap, |heap, ty| {
        known.complete(&mut Open::from_iter([ty]), heap, expansion)
    });

    let (mut heap, mut faults) = (heap(), Vec::new());
    for first in Type::all(types.len()) {
        let mut open = Open::from_iter([first]);
        while let (Err(failure), Some(&ty)) =
            (known.complete(&mut open, &mut heap, expansion), open.last())
        {
            faults.push(match failure {
                Failure::Needs(other) => {
                    let (name, other) = (types.name(ty), types.name(other));
                    let cause = format!("it needs that of `{other}`, which needs it");
                    let message = format!("the constraint of type `{name}` is infinite: {cause}");
                    Fault::new(position(ty), message)
                }
                Failure::TooLarge | Failure::Folded => too_large(position(ty)),
                Failure::Clash => Fault::new(position(ty), expansion(ty).explain(&mut heap)),
            });
            known.define(ty, Vec::new());
        }
    }
    if !faults.is_empty() {
        faults.sort_by_key(|fault| fault.position);
        faults.dedup_by_key(|fault| fault.position);
        return Err(faults);
    }
    Ok(known.0.into_iter().map(|term| term.into_inner().unwrap_or_default()).collect())
}

/// The types that are being expanded, in the order in which they came to be needed.
type Open = IndexSet<Type, FxBuildHasher>;

/// The constraints that have been expanded so far.
struct Known(Vec<OnceLock<Vec<u64>>>);

impl Known {
    /// Expands the types in `open`, each of which needs the next, and all others that they need.
    /// After a failure, the last type in `open` is the one that failed.
    fn complete<'e, 'g: 'e>(
        &self,
        open: &mut Open,
        heap: &mut Heap,
        expansion: impl Fn(Type) -> Expansion<'e, 'g>,
    ) -> Outcome {
        while let Some(&ty) = open.last() {
            if self.of(ty).is_some() {
                open.pop();
                continue;
            }
            match expansion(ty).run(heap) {
                Ok(constraint) => self.define(ty, constraint),
                Err(Failure::Needs(other)) if !open.contains(&other) => _ = open.insert(other),
                Err(failure) => return Err(failure),
            }
        }
        Ok(())
    }

    fn define(&self, ty: Type, constraint: Vec<u64>) {
        self.0[ty.0 as usize].get_or_init(|| constraint);
    }
}

impl Constraints for Known {
    fn of(&self, ty: Type) -> Option<&[u64]> {
        self.0[ty.0 as usize].get().map(Vec::as_slice)
    }
}

struct Expansion<'e, 'g> {
    encoder: &'e Encoder<'g>,
    types: &'e Types,
    ty: Type,
    units: &'e [usize],
    /// As [`Builder::clash`].
    clash: Option<Option<Clash>>,
}

impl Expansion<'_, '_> {
    /// Runs an expansion that failed again, and says why it does.
    fn explain(&mut self, heap: &mut Heap) -> String {
        self.clash = Some(None);
        let _ = self.run(heap);
        let cause = match self.clash.take().flatten() {
            Some(clash) => clash.to_string(),
            None => "it is cyclic, or none of its alternatives holds".into(),
        };
        let what = match self.types.definition(self.ty) {
            Some(_) => format!("type `{}`", self.types.name(self.ty)),
            None => "the types that this one inherits from".into(),
        };
        format!("the constraint of {what} cannot be satisfied: {cause}")
    }

    fn run(&mut self, heap: &mut Heap) -> Outcome<Vec<u64>> {
        let parents = &self.types.hierarchy.parents[self.ty.0 as usize];
        parents.iter().try_for_each(|&parent| heap.constraint(Type(parent)).map(drop))?;
        let mut own = Vec::new();
        for &unit in self.units {
            heap.scoped(|heap| {
                let mut builder = Builder::new(self.encoder, heap, unit);
                (builder.defining, builder.clash) = (Some(self.ty), self.clash.take());
                let roots = builder.build();
                self.clash = builder.clash;
                heap.freeze(&roots?, Freeze::WHOLE)
            })?;
            own.push(heap.frozen().to_vec());
        }
        heap.scoped(|heap| {
            let root = heap.node(self.ty, ShapeId::PLAIN, &mut [])?;
            let mut parts = Vec::from_iter(own.iter().map(|own| term::root(heap.load(own), 0)));
            for &parent in parents {
                parts.extend(heap.instantiate(Type(parent))?);
            }
            for part in parts {
                if let Some(explanation @ None) = &mut self.clash {
                    *explanation = heap.clash(root, part);
                }
                heap.unify(root, part)?;
            }
            heap.freeze(&[root], Freeze::WHOLE)
        })?;
        let says_nothing = heap.frozen().len() == 3 && Cell(heap.frozen()[2]).is_leaf();
        Ok(if says_nothing { Vec::new() } else { heap.frozen().to_vec() })
    }
}
