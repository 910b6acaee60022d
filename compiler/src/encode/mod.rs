//! Encodes descriptions as terms: ternary vectors for their finite features, and graphs for the
//! rest.
//!
//! [`sorts`] decides which features are finite, [`tested`] which of them the chart needs, and
//! [`signature`] where their blocks lie. Types get their [`constraints`], and then every
//! description is [built](build) and frozen, in parallel.

mod build;
mod constraints;
mod entries;
mod input;
mod needed;
mod restrictor;
mod signature;
mod signs;
mod sorts;
mod target;
mod tested;

use build::Builder;
use entries::Addition;
use rayon::prelude::*;
use signature::Numbering;
use sorts::Sorts;
pub(crate) use target::Target;
use tercet_runtime::raw::cell::{Ref, Type};
use tercet_runtime::raw::ids::Id;
use tercet_runtime::raw::layout::{self, HeldSignature, StoredSignature};
use tercet_runtime::raw::signature::{Attribute, AttributeId, Signature};
use tercet_runtime::raw::{Failure, Freeze, Heap, Outcome, term};
use tercet_runtime::{Clash, Name};

use crate::model::{Inference, Status, TypeDefinition};
use crate::modularize::modularize_all;
use crate::normalize::inventory::{Inventory, Role, Symbol};
use crate::normalize::{Context, Normal, normalize_all};
use crate::source::diagnostic::{self, Fault};
use crate::source::{Position, Warning};
use crate::types::Types;

/// Everything that building a description needs.
pub(crate) struct Encoder<'g> {
    target: Target<'g>,
    types: &'g Types,
    normals: Vec<Normal<'g>>,
    sorts: Sorts<'g>,
    numbering: Numbering<'g>,
    signature: HeldSignature,
    pub constraints: Vec<Vec<u64>>,
    /// Where each unit gets the types that its features imply.
    inferences: Vec<Inference>,
    pub warnings: Vec<Fault>,
    /// The input stage of a TDL grammar, once its units are encoded.
    pub input: Option<layout::Input>,
}

/// A description as terms. Both are empty if it contradicts itself, or is an entry that has a
/// [pattern](Inventory::pattern_of).
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub full: Vec<u64>,
    pub lean: Vec<u64>,
    /// The number of roots: the mother and the daughters.
    pub roots: u32,
    /// The words of a TDL entry.
    pub words: Option<Vec<Type>>,
    /// What the archive stores of a TDL entry, in place of its terms.
    pub addition: Option<Addition>,
}

pub(crate) fn too_large(position: Position) -> Fault {
    Fault::new(
        position,
        "this description is too large, or has too many alternatives that depend on one another",
    )
}

impl<'g> Encoder<'g> {
    /// `normals` are those of the inventory's units.
    pub fn new(
        inventory: &Inventory<'g>,
        normals: Vec<Normal<'g>>,
        definitions: &[TypeDefinition],
        target: Target<'g>,
        context: Context<'g>,
    ) -> Result<Self, Vec<Fault>> {
        let mut warnings = Vec::new();
        let (sorts, laid_out) = target.lay_out(inventory, &normals, context, &mut warnings);
        let Some((layout, numbering)) = laid_out else {
            let message = "the grammar has more than 65,535 kinds of structure with features";
            return Err(vec![Fault::new(normals[0].position, message)]);
        };
        let mut this = Self {
            target,
            inferences: inventory.units.iter().map(|unit| target.inference(unit)).collect(),
            warnings,
            types: context.types,
            normals,
            sorts,
            numbering,
            signature: layout.into(),
            constraints: Vec::new(),
            input: None,
        };
        this.constraints = constraints::expand(&this, inventory, definitions, context.types)?;
        Ok(this)
    }

    /// Normalizes and modularizes values that stand alone, and makes their encoder.
    pub fn of_operands(
        operands: &Inventory<'g>,
        definitions: &[TypeDefinition],
        context: Context<'g>,
    ) -> Result<Self, Vec<Fault>> {
        let mut normals = normalize_all(operands, context)?;
        modularize_all(&mut normals, context);
        Self::new(operands, normals, definitions, Target::Operands, context)
    }

