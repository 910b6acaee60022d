//! The shape of the code: a reader can walk forward through each crate's modules, and never back.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

/// For each top-level module, the others that it uses, each with a file that does.
type Uses = BTreeMap<String, BTreeMap<String, PathBuf>>;

fn sources(package: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src")
}

/// The library's files below `folder`, without those that hold only tests.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        paths.filter(|path| path.file_stem().is_some_and(|it| it != "tests" && it != "bin"));
    let below = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    below.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

/// The text of a file up to its module of tests.
fn without_tests(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned()
}

/// The names and the punctuation of `code`, without its comments and literals.
fn tokens(code: &str) -> Vec<&str> {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        let skipped = r##"//[^\n]*|r#".*?"#|r"[^"]*"|"(?:\\.|[^"\\])*"|'(?:\\.[^']*|[^'\\])'"##;
        Regex::new(&format!(r"(?s){skipped}|(\w+|::|\S)")).unwrap()
    });
    TOKEN.captures_iter(code).filter_map(|found| Some(found.get(1)?.as_str())).collect()
}

/// The paths that the path or `use` tree at the start of `tokens` stands for, and its length.
fn paths<'t>(tokens: &[&'t str]) -> (Vec<Vec<&'t str>>, usize) {
    match tokens {
        ["{", ..] => {
            let (mut all, mut at) = (Vec::new(), 0);
            while tokens[at] != "}" && tokens[at + 1] != "}" {
                let (found, length) = paths(&tokens[at + 1..]);
                all.extend(found);
                at += length + 1;
            }
            (all, at + if tokens[at] == "}" { 1 } else { 2 })
        }
        [name, "::", rest @ ..] => {
            let (tails, length) = paths(rest);
            (tails.into_iter().map(|tail| [vec![*name], tail].concat()).collect(), length + 2)
        }
        [name, "as", alias, ..] => (vec![vec![name, alias]], 3),
        _ => (vec![vec![tokens[0]]], 1),
    }
}

/// Every path in `tokens` that starts with one of `starts`.
fn paths_from<'t>(tokens: &[&'t str], starts: &[&str]) -> Vec<Vec<&'t str>> {
    let is_start = |&at: &usize| {
        starts.contains(&tokens[at]) && tokens[at + 1] == "::" && tokens[..at].last() != Some(&"::")
    };
    let starts = (0..tokens.len().saturating_sub(1)).filter(is_start);
    starts.flat_map(|at| paths(&tokens[at..]).0).collect()
}

/// What the modules in `root` use. A name that `lib.rs` exports counts for its own module.
fn uses(root: &Path) -> Uses {
    let files = files(root);
    let steps = |file: &Path| {
        let relative = file.strip_prefix(root).unwrap().with_extension("");
        let steps = relative.iter().map(|step| step.to_str().unwrap().to_owned());
        Vec::from_iter(steps.filter(|step| step != "mod" && step != "lib"))
    };
    let modules = BTreeSet::from_iter(files.iter().filter_map(|file| steps(file).first().cloned()));
    let modules = Vec::from_iter(modules.iter().map(String::as_str));
    let library = without_tests(&root.join("lib.rs"));
    let mut homes = BTreeMap::new();
    for path in paths_from(&tokens(&library), &[&modules[..], &["crate"]].concat()) {
        homes.entry(path[path.len() - 1]).or_insert(path[usize::from(path[0] == "crate")]);
    }
    homes.extend(modules.iter().map(|&module| (module, module)));

    let mut uses = Uses::from_iter(modules.iter().map(|&it| (it.to_owned(), BTreeMap::new())));
    for file in &files {
        let (steps, code) = (steps(file), without_tests(file));
        let Some(user) = steps.first() else { continue };
        for path in paths_from(&tokens(&code), &["crate", "super"]) {
            let ups = path.iter().take_while(|step| ["crate", "super"].contains(step)).count();
            if path[0] == "crate" || ups >= steps.len() {
                let name = path[ups..].iter().find(|&&step| step != "raw");
                if let Some(&home) = name.and_then(|name| homes.get(name)).filter(|it| *it != user)
                {
                    uses.get_mut(user).unwrap().insert(home.to_owned(), file.clone());
                }
            }
        }
    }
    uses
}

/// The modules that lie on a ring, or use one that does.
fn tangled(mut uses: Uses) -> Uses {
    loop {
        let left = BTreeSet::from_iter(uses.keys().cloned());
        uses.values_mut().for_each(|used| used.retain(|module, _| left.contains(module)));
        uses.retain(|_, used| !used.is_empty());
        if uses.len() == left.len() {
            return uses;
        }
    }
}

/// Holds that no ring joins modules of `package`, and that none in `order` uses one on a later line.
fn assert_layered(package: &str, order: &str) {
    let uses = uses(&sources(package));
    let layers = order.lines().enumerate();
    let layers = layers.flat_map(|(at, line)| line.split_whitespace().map(move |it| (it, at)));
    let (layers, mut backward) = (BTreeMap::from_iter(layers), Vec::new());
    for (&user, layer) in &layers {
        let used = uses.get(user).unwrap_or_else(|| panic!("there is no module `{user}`"));
        let later = used.iter().filter(|(module, _)| layers.get(module.as_str()) > Some(layer));
        backward.extend(later.map(|(module, file)| format!("{} uses {module}", file.display())));
    }
    assert!(backward.is_empty(), "{backward:#?}");
    let tangled = tangled(uses);
    assert!(tangled.is_empty(), "a ring is among these: {tangled:#?}");
}

#[test]
fn each_module_of_the_compiler_uses_only_those_before_it() {
    let order =
        "source model read types normalize modularize encode index emit check compile tools";
    assert_layered("compiler", &order.replace(' ', "\n"));
}

#[test]
fn each_module_of_the_runtime_uses_only_those_before_it() {
    // The modules on one line may use each other, though not round a ring.
    let order = "ids bits value
        error limits
        signature term unify
        lexicon
        archive
        input
        chart
        semantics
        forest
        lookup parser
        output
        pool
        tools";
    assert_layered("runtime", order);
}

#[test]
fn the_runtime_has_at_most_twelve_numeric_casts_in_a_thousand_lines() {
    let number = Regex::new(r"^([iu](8|16|32|64|128|size)|f32|f64|_)$").unwrap();
    let (mut casts, mut lines) = (0, 0);
    for code in files(&sources("runtime")).iter().map(|file| without_tests(file)) {
        let is_cast = |pair: &&[&str]| pair[0] == "as" && number.is_match(pair[1]);
        casts += tokens(&code).windows(2).filter(is_cast).count();
        lines += code.lines().count();
    }
    assert!(lines > 0 && casts * 1000 <= lines * 12, "{casts} casts in {lines} lines");
}

#[test]
fn a_ring_is_seen_through_groups_exports_and_relative_paths() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, code: &str| fs::write(folder.path().join(name), code).unwrap();
    fs::create_dir(folder.path().join("b")).unwrap();
    write("lib.rs", "mod a; mod b; mod c; mod d; pub use c::{Other, Thing};");
    write("a.rs", "use crate::{d::{x, y}, b::inner,};");
    write("b/mod.rs", "mod inner;");
    write("b/inner.rs", "fn f() -> crate::Thing { super::a() }");
    write("c.rs", "use super::a::z;");
    write("d.rs", "// crate::a\nconst TEXT: (char, &str) = ('\"', \"crate::a\");");
    assert_eq!(Vec::from_iter(tangled(uses(folder.path())).into_keys()), ["a", "b", "c"]);
    write("c.rs", "use super::d::z;");
    assert!(tangled(uses(folder.path())).is_empty());
}
