//! One reading of a TDL grammar as DELPH-IN's tools want it: a derivation, with its MRS.
//!
//! Names and scores need no unification. The rest is read off the signs, and only if it is wanted.

use std::ops::Range;

use super::rank::Scorer;
use super::unpack::Step;
use super::{Forest, Order, Tree};
use crate::archive::layout::semantics::Spellings;
use crate::archive::layout::{LocalTree, Score};
use crate::archive::{Detail, Grammar};
use crate::chart::graph::Source;
use crate::input::category::load_entry;
use crate::input::lexical::{StepId, Word};
use crate::semantics::MrsReader;
use crate::semantics::labels::Labeller;
use crate::term::cell::Ref;
use crate::unify::{Failure, Heap, Outcome};
use crate::{Mrs, ParseError};

/// What is wanted of a reading besides its derivation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wanted {
    pub mrs: bool,
    pub root: bool,
    pub types: bool,
    pub labels: bool,
    pub tree: bool,
}

#[derive(Debug)]
pub(crate) struct Reading<'f> {
    /// The derivation, in preorder.
    pub nodes: Vec<Node<'f>>,
    /// The first root that it unifies with.
    pub root: Option<&'f str>,
    pub mrs: Option<Mrs>,
    pub tree: Option<Tree>,
}

/// A rule or an entry in a derivation.
#[derive(Debug)]
pub(crate) struct Node<'f> {
    /// Its name, as the grammar writes it.
    pub name: &'f str,
    pub type_name: Option<&'f str>,
    pub label: Option<String>,
    /// The score of its subtree, below its ancestors.
    pub score: f64,
    /// The tokens of this derivation that it covers.
    pub span: Range<usize>,
    pub daughters: usize,
    /// The tokens of an entry.
    pub words: &'f [Word],
}

impl Forest {
    /// The readings in `order`, if the grammar is in TDL.
    pub(crate) fn readings_in(
        &self,
        order: Order,
        wanted: Wanted,
    ) -> Result<impl Iterator<Item = Result<Reading<'_>, ParseError>>, ParseError> {
        let grammar = self.archive.grammar();
        if grammar.typed.is_none() {
            return Err(ParseError::Category("only a TDL grammar has derivations".into()));
        }
        let scorer = Scorer::new(&grammar)?;
        let reader = grammar.prepared::<MrsReader>().ok().filter(|_| wanted.mrs);
        let readings = self.unpacking(order, move |_, _, heap, steps| {
            let nodes = self.nodes(&grammar, &scorer, steps)?;
            let tree = wanted.tree.then(|| self.build_tree(&grammar, heap, steps)).transpose()?;
            let mut reading = Reading { nodes, root: None, mrs: None, tree };
            if wanted == Wanted::default() {
                return Ok(reading);
            }
            heap.scoped(|heap| {
                let labeller = wanted.labels.then(|| Labeller::new(&grammar, heap)).transpose()?;
                let is_detailed = wanted.types || wanted.labels;
                let signs = self.unify(&grammar, heap, steps, is_detailed, |heap, at, sign| {
                    let (node, ty) = (&mut reading.nodes[at], heap.resolve(sign).1.ty());
                    node.type_name = wanted.types.then(|| grammar.signature.types.get(ty));
                    if let Some(Some(labeller)) = &labeller {
                        node.label = labeller.label(heap, sign)?;
                    }
                    Ok(())
                })?;
                reading.mrs = reader.map(|reader| reader.read(heap, signs[0]));
                reading.root = wanted.root.then(|| self.root(&grammar, heap, signs[0])).flatten();
                Ok(reading)
            })
        });
        Ok(readings.map(|reading| {
            let (reading, score) = reading?;
            Ok(Reading { tree: reading.tree.map(|tree| tree.with_score(score)), ..reading })
        }))
    }

    fn root<'a>(&self, grammar: &Grammar<'a>, heap: &mut Heap, sign: Ref) -> Option<&'a str> {
        let root = self.start.instances(grammar).iter().find(|root| {
            let unified = heap.scoped(|heap| {
                let root = load_entry(grammar, heap, root, Detail::Full, None)?;
                heap.unify(root, sign)
            });
            unified.is_ok()
        })?;
        Some(spelling(grammar, (root.label, root.symbol)))
    }

    fn nodes<'f>(
        &'f self,
        grammar: &Grammar<'f>,
        scorer: &Scorer,
        steps: &[Step],
    ) -> Outcome<Vec<Node<'f>>> {
        let lattice = self.sentence.lexical.as_deref().ok_or(Failure::Clash)?;
        let (mut nodes, mut scored) = (Vec::with_capacity(steps.len()), Vec::new());
        let (mut contexts, mut position) = (vec![scorer.top()], 0);
        for step in steps {
            let (tag, word, words) = match step.source {
                Source::Rule(rule) => (scorer.tag(rule), None, &[][..]),
                Source::Leaf(leaf) => {
                    let scored = self.scored_leaf(scorer, leaf);
                    (scored.tag, scored.word.get(), lattice.words(StepId(leaf.0)))
                }
            };
            let path = scorer.enter(contexts.pop().ok_or(Failure::Clash)?, tag);
            contexts.resize(contexts.len() + step.daughters, scorer.below(path));
            scored.push((path, tag, word));
            let name = spelling(grammar, self.origin(grammar, step.source));
            let (span, daughters) = (position..position + words.len(), step.daughters);
            position = span.end;
            nodes.push(Node {
                name,
                type_name: None,
                label: None,
                score: 0.0,
                span,
                daughters,
                words,
            });
        }
        // Backwards, each mother finds its daughters on the stack, the first on top.
        let mut finished = Vec::new();
        for (node, (path, mother, word)) in nodes.iter_mut().zip(scored).rev() {
            let (mut daughters, mut score) = ([word.into(), None.into()], Score::ZERO);
            for at in 0..node.daughters {
                let (tag, below, end) = finished.pop().ok_or(Failure::Clash)?;
                if let Some(daughter) = daughters.get_mut(at) {
                    *daughter = Some(tag).into();
                }
                (score, node.span.end) = (score + below, end);
            }
            let tree = scorer.tree(&LocalTree { mother, daughters });
            score = score + tree.map_or(Score::ZERO, |tree| scorer.score(path, tree));
            node.score = score.get();
            finished.push((mother, score, node.span.end));
        }
        Ok(nodes)
    }
}

/// The name of the instance with this label and symbol, as the grammar writes it.
fn spelling<'a>(grammar: &Grammar<'a>, (label, symbol): (u32, u32)) -> &'a str {
    let spellings = grammar.section::<Spellings>().ok().flatten();
    let own =
        spellings.and_then(|all| Some(all.names.get(all.instances.binary_search(&label).ok()?)));
    own.unwrap_or_else(|| grammar.name(label, symbol))
}
