//! Reads the MRS off a sign.
//!
//! Any settings and any sign give a well-formed one: what the sign lacks is left out, and a list
//! ends where it has no first item or comes back to itself.

use rustc_hash::FxHashMap;

use super::{Argument, Constraint, Mrs, Relation, Symbol, Variable, VariableId};
use crate::archive::layout::semantics::MrsSettings;
use crate::archive::{Grammar, InvalidSettings, Prepared};
use crate::semantics::sign::{ListFeatures, Path, Sign};
use crate::semantics::vpm::Mapping;
use crate::signature::{AttributeId, Signature, Type};
use crate::term::cell::Ref;
use crate::unify::Heap;

/// The most features that are followed to list a variable's properties without a mapping.
const MAX_PROPERTY_ARCS: usize = 1024;

/// A grammar's settings for MRS, with their names looked up.
pub(crate) struct MrsReader {
    pub(in crate::semantics) settings: MrsSettings,
    pub(in crate::semantics) semantics: Path,
    hook: Path,
    top: Path,
    index: Path,
    list: ListFeatures,
    relations: Path,
    handle_constraints: ConstraintPaths,
    individual_constraints: Option<ConstraintPaths>,
    pub(in crate::semantics) predicate: Path,
    label: Path,
    span: [Path; 2],
    /// The features that a relation can have as roles, in the order in which they are written.
    roles: Vec<AttributeId>,
    variable_type: Option<Type>,
    mapping: Option<Mapping>,
}

struct ConstraintPaths {
    list: Path,
    left: Path,
    right: Path,
}

impl Prepared for MrsReader {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        let settings = grammar.typed_settings()?.mrs.clone();
        let settings = settings.ok_or(InvalidSettings("it lacks the settings for MRS"))?;
        let signature = grammar.signature;
        let feature = |name: &str| Path::new(signature, &[name]);
        let constraints = |list: &[String], left: &str, right: &str| ConstraintPaths {
            list: Path::new(signature, list),
            left: feature(left),
            right: feature(right),
        };
        Ok(Self {
            semantics: Path::new(signature, &settings.semantics_path),
            hook: Path::new(signature, &settings.hook_path),
            top: feature("LTOP"),
            index: feature("INDEX"),
            list: ListFeatures::new(signature),
            relations: Path::new(signature, &settings.rels_path),
            handle_constraints: constraints(&settings.hcons_path, "HARG", "LARG"),
            individual_constraints: (settings.icons.as_ref())
                .map(|icons| constraints(&icons.path, &icons.left, &icons.right)),
            predicate: feature("PRED"),
            label: feature("LBL"),
            span: ["CFROM", "CTO"].map(feature),
            roles: roles(signature, &settings),
            variable_type: settings.variable_type.as_ref().and_then(|it| signature.type_named(it)),
            mapping: settings.vpm.as_ref().map(|vpm| Mapping::new(vpm, signature)),
            settings,
        })
    }
}

fn roles(signature: &Signature, settings: &MrsSettings) -> Vec<AttributeId> {
    let introducer = |attribute: AttributeId| signature.attributes[attribute].introducer;
    let relation = signature.attribute_named("PRED").map_or(Type::TOP, introducer);
    let name = |attribute| signature.attribute_names.get(attribute);
    let mut roles = Vec::from_iter(signature.attributes.ids().filter(|&role| {
        signature.meet(relation, introducer(role)).is_some()
            && !["PRED", "LBL"].contains(&name(role))
            && !settings.deleted_roles.iter().any(|deleted| deleted == name(role))
    }));
    roles.sort_by_key(|&role| (["BODY", "CARG"].contains(&name(role)), name(role)));
    roles
}

impl MrsReader {
    /// The MRS of the sign at `root`.
    pub fn read(&self, heap: &mut Heap, root: Ref) -> Mrs {
        heap.scoped(|heap| {
            let (sign, numbers, variables) = (Sign::new(heap), FxHashMap::default(), Vec::new());
            Reading { reader: self, sign, numbers, variables }.mrs(root)
        })
    }

    /// The `LTOP` and the `INDEX` of the MRS at `mrs`.
    pub(in crate::semantics) fn hook(&self, sign: &mut Sign, mrs: Ref) -> [Option<Ref>; 2] {
        let hook = sign.follow(mrs, &self.hook);
        [&self.top, &self.index].map(|path| sign.follow(hook?, path))
    }

