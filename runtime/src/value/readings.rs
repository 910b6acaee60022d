//! What a description can be: its flat readings, and the values at a path.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Value;
use super::cases::{Case, Node, Shape, conjunction};
use super::rejoin::excluded;

/// How many features of one reading may be copies from a shared structure, and how deep they lie.
const SPARE_FEATURES: usize = 20_000;
const DEEPEST_COPY: usize = 200;

/// One reading of a structure: the value at each path, such as `AGR.NUM`, without disjunctions.
///
/// A path that the reading leaves open is not there. A negation stays one, and a list is one value.
/// A shared structure is repeated under each of its paths. If it contains itself, or the copies
/// would exceed 20,000 features, a later path has a variable that is named after the first.
pub type FlatReading = BTreeMap<String, Value>;

impl Value {
    /// The distinct readings that its disjunctions multiply out to, each found when it is asked for.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// let either = |a, b| Value::Or(Some("d".into()), vec![Value::text(a), Value::text(b)]);
    /// let (case, number) = (either("gen", "nom"), either("sg", "pl"));
    /// let value = Value::Structure(vec![("CASE".into(), case), ("NUM".into(), number)]);
    /// assert_eq!(value.to_string(), "[CASE=$d(gen|nom), NUM=$d(sg|pl)]");
    ///
    /// let lines = value.readings().map(|it| format!("{} {}", it["CASE"], it["NUM"]));
    /// assert_eq!(Vec::from_iter(lines), ["gen sg", "nom pl"]);
    /// ```
    pub fn readings(&self) -> impl Iterator<Item = FlatReading> {
        let cases = Case::of(self).into_iter().flat_map(|case| case.decide(|_, _| true));
        distinct(cases.map(|case| Flattener::reading(&case)))
    }

    /// The distinct values that its readings have at `path`, which is features joined by dots.
    ///
    /// [`Value::Any`] is among them if some readings leave the path open. There are none if all do.
    /// Disjunctions at other paths are not multiplied out. The empty path is the value itself.
    ///
    /// ```
    /// # use tercet_runtime::*;
    /// # let archive = Archive::open("examples/owls.tca")?;
    /// let features = archive.lookup("owls").next().expect("it is listed").features()?;
    /// assert_eq!(features.values_at("NUM"), [Value::text("pl")]);
    /// assert_eq!(features.values_at("AGR.CASE"), []);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn values_at(&self, path: &str) -> Vec<Value> {
        let cases = Case::of(self).into_iter().flat_map(|case| {
            case.decide(|case, fork| {
                let ((way, end), node) = (follow(case, path), case.resolve(fork.node).0);
                way.contains(&node)
                    || end.is_some_and(|end| case.reach(end).contains_key(&node))
                    || fork.alternatives.iter().any(has_variable)
            })
        });
        // The other disjunctions cannot change the value, but they may rule it out.
        let possible = cases.filter(|case| case.clone().decide(|_, _| true).next().is_some());
        let values = possible.map(|case| match follow(&case, path).1.map(|end| case.value(end)) {
            None | Some(Value::Variable(_)) => Value::Any,
            Some(value) => value,
        });
        let values = Vec::from_iter(distinct(values));
        // Beside `a`, the value `~a` is the rest of an open value that the compiler has split.
        let is_rest =
            |value| excluded(value).is_some_and(|all| all.iter().all(|it| values.contains(it)));
        let values = values.iter().map(|it| if is_rest(it) { Value::Any } else { it.clone() });
        let values = Vec::from_iter(distinct(values));
        if values == [Value::Any] { Vec::new() } else { values }
    }
}

fn distinct<T: Clone + Eq + std::hash::Hash>(
    items: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    let mut seen = FxHashSet::default();
    items.filter(move |item| seen.insert(item.clone()))
}

fn has_variable(value: &Value) -> bool {
    matches!(value, Value::Variable(_)) || value.parts().any(has_variable)
}

/// The nodes along `path` as far as it goes, and its last node if it goes all the way.
fn follow(case: &Case, mut path: &str) -> (Vec<Node>, Option<Node>) {
    let (mut way, mut next) = (Vec::new(), Case::ROOT);
    loop {
        let (node, facts) = case.resolve(next);
        way.push(node);
        if path.is_empty() {
            return (way, Some(node));
        }
        let Shape::Features(features) = &facts.shape else { return (way, None) };
        // The name of a feature may have dots itself.
        let steps =
            features.iter().filter_map(|(name, node)| match path.strip_prefix(&***name)? {
                "" => Some(("", *node)),
                rest => Some((rest.strip_prefix('.')?, *node)),
            });
        match steps.min_by_key(|(rest, _)| rest.len()) {
            Some(step) => (path, next) = step,
            None => return (way, None),
        }
    }
}

struct Flattener<'c, 'v> {
    case: &'c Case<'v>,
    reading: FlatReading,
    /// The first path of each structure.
    paths: FxHashMap<Node, String>,
    /// The structures that are being flattened, one within another.
    open: Vec<Node>,
    spare: usize,
}

impl<'c, 'v> Flattener<'c, 'v> {
    fn reading(case: &'c Case<'v>) -> FlatReading {
        let (reading, paths, open) = Default::default();
        let mut this = Self { case, reading, paths, open, spare: SPARE_FEATURES };
        this.flatten(Case::ROOT, String::new());
        this.reading
    }

    fn flatten(&mut self, node: Node, path: String) {
        let (node, facts) = self.case.resolve(node);
        let value = match (&facts.shape, self.paths.get(&node)) {
            (Shape::Features(features), Some(first))
                if self.open.contains(&node)
                    || self.open.len() > DEEPEST_COPY
                    || features.len() > self.spare =>
            {
                Value::Variable(first.as_str().into())
            }
            (Shape::Features(features), first) => {
                match first {
                    Some(_) => self.spare -= features.len(),
                    None => drop(self.paths.insert(node, path.clone())),
                }
                let dot = if path.is_empty() { "" } else { "." };
                self.open.push(node);
                for &(name, below) in features {
                    self.flatten(below, format!("{path}{dot}{name}"));
                }
                self.open.pop();
                conjunction(facts.conditions.iter().map(|&condition| condition.clone()).collect())
            }
            _ => self.case.value(node),
        };
        if value != Value::Any && !path.is_empty() {
            self.reading.insert(path, value);
        }
    }
}
