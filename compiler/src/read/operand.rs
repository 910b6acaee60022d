//! Reads descriptions that stand alone, each after any declarations.

use std::path::PathBuf;

use indexmap::IndexMap;
use tercet_runtime::Value;

use super::{ReadOptions, Reader};
use crate::model::{Grammar, TypeDefinition};
use crate::source::Fault;
use crate::source::{FileId, Position, Sources};

/// A description, and where it starts.
type Operand = (Value, Position);

/// The declarations of the grammars at `paths` and of `files`, and the description in each file.
pub(crate) fn operands(
    paths: &[PathBuf],
    files: &[FileId],
    sources: &mut Sources,
) -> Result<(Grammar, Vec<Operand>), Vec<Fault>> {
    let options = ReadOptions { max_nesting: ReadOptions::CEILING, ..ReadOptions::default() };
    let mut warnings = Vec::new();
    let mut reader = Reader::new(&options, sources, &mut warnings);
    paths.iter().for_each(|path| reader.source(path, None));
    let mut operands = Vec::new();
    for &file in files {
        // Operands may each start with the same declarations.
        reader.types.clear();
        operands.extend(reader.operand(file));
    }
    reader.merge_types();
    let undeclared = reader.inventory.undeclared_values(&reader.grammar, reader.sources);
    reader.faults.extend(undeclared);
    if reader.faults.is_empty() { Ok((reader.grammar, operands)) } else { Err(reader.faults) }
}

impl Reader<'_> {
    /// Keeps one definition of each type, which all others must repeat.
    fn merge_types(&mut self) {
        let says = |definition: &TypeDefinition| {
            let constraints = definition.constraints.iter().map(|(value, _)| value.clone());
            (definition.parents.clone(), Vec::from_iter(constraints))
        };
        let mut firsts = IndexMap::new();
        for definition in std::mem::take(&mut self.grammar.types) {
            let first = firsts.entry(definition.name.clone()).or_insert_with(|| definition.clone());
            if says(first) != says(&definition) {
                let (name, place) = (&first.name, self.sources.place(first.position));
                let message = format!("the type `{name}` is defined differently at {place}");
                self.faults.push(Fault::new(definition.position, message));
            }
        }
        self.grammar.types = firsts.into_values().collect();
    }
}