    pub(in crate::semantics) fn relations(&self, sign: &mut Sign, mrs: Ref) -> Vec<Ref> {
        sign.items(mrs, &self.relations, &self.list)
    }

    /// The label and the roles of a relation.
    pub(in crate::semantics) fn arguments(
        &self,
        sign: &mut Sign,
        relation: Ref,
    ) -> Vec<(AttributeId, Ref)> {
        let label = sign.heap.signature().attribute_named("LBL");
        let roles = label.iter().chain(&self.roles);
        roles.filter_map(|&role| Some((role, sign.value(relation, role)?))).collect()
    }

    /// Each handle constraint, and its two handles.
    pub(in crate::semantics) fn handle_constraints(
        &self,
        sign: &mut Sign,
        mrs: Ref,
    ) -> Vec<[Ref; 3]> {
        self.constraints(sign, mrs, &self.handle_constraints)
    }

    fn constraints(&self, sign: &mut Sign, mrs: Ref, paths: &ConstraintPaths) -> Vec<[Ref; 3]> {
        let items = sign.items(mrs, &paths.list, &self.list).into_iter();
        let sides = |it| Some([it, sign.follow(it, &paths.left)?, sign.follow(it, &paths.right)?]);
        items.filter_map(sides).collect()
    }

    pub(in crate::semantics) fn sort<'s, 'a: 's>(
        &'s self,
        sign: &Sign<'_, 'a>,
        node: Ref,
    ) -> &'s str {
        self.mapping.as_ref().map_or(sign.type_name(node), |mapping| mapping.sort(sign, node))
    }

    /// Whether a role with the value `node` has a variable there, and not a constant.
    pub(in crate::semantics) fn is_variable(&self, sign: &Sign, node: Ref) -> bool {
        sign.text(node).is_none() && self.variable_type.is_none_or(|ty| sign.is_a(node, ty))
    }

    /// The predicate `node` as an MRS has it. With a SEM-I it loses its quotes and `_rel`.
    pub(in crate::semantics) fn symbol(&self, sign: &Sign, node: Ref) -> Symbol {
        let (name, is_quoted) = (sign.spelling(node), sign.text(node).is_some());
        if !self.settings.has_semi {
            return Symbol { name: name.into(), is_quoted };
        }
        let name = match name {
            "predsort" if !is_quoted => "semi-predicate",
            _ => name.strip_suffix("_rel").unwrap_or(name),
        };
        // Without its quotes such a name could not be read back.
        let is_quoted =
            name.is_empty() || name.contains(|it: char| it.is_whitespace() || it == '"');
        Symbol { name: name.into(), is_quoted }
    }
}

/// The reading of one MRS.
struct Reading<'r, 'h, 'a> {
    reader: &'r MrsReader,
    sign: Sign<'h, 'a>,
    numbers: FxHashMap<Ref, VariableId>,
    variables: Vec<Variable>,
}