    pub fn signature(&self) -> &Signature<'_> {
        self.signature.borrow_dependent()
    }

    /// The signature as an archive holds it.
    pub fn stored_signature(&self) -> StoredSignature {
        self.signature.borrow_owner().clone()
    }

    /// An empty heap that knows the constraints.
    pub fn heap(&self) -> Heap<'_> {
        Heap::new(self.signature(), &self.constraints)
    }

    /// Builds unit `unit` on a heap without constraints, and returns its roots.
    pub fn build(&self, heap: &mut Heap, unit: usize) -> Outcome<Vec<Ref>> {
        Builder::new(self, heap, unit).build()
    }

    /// Why unit `unit` contradicts itself, if it does so at one path.
    pub fn clash(&self, heap: &mut Heap, unit: usize) -> Option<Clash> {
        heap.scoped(|heap| {
            let mut builder = Builder::new(self, heap, unit);
            builder.clash = Some(None);
            let _ = builder.build();
            builder.clash.flatten()
        })
    }

    /// The archive's record of each symbol.
    pub fn symbols(&self, inventory: &Inventory) -> Vec<layout::Symbol> {
        let has_no_block = |&lemma: &AttributeId| self.signature().block(lemma).is_none();
        let record = |(symbol, &sort): (&Symbol, &u32)| {
            let shape = match symbol {
                Symbol::Word(_) => None,
                Symbol::Category(_) => Some(self.numbering.shapes[sort as usize]),
            };
            let lemma = self.numbering.attributes.get(&(sort, self.sorts.lemma)).copied();
            layout::Symbol { shape: shape.into(), lemma: lemma.filter(has_no_block).into() }
        };
        inventory.symbols.iter().zip(&self.sorts.of_symbols).map(record).collect()
    }

    /// The terms of each unit. Those of type constraints are left empty.
    pub fn encode(&mut self, inventory: &Inventory) -> Result<Vec<Terms>, Vec<Fault>> {
        let mut terms = self.full_terms(inventory)?;
        if let Target::Signs(typed) = self.target {
            let mut warnings = Vec::new();
            let (input, additions) = rayon::join(
                || input::encode(self, typed, inventory, &terms, &mut warnings),
                || entries::additions(self, &terms[..inventory.likenesses.len()]),
            );
            let input = input?;
            self.warnings.extend(warnings.into_iter().map(|fault| fault.kind(Warning::TdlSkipped)));
            entries::add(self, inventory, &mut terms, additions);
            self.fit_to_signs(inventory, &terms, &input);
            self.input = Some(input);
        }
        self.add_lean_terms(inventory, &mut terms)?;
        Ok(terms)
    }

    /// The form of each TDL entry that has words, with the entry's number.
    pub fn forms(&self, terms: &[Terms]) -> Vec<(Name, u32)> {
        let heap = self.heap();
        let form = |(entry, terms): (usize, &Terms)| {
            Some((signs::spelling(&heap, terms.words.as_deref()?), u32::new(entry)))
        };
        terms.par_iter().enumerate().filter_map(form).collect()
    }

    fn full_terms(&self, inventory: &Inventory) -> Result<Vec<Terms>, Vec<Fault>> {
        let units = inventory.units.par_iter().enumerate().with_min_len(16);
        let full = units.map_init(
            || self.heap(),
            |heap, (at, unit)| {
                if inventory.pattern_of(at).is_some() {
                    return Ok(Terms::default());
                }
                let mut terms = match self.full_term(heap, at, unit.role) {
                    Ok(terms) => terms,
                    Err(Failure::Clash) => Terms::default(),
                    Err(_) => return Err(too_large(unit.position)),
                };
                let instance = inventory.instance(at);
                terms
                    .words
                    .take_if(|_| instance.is_some_and(|it| it.status == Status::GenericEntry));
                let clash = || self.clash(heap, at);
                let fault = instance.and_then(|it| signs::fault(it, unit.role, &terms, clash));
                fault.map_or(Ok(terms), Err)
            },
        );
        let mut full: Vec<_> = full.collect();
        entries::share_faults(inventory, &mut full);
        diagnostic::all(full)
    }

    fn add_lean_terms(&self, inventory: &Inventory, terms: &mut [Terms]) -> Result<(), Vec<Fault>> {
        let units = terms.par_iter_mut().zip(&inventory.units).with_min_len(16);
        let lean = units.filter(|(terms, _)| !terms.full.is_empty()).map_init(
            || self.heap(),
            |heap, (terms, unit)| {
                let frozen = heap.scoped(|heap| {
                    let start = heap.load(&terms.full);
                    let roots = Vec::from_iter((0..terms.roots).map(|at| term::root(start, at)));
                    heap.freeze(&roots, Freeze::lean(heap.signature()))
                });
                terms.lean = heap.frozen().to_vec();
                frozen.map_err(|_| too_large(unit.position))
            },
        );
        diagnostic::all(lean.collect::<Vec<_>>()).map(drop)
    }

    fn full_term(&self, heap: &mut Heap, unit: usize, role: Role) -> Outcome<Terms> {
        let mut terms = Terms::default();
        if let Role::Constraint(_) | Role::Mapping = role {
            return Ok(terms);
        }
        heap.scoped(|heap| {
            let built = self.build(heap, unit)?;
            let roots = self.target.take_apart(heap, role, built, &mut terms)?;
            terms.roots = roots.len() as u32;
            heap.freeze(&roots, Freeze::WHOLE)
        })?;
        terms.full = heap.frozen().to_vec();
        Ok(terms)
    }

    /// Extends the restrictor, and drops the constraints that parsing with `terms` cannot need.
    fn fit_to_signs(&mut self, inventory: &Inventory, terms: &[Terms], input: &layout::Input) {
        let of_input = input::terms(input, self.signature());
        let additions = terms.iter().flat_map(|terms| &terms.addition).map(|it| &it.term[..]);
        let used = terms.iter().map(|terms| &terms.full[..]).chain(additions);
        let (mut attributes, needed) = rayon::join(
            || restrictor::extended(self, inventory, terms),
            || needed::constraints(self, used.chain(of_input.iter().map(|term| &term[..]))),
        );
        for attribute in input::of_tokens(input, self.signature()) {
            attributes[attribute.index()].flags |= Attribute::SET_ASIDE | Attribute::HIDDEN;
        }
        for (constraint, is_needed) in self.constraints.iter_mut().zip(needed) {
            if !is_needed {
                constraint.clear();
            }
        }
        let attributes = attributes.into_iter().collect();
        self.signature = StoredSignature { attributes, ..self.stored_signature() }.into();
    }
}
