//! The settings for what is read off a sign: its MRS, its idioms and its label.

use tercet_runtime::raw::ids::narrow;
use tercet_runtime::raw::layout::semantics::{
    IconsSettings, IdiomSettings, LabelSettings, MrsSettings, Predicates, Spellings,
};

use super::config::Config;
use super::files::Files;
use super::{semi, vpm};
use crate::model::{Instance, Status};

pub(super) struct Semantics {
    pub mrs: Option<MrsSettings>,
    pub idioms: Option<IdiomSettings>,
    /// The SEM-I, if idioms are checked by it.
    pub predicates: Option<Predicates>,
    pub labels: LabelSettings,
}

pub(super) fn read(config: &Config, instances: &[Instance], files: &mut Files<'_>) -> Semantics {
    let numbers = |status| {
        let numbered = (0..).zip(instances).filter(|(_, instance)| instance.status == status);
        Vec::from_iter(numbered.map(|(number, _)| number))
    };
    let mapping = config.words("variable-property-mapping").first();
    let (vpm, types_of_sorts) = mapping.and_then(|path| vpm::read(path, files)).unzip();
    let mrs = config.get("semantics-path").map(|_| MrsSettings { vpm, ..mrs(config) });
    let non_idiom_root = non_idiom_root(config, instances, files).filter(|_| mrs.is_some());
    let idioms = non_idiom_root.map(|non_idiom_root| IdiomSettings {
        non_idiom_root,
        rules: numbers(Status::IdiomRule),
        types_of_sorts: types_of_sorts.unwrap_or_default(),
    });
    let semi = config.words("semantic-interface-2016").first().map(|name| semi::read(name, files));
    let labels = LabelSettings {
        templates: numbers(Status::Label),
        name_path: config.features("label-path", "LNAME"),
        gap_in_sign: config
            .features("recursive-label-path-in-sign", "SYNSEM NONLOC SLASH LIST FIRST"),
        gap_in_label: config.features("recursive-label-path-in-label", "SYNSEM LOCAL"),
    };
    Semantics { mrs, predicates: semi.filter(|_| idioms.is_some()), idioms, labels }
}

/// The names of the instances that are not written in lower case.
pub(super) fn spellings(instances: &[Instance]) -> Spellings {
    let others = || (0u32..).zip(instances).filter(|(_, it)| it.name != it.spelling);
    Spellings {
        instances: others().map(|(number, _)| number).collect(),
        names: others().map(|(_, instance)| &instance.spelling).collect(),
    }
}

fn non_idiom_root(config: &Config, instances: &[Instance], files: &mut Files<'_>) -> Option<u32> {
    let Some(word) = config.words("non-idiom-root").first() else {
        let message = "idioms are not checked, because `non-idiom-root` is not set";
        files.warn(config.get("idiom-rules")?.position, message);
        return None;
    };
    let name = word.text.to_lowercase();
    let root = instances.iter().position(|it| it.status == Status::Other && *it.name == name);
    if root.is_none() {
        files.error(word.position, format!("the root `{name}` is not defined"));
    }
    root.map(narrow)
}

fn mrs(config: &Config) -> MrsSettings {
    let top_constraint = config.name("top-hcons-type", "qeq");
    MrsSettings {
        semantics_path: config.features("semantics-path", ""),
        hook_path: config.features("hook-path", "HOOK"),
        rels_path: config.features("mrs-rels-list", "RELS LIST"),
        hcons_path: config.features("mrs-hcons-list", "HCONS LIST"),
        icons: config.is_on("enable-icons", false).then(|| IconsSettings {
            path: config.features("mrs-icons-list", "ICONS LIST"),
            left: config.name("icons-left", "ic-left").to_uppercase(),
            right: config.name("icons-right", "ic-right").to_uppercase(),
        }),
        handle_sort: config.name("handle-type", "h"),
        variable_type: Some(config.name("semarg-type", "semarg")),
        invents_top: config.is_on("invent-ltop", true),
        top_constraint: ["qeq", "leq"].contains(&&*top_constraint).then_some(top_constraint),
        deleted_roles: config.features("mrs-deleted-roles", ""),
        has_semi: !config.words("semantic-interface-2016").is_empty(),
        has_spans: config.is_on("token-mapping", false),
        vpm: None,
    }
}
