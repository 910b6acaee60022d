//! Node labels, such as `S` and `NP/NP`: the name of the first template that fits a sign.
//!
//! A template with a `META-PREFIX` is for signs with a gap. If it fits, the gap's own label is
//! added between that prefix and its `META-SUFFIX`.

use super::sign::{self, Path, Sign, holds};
use crate::archive::layout::Entry;
use crate::archive::{Grammar, InvalidSettings, Prepared};
use crate::term::cell::Ref;
use crate::unify::{Heap, Outcome};

/// The templates of a grammar.
struct Labels {
    plain: Vec<(Entry, String)>,
    /// Each with its prefix and its suffix.
    meta: Vec<(Entry, [String; 2])>,
    gap_in_sign: Path,
    gap_in_label: Path,
}

impl Prepared for Labels {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        let (settings, signature) = (&grammar.typed_settings()?.labels, grammar.signature);
        let name = Path::new(signature, &settings.name_path);
        let affixes = ["META-PREFIX", "META-SUFFIX"].map(|it| Path::new(signature, &[it]));
        let (mut plain, mut meta, mut heap) = (Vec::new(), Vec::new(), grammar.heap());
        for template in settings.templates.iter().filter_map(|&it| sign::instance(grammar, it)) {
            let Ok(root) = sign::load(grammar, &mut heap, &template) else { continue };
            let mut sign = Sign::new(&mut heap);
            let mut text = |path| {
                let node = sign.follow(root, path)?;
                Some(sign.text(node).map(String::from))
            };
            match (affixes.each_ref().map(&mut text), text(&name)) {
                ([Some(prefix), suffix], _) => {
                    meta.push((template, [prefix, suffix.flatten()].map(Option::unwrap_or_default)))
                }
                (_, name) => plain.extend(name.flatten().map(|name| (template, name))),
            }
        }
        Ok(Self {
            plain,
            meta,
            gap_in_sign: Path::new(signature, &settings.gap_in_sign),
            gap_in_label: Path::new(signature, &settings.gap_in_label),
        })
    }
}

/// The templates, copied into one heap.
pub(crate) struct Labeller<'l> {
    labels: &'l Labels,
    plain: Vec<Ref>,
    meta: Vec<Ref>,
}

impl<'l> Labeller<'l> {
    /// Copies the templates of `grammar` into `heap`, unless it has none.
    pub fn new(grammar: &Grammar<'l>, heap: &mut Heap) -> Outcome<Option<Self>> {
        let labels = grammar.typed.and_then(|_| grammar.prepared::<Labels>().ok());
        let Some(labels) = labels.filter(|labels| !labels.plain.is_empty()) else {
            return Ok(None);
        };
        let mut load = |template| sign::load(grammar, heap, template);
        let plain = labels.plain.iter().map(|it| load(&it.0)).collect::<Outcome<_>>()?;
        let meta = labels.meta.iter().map(|it| load(&it.0)).collect::<Outcome<_>>()?;
        Ok(Some(Self { labels, plain, meta }))
    }

    /// The label of `sign`, if a template fits.
    pub fn label(&self, heap: &mut Heap, sign: Ref) -> Outcome<Option<String>> {
        let Some(found) = first(&self.plain, |template| fits(heap, template, sign))? else {
            return Ok(None);
        };
        let name = &self.labels.plain[found].1;
        let meta = first(&self.meta, |template| fits(heap, template, sign))?;
        let Some(meta) = meta else { return Ok(Some(name.clone())) };
        let [prefix, suffix] = &self.labels.meta[meta].1;
        Ok(Some(match heap.scoped(|heap| self.gap(heap, sign))? {
            Some(gap) => [name, prefix, gap, suffix].concat(),
            None => name.clone(),
        }))
    }

    /// The label of the gap in `sign`, if it has one.
    fn gap(&self, heap: &mut Heap, sign: Ref) -> Outcome<Option<&str>> {
        let Some(gap) = Sign::new(heap).follow(sign, &self.labels.gap_in_sign) else {
            return Ok(None);
        };
        let found = first(&self.plain, |template| {
            match Sign::new(heap).follow(template, &self.labels.gap_in_label) {
                Some(wanted) => holds(heap, |heap| heap.unify(wanted, gap)),
                None => Ok(false),
            }
        })?;
        Ok(Some(found.map_or("?", |found| &self.labels.plain[found].1)))
    }
}

fn first(templates: &[Ref], mut fits: impl FnMut(Ref) -> Outcome<bool>) -> Outcome<Option<usize>> {
    for (index, &template) in templates.iter().enumerate() {
        if fits(template)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// Whether the features of `template` unify with those of `sign`. Its own type does not count.
fn fits(heap: &mut Heap, template: Ref, sign: Ref) -> Outcome<bool> {
    holds(heap, |heap| {
        let (template, cell) = heap.resolve(template);
        for arc in heap.arcs(template, cell) {
            let attribute = heap.cell(arc).label().attribute();
            if let Some(value) = attribute.and_then(|attribute| heap.follow(sign, attribute)) {
                heap.unify(arc, value)?;
            }
        }
        Ok(())
    })
}
