//! The public items of `tercet` 0.1.0.

use std::fmt::Debug;
use std::fmt::Display;
use std::hash::Hash;
use std::path::Path;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use tercet::{Compiled, Diagnostic, Error, Options, Severity, avt, fs, runtime};

use super::{Auto, is};

const _: fn(avt::BigUint) -> num_bigint::BigUint = |it| it;
const _: fn(runtime::Archive) -> tercet_runtime::Archive = |it| it;

const _: () = {
    implements!(avt::Rule: Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Auto);
    fn variants(it: avt::Rule) {
        match it {
            avt::Rule::DistinctAttributes => {}
            avt::Rule::UniformIndexing => {}
            avt::Rule::DistinctCombinations => {}
            avt::Rule::DistinctValues => {}
            _ => {}
        }
    }
};

const _: () = {
    implements!(avt::Violation: Clone + Debug + PartialEq + Eq + Display + Auto);
    fn rule(it: &avt::Violation) -> avt::Rule {
        avt::Violation::rule(it)
    }
    fn attribute(it: &avt::Violation) -> &str {
        avt::Violation::attribute(it)
    }
};

const _: () = {
    implements!(avt::Error: Clone + Debug + PartialEq + Eq + std::error::Error + Display + Auto);
    fn variants(it: avt::Error) {
        match it {
            avt::Error::Syntax { line, column, message, .. } => {
                is::<(u32, u32, String)>((line, column, message))
            }
            avt::Error::Clash(a) => is::<String>(a),
            avt::Error::NoCommonAttribute => {}
            avt::Error::TooDeep => {}
            avt::Error::TooComplex => {}
            _ => {}
        }
    }
};

const _: () = {
    implements!(avt::Pairs: Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Display + Auto);
    fn iter(it: &avt::Pairs) -> impl ExactSizeIterator<Item = (&str, &str)> + Send + Sync {
        avt::Pairs::iter(it)
    }
};

const _: () = {
    implements!(avt::Tree: Display + Debug + Clone + PartialEq + Eq + FromStr<Err = avt::Error> + Auto);
    fn to_xml(it: &avt::Tree) -> String {
        avt::Tree::to_xml(it)
    }
    fn paths(it: &avt::Tree) -> impl Iterator<Item = avt::Pairs> + Send + Sync {
        avt::Tree::paths(it)
    }
    fn count_paths(it: &avt::Tree) -> avt::BigUint {
        avt::Tree::count_paths(it)
    }
    fn combinations(
        it: &avt::Tree,
    ) -> Result<impl Iterator<Item = avt::Pairs> + Send + Sync, avt::Error> {
        avt::Tree::combinations(it)
    }
    fn count_combinations(it: &avt::Tree) -> Result<avt::BigUint, avt::Error> {
        avt::Tree::count_combinations(it)
    }
    fn is_well_formed(it: &avt::Tree) -> bool {
        avt::Tree::is_well_formed(it)
    }
    fn violations(it: &avt::Tree) -> Result<Vec<avt::Violation>, avt::Error> {
        avt::Tree::violations(it)
    }
    fn repair(it: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::repair(it)
    }
    fn order(it: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::order(it)
    }
    fn normalize(it: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::normalize(it)
    }
    fn is_equivalent(it: &avt::Tree, other: &avt::Tree) -> Result<bool, avt::Error> {
        avt::Tree::is_equivalent(it, other)
    }
    fn unify(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::unify(it, other)
    }
    fn unify_strictly(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::unify_strictly(it, other)
    }
    fn intersection(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::intersection(it, other)
    }
    fn difference(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::difference(it, other)
    }
    fn union(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::union(it, other)
    }
    fn path_intersection(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::path_intersection(it, other)
    }
    fn path_difference(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::path_difference(it, other)
    }
    fn path_union(it: &avt::Tree, other: &avt::Tree) -> Result<avt::Tree, avt::Error> {
        avt::Tree::path_union(it, other)
    }
};

const _: () = {
    implements!(fs::Modularized: Clone + Debug + Display + Auto);
    fn fields(fs::Modularized { description, before, modules, .. }: fs::Modularized) {
        let _: runtime::Value = description;
        let _: Vec<usize> = before;
        let _: Vec<fs::Module> = modules;
    }
};

const _: () = {
    implements!(fs::Module: Clone + Debug + Auto);
    fn fields(fs::Module { cases, paths, .. }: fs::Module) {
        let _: usize = cases;
        let _: Vec<Vec<String>> = paths;
    }
};

