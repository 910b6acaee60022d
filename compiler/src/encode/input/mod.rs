//! Encodes the input stage of a TDL grammar: its paths, its mapping rules and its rule filter.

mod feeding;
mod mapping;
mod notation;
mod slots;

use tercet_runtime::Name;
use tercet_runtime::raw::cell::Type;
use tercet_runtime::raw::ids::narrow;
use tercet_runtime::raw::layout::{Dependency, Input, ListParts, Path, TokenParts};
use tercet_runtime::raw::signature::{AttributeId, Signature};
use tercet_runtime::raw::term;

use super::{Encoder, Terms};
use crate::model::{Instance, LexicalSettings, Status, TokenPaths, Typed};
use crate::normalize::inventory::Inventory;
use crate::source::Fault;

/// The input stage of `typed`, whose units have `terms`.
pub(super) fn encode(
    encoder: &Encoder,
    typed: &Typed,
    inventory: &Inventory,
    terms: &[Terms],
    warnings: &mut Vec<Fault>,
) -> Result<Input, Vec<Fault>> {
    let (signature, lexical) = (encoder.signature(), &typed.lexical);
    let units = |status| {
        let instances = (0..terms.len()).filter_map(|unit| Some((unit, inventory.instance(unit)?)));
        Vec::<(usize, &Instance)>::from_iter(instances.filter(|(_, it)| it.status == status))
    };
    let tokens = lexical.tokens.as_ref().and_then(|paths| token_parts(signature, paths));
    let with_term = |(unit, rule): (usize, _)| (rule, &terms[unit].full[..]);
    let lexical_rules = Vec::from_iter(units(Status::LexicalRule).into_iter().map(with_term));
    let mapping_rules = || {
        let mut rules = mapping::Rules::new(encoder, &lexical.mapping);
        let token_units = units(Status::TokenMappingRule);
        let of_tokens = tokens.as_ref().map(|it| rules.encode(&token_units, Some(&it.form)));
        if let (None, Some((_, first))) = (&tokens, token_units.first()) {
            let fault = Fault::new(first.position, "the rules of token mapping are ignored");
            let help = "`token-mapping := enabled.` in the configuration turns them on";
            warnings.push(fault.help(help));
        }
        let filters = rules.encode(&units(Status::LexicalFilteringRule), None);
        rules.finish(warnings).map(|expressions| (of_tokens, filters, expressions))
    };
    let (mapping_rules, [successors, feeders]) =
        rayon::join(mapping_rules, || feeding::sets(encoder, &lexical_rules));
    let (token_rules, filter_rules, expressions) = mapping_rules?;
    let dependencies = lexical.dependencies.iter().filter_map(|(asks, offers)| {
        let offers = offers.as_ref().and_then(|offers| path(signature, offers));
        Some(Dependency { asks: path(signature, asks)?, offers })
    });
    Ok(Input {
        spelling: typed.spelling.clone(),
        composes: false,
        orth: path(signature, &typed.orth_path),
        lists: list_parts(signature, lexical).into_iter().collect(),
        successors,
        feeders,
        tagger: lexical.tagger.clone().unwrap_or_default(),
        tokens,
        generics: units(Status::GenericEntry).iter().map(|&(unit, _)| narrow(unit)).collect(),
        generics_take_stem: lexical.generics_overwrite_orth,
        expressions,
        token_rules: token_rules.unwrap_or_default(),
        filter_rules,
        dependencies: dependencies.collect(),
        dependencies_come_first: lexical.dependencies_come_first,
    })
}

fn path(signature: &Signature, names: &[Name]) -> Option<Path> {
    names.iter().map(|name| signature.attribute_named(name)).collect()
}

fn list_parts(signature: &Signature, settings: &LexicalSettings) -> Option<ListParts> {
    Some(ListParts {
        cons: signature.type_named(&settings.cons_type)?,
        null: signature.type_named(&settings.null_type)?,
        first: signature.attribute_named("FIRST")?,
        rest: signature.attribute_named("REST")?,
    })
}

fn token_parts(signature: &Signature, paths: &TokenPaths) -> Option<TokenParts> {
    let optional = |names: &Option<Vec<Name>>| path(signature, names.as_ref()?);
    let of_ids = |last: &str| path(signature, &[&paths.id.as_ref()?[..], &[last.into()]].concat());
    Some(TokenParts {
        ty: signature.type_named(&paths.token_type)?.0,
        form: path(signature, &paths.form)?,
        from: optional(&paths.from),
        to: optional(&paths.to),
        ids: of_ids("LIST").zip(of_ids("LAST")).map(Into::into),
        tags: optional(&paths.tags),
        probabilities: optional(&paths.probabilities),
        of_entry: optional(&paths.entry_tokens),
        last_of_entry: optional(&paths.entry_last_token),
    })
}

/// Terms with all the types that `input` can bring into a parse.
pub(super) fn terms(input: &Input, signature: &Signature) -> Vec<Box<[u64]>> {
    let rules = input.token_rules.iter().chain(&input.filter_rules);
    let lists = input.lists.iter().flat_map(|parts| [parts.cons, parts.null]);
    let tokens = input.tokens.iter().flat_map(|parts| {
        let optional = [&parts.from, &parts.to, &parts.tags, &parts.probabilities];
        let paths = optional.into_iter().flatten().chain(parts.ids.iter().flatten());
        let steps = paths.chain([&parts.form]).flat_map(|path| path.iter());
        steps.map(|&step| signature.attributes[step].introducer).chain([Type(parts.ty)])
    });
    let leaves = lists.chain(tokens).chain([signature.atom_type]).map(term::of_leaf);
    rules.map(|rule| rule.term[..].into()).chain(leaves).collect()
}

/// The attributes of tokens, and those that hold an entry's tokens. No two words have the same
/// token, so the chart does without them.
pub(super) fn of_tokens(input: &Input, signature: &Signature) -> Vec<AttributeId> {
    let Some(parts) = &input.tokens else {
        return Vec::new();
    };
    let own = signature.attributes.enumerate().filter(|(_, it)| it.introducer == Type(parts.ty));
    let is_special = |attribute: &AttributeId| {
        !["LIST", "LAST", "FIRST", "REST"].contains(&signature.attribute_names.get(*attribute))
    };
    let paths = [&parts.of_entry, &parts.last_of_entry].into_iter().flatten();
    let holders = paths.filter_map(|path| path.iter().copied().rfind(is_special));
    own.map(|(attribute, _)| attribute).chain(holders).collect()
}
