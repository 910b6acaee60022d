//! Checks every entry against `%schema`: it must unify with some combination of each.

use rayon::prelude::*;
use tercet_runtime::raw::term;

use crate::encode::Encoder;
use crate::index::may_unify;
use crate::model::Grammar;
use crate::normalize::inventory::{Inventory, Role};
use crate::normalize::{Context, Part};
use crate::source::Sources;
use crate::source::diagnostic::{self, Fault};

/// The schemas are encoded apart from the grammar, so that they leave its vectors as they are.
pub(crate) fn check<'g>(
    grammar: &'g Grammar,
    inventory: &Inventory<'g>,
    context: Context<'g>,
    sources: &Sources,
) -> Result<(), Vec<Fault>> {
    let schemas =
        grammar.schemas.iter().map(|(schema, position)| (Part::Constraint(schema), *position));
    let entries =
        inventory.units.iter().filter(|unit| matches!(unit.role, Role::Entry | Role::TableEntry));
    let operands = Inventory::of_operands(
        schemas.chain(entries.map(|unit| (unit.parts[0], unit.position))),
        &grammar.types,
        context.types,
    );
    let mut encoder = Encoder::of_operands(&operands, &grammar.types, context)?;
    let terms = encoder.encode(&operands)?;
    let (schemas, entries) = terms.split_at(grammar.schemas.len());

    let positions = grammar.schemas.iter().map(|&(_, position)| position);
    let empty = schemas.iter().zip(positions.clone()).filter(|(schema, _)| schema.full.is_empty());
    diagnostic::all(
        empty.map(|(_, position)| {
            Err::<(), _>(Fault::new(position, "the schema has no combination"))
        }),
    )?;
    let checks = entries
        .par_iter()
        .zip(&operands.units[schemas.len()..])
        .filter(|(entry, _)| !entry.full.is_empty());
    let checked: Vec<_> = checks
        .map_init(
            || encoder.heap(),
            |heap, (entry, unit)| {
                let Some((schema, position)) = schemas
                    .iter()
                    .zip(positions.clone())
                    .find(|(schema, _)| !may_unify(heap, &schema.full, &entry.full))
                else {
                    return Ok(());
                };
                let clash = heap.scoped(|heap| {
                    let (entry, schema) = (heap.load(&entry.full), heap.load(&schema.full));
                    heap.clash(term::root(entry, 0), term::root(schema, 0))
                });
                let cause = clash.map_or(String::new(), |clash| format!(": {clash}"));
                let fault = Fault::new(
                    unit.position,
                    format!("this entry fits no combination of the schema{cause}"),
                );
                Err(fault.help(format!("the schema is at {}", sources.place(position))))
            },
        )
        .collect();
    diagnostic::all(checked).map(drop)
}