const _: () = {
    implements!(fs::Error: Debug + std::error::Error + Display + From<Error> + Auto);
    fn variants(it: fs::Error) {
        match it {
            fs::Error::Clash { operand, clash, .. } => {
                is::<(usize, Box<runtime::Clash>)>((operand, clash))
            }
            fs::Error::Contradiction { operand, clash, .. } => {
                is::<(usize, Option<Box<runtime::Clash>>)>((operand, clash))
            }
            fs::Error::Source(a) => is::<Error>(a),
            fs::Error::TooLarge => {}
            _ => {}
        }
    }
};

const _: () = {
    implements!(fs::Operands: Clone + Debug + Default + Auto);
    fn new() -> fs::Operands {
        fs::Operands::new()
    }
    fn declare(it: &mut fs::Operands, path: impl Into<PathBuf>) -> &mut fs::Operands {
        fs::Operands::declare(it, path)
    }
    fn add(
        it: &mut fs::Operands,
        name: impl Into<String>,
        text: impl Into<String>,
    ) -> &mut fs::Operands {
        fs::Operands::add(it, name, text)
    }
    fn unify(it: &fs::Operands) -> Result<runtime::Value, fs::Error> {
        fs::Operands::unify(it)
    }
    fn generalize(it: &fs::Operands) -> Result<runtime::Value, fs::Error> {
        fs::Operands::generalize(it)
    }
    fn subsumes(it: &fs::Operands) -> Result<bool, fs::Error> {
        fs::Operands::subsumes(it)
    }
    fn modularize(it: &fs::Operands) -> Result<Vec<fs::Modularized>, fs::Error> {
        fs::Operands::modularize(it)
    }
};

const _: () = {
    fn compile(sources: &[impl AsRef<Path>], options: &Options) -> Result<Compiled, Error> {
        tercet::compile(sources, options)
    }
};

const _: () = {
    fn compile_text(text: &str, options: &Options) -> Result<Compiled, Error> {
        tercet::compile_text(text, options)
    }
};

const _: () = {
    implements!(Compiled: Debug + Auto);
    fn archive(it: &Compiled) -> &runtime::Archive {
        Compiled::archive(it)
    }
    fn warnings(it: &Compiled) -> &[Diagnostic] {
        Compiled::warnings(it)
    }
    fn stages(it: &Compiled) -> &[(&'static str, Duration)] {
        Compiled::stages(it)
    }
    fn save(it: &Compiled, path: impl AsRef<Path>) -> std::io::Result<()> {
        Compiled::save(it, path)
    }
};

const _: () = {
    implements!(Diagnostic: Clone + Debug + Display + Auto);
    fn severity(it: &Diagnostic) -> Severity {
        Diagnostic::severity(it)
    }
    fn message(it: &Diagnostic) -> &str {
        Diagnostic::message(it)
    }
    fn help(it: &Diagnostic) -> Option<&str> {
        Diagnostic::help(it)
    }
    fn path(it: &Diagnostic) -> Option<&Path> {
        Diagnostic::path(it)
    }
    fn line(it: &Diagnostic) -> Option<u32> {
        Diagnostic::line(it)
    }
    fn column(it: &Diagnostic) -> Option<u32> {
        Diagnostic::column(it)
    }
};

const _: () = {
    implements!(Error: Debug + From<Diagnostic> + Display + std::error::Error + Auto);
    fn diagnostics(it: &Error) -> &[Diagnostic] {
        Error::diagnostics(it)
    }
    fn omitted(it: &Error) -> usize {
        Error::omitted(it)
    }
};

const _: () = {
    implements!(Severity: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto);
    fn variants(it: Severity) {
        match it {
            Severity::Error => {}
            Severity::Warning => {}
            _ => {}
        }
    }
};

const _: () = {
    fn outdated(
        archive: &runtime::Archive,
        sources: &[impl AsRef<Path>],
    ) -> std::io::Result<Vec<String>> {
        tercet::outdated(archive, sources)
    }
};

const _: () = {
    implements!(Options: Send + Sync + Unpin + Clone + Default + Debug);
    fn fields(
        Options {
            threads,
            encoding,
            max_nesting,
            max_include_depth,
            max_expansion,
            warnings,
            progress,
            ..
        }: Options,
    ) {
        let _: usize = threads;
        let _: Option<String> = encoding;
        let _: usize = max_nesting;
        let _: usize = max_include_depth;
        let _: usize = max_expansion;
        let _: bool = warnings;
        let _: Option<Arc<dyn Fn(&'static str, u64, u64) + Send + Sync>> = progress;
    }
};

const _: () = {
    fn read_description(text: &str) -> Result<runtime::Value, Error> {
        tercet::read_description(text)
    }
};