impl Reading<'_, '_, '_> {
    fn mrs(mut self, root: Ref) -> Mrs {
        let (reader, settings) = (self.reader, &self.reader.settings);
        let mut mrs = Mrs::default();
        let node = self.sign.follow(root, &reader.semantics);
        let [top, index] = node.map_or([None; 2], |node| reader.hook(&mut self.sign, node));
        if settings.invents_top {
            let left = *mrs.top.insert(self.new_handle());
            if let Some((relation, top)) = settings.top_constraint.clone().zip(top) {
                mrs.handle_constraints.push(Constraint {
                    left,
                    relation,
                    right: self.variable(top),
                });
            }
        } else {
            mrs.top = top.map(|top| self.variable(top));
        }
        mrs.index = index.map(|index| self.variable(index));
        let relations = node.map(|node| reader.relations(&mut self.sign, node)).unwrap_or_default();
        mrs.relations = relations.into_iter().map(|relation| self.relation(relation)).collect();
        mrs.handle_constraints.append(&mut self.constraints(node, &reader.handle_constraints));
        mrs.individual_constraints =
            reader.individual_constraints.as_ref().map(|paths| self.constraints(node, paths));
        Mrs { variables: self.variables, ..mrs }
    }

    fn relation(&mut self, relation: Ref) -> Relation {
        let reader = self.reader;
        let predicate = match self.sign.follow(relation, &reader.predicate) {
            Some(node) => reader.symbol(&self.sign, node),
            None => Symbol { name: "*top*".into(), is_quoted: false },
        };
        let label = match self.sign.follow(relation, &reader.label) {
            Some(label) => self.variable(label),
            None => self.new_handle(),
        };
        let (names, mut arguments) = (&self.sign.heap.signature().attribute_names, Vec::new());
        for &role in &reader.roles {
            if let Some(value) = self.sign.value(relation, role) {
                arguments.push((names.get(role).into(), self.argument(names.get(role), value)));
            }
        }
        Relation { predicate, span: self.span(relation), label, arguments }
    }

    fn argument(&mut self, role: &str, value: Ref) -> Argument {
        // SimpleMRS has a string after `CARG`, even where the grammar leaves it open.
        if role != "CARG" && self.reader.is_variable(&self.sign, value) {
            return Argument::Variable(self.variable(value));
        }
        let is_quoted = role == "CARG" || self.sign.text(value).is_some();
        Argument::Constant(Symbol { name: self.sign.spelling(value).into(), is_quoted })
    }

    fn span(&mut self, relation: Ref) -> Option<std::ops::Range<usize>> {
        let [from, to] = self.reader.span.each_ref().map(|path| {
            let node = self.sign.follow(relation, path)?;
            self.sign.text(node)?.parse().ok()
        });
        Some(from?..to?).filter(|_| self.reader.settings.has_spans)
    }

    fn constraints(&mut self, mrs: Option<Ref>, paths: &ConstraintPaths) -> Vec<Constraint> {
        let nodes = mrs.map(|mrs| self.reader.constraints(&mut self.sign, mrs, paths));
        let constraint = |[constraint, left, right]: [Ref; 3]| Constraint {
            left: self.variable(left),
            relation: self.sign.type_name(constraint).into(),
            right: self.variable(right),
        };
        nodes.into_iter().flatten().map(constraint).collect()
    }

    fn add(&mut self, sort: &str, properties: Vec<(String, String)>) -> VariableId {
        self.variables.push(Variable { sort: sort.into(), properties });
        VariableId(self.variables.len() - 1)
    }

    fn new_handle(&mut self) -> VariableId {
        self.add(&self.reader.settings.handle_sort, Vec::new())
    }

    fn variable(&mut self, node: Ref) -> VariableId {
        if let Some(&known) = self.numbers.get(&node) {
            return known;
        }
        let sort = self.reader.sort(&self.sign, node);
        // A variable's name is letters and hyphens, and then its number.
        let is_plain = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
        let is_sort = sort.chars().all(is_plain) && sort.ends_with(|last: char| !last.is_numeric());
        let properties = match &self.reader.mapping {
            Some(mapping) => mapping.properties(&mut self.sign, node),
            None => self.all_properties(node),
        };
        let number = self.add(if is_sort { sort } else { "u" }, properties);
        self.numbers.insert(node, number);
        number
    }

    fn all_properties(&mut self, variable: Ref) -> Vec<(String, String)> {
        let names = &self.sign.heap.signature().attribute_names;
        let found = leaves(&mut self.sign, variable);
        let spelt = |(path, value): (Vec<AttributeId>, Ref)| {
            let path = Vec::from_iter(path.into_iter().map(|attribute| names.get(attribute)));
            (path.join("."), self.sign.spelling(value).to_owned())
        };
        found.into_iter().map(spelt).collect()
    }
}

/// The path and the node of each value without features below `variable`.
pub(in crate::semantics) fn leaves(sign: &mut Sign, variable: Ref) -> Vec<(Vec<AttributeId>, Ref)> {
    // `INSTLOC` tells variables apart in generation, and is no property.
    let skolem = sign.heap.signature().attribute_named("INSTLOC");
    let (mut found, mut above, mut open) = (Vec::new(), Vec::new(), vec![(Vec::new(), variable)]);
    for _ in 0..MAX_PROPERTY_ARCS {
        let Some((path, node)) = open.pop() else { break };
        above.truncate(path.len());
        if above.contains(&node) {
            continue;
        }
        above.push(node);
        let features = sign.features(node);
        let kept = features.iter().rev().filter(|&&(feature, _)| Some(feature) != skolem);
        open.extend(kept.map(|&(feature, value)| ([&path[..], &[feature]].concat(), value)));
        if features.is_empty() && !path.is_empty() {
            found.push((path, node));
        }
    }
    found
}
