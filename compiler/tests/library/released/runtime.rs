//! The public items of `tercet_runtime` 0.1.0.

use std::fmt::Debug;
use std::fmt::Display;
use std::hash::Hash;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tercet_runtime::{
    Archive, ArchiveError, Atom, Child, Clash, Count, Entry, Event, Exhausted, Explanation, Forest,
    GenerateError, Generator, GeneratorOptions, Limit, Limits, Miss, Name, Options, ParseError,
    Parser, RuleSource, SequenceKind, SourceFile, Statistics, Summary, Tagged, Term, Tree,
    UnknownWord, Value,
};

use super::{Auto, is};

const _: () = {
    implements!(Archive: Clone + Debug + Auto);
    fn is_tdl(it: &Archive) -> bool {
        Archive::is_tdl(it)
    }
    fn summary(it: &Archive) -> Summary {
        Archive::summary(it)
    }
    const _: u32 = Archive::FORMAT;
    fn open(path: impl AsRef<Path>) -> Result<Archive, ArchiveError> {
        Archive::open(path)
    }
    fn open_without_checksum(path: impl AsRef<Path>) -> Result<Archive, ArchiveError> {
        Archive::open_without_checksum(path)
    }
    fn from_bytes(bytes: &[u8]) -> Result<Archive, ArchiveError> {
        Archive::from_bytes(bytes)
    }
    fn as_bytes(it: &Archive) -> &[u8] {
        Archive::as_bytes(it)
    }
    fn verify(it: &Archive) -> Result<(), ArchiveError> {
        Archive::verify(it)
    }
    fn lookup<'a>(it: &'a Archive, form: &'a str) -> impl Iterator<Item = Entry<'a>> + Send + Sync {
        Archive::lookup(it, form)
    }
};

const _: () = {
    implements!(SourceFile: Clone + Debug + PartialEq + Eq + Auto);
    fn fields(SourceFile { origin, path, fingerprint, .. }: SourceFile) {
        let _: usize = origin;
        let _: String = path;
        let _: u64 = fingerprint;
    }
};

const _: () = {
    implements!(Summary: Clone + Debug + Auto);
    fn fields(Summary { format, compiler, sources, sections, figures, .. }: Summary) {
        let _: u32 = format;
        let _: String = compiler;
        let _: Vec<SourceFile> = sources;
        let _: Vec<(&'static str, u64)> = sections;
        let _: Vec<(String, u64)> = figures;
    }
};

const _: () = {
    implements!(ArchiveError: Send + Sync + Unpin + Debug + std::error::Error + Display + From<std::io::Error>);
    fn variants(it: ArchiveError) {
        match it {
            ArchiveError::Io(a) => is::<std::io::Error>(a),
            ArchiveError::Foreign => {}
            ArchiveError::Truncated { found, expected } => is::<(u64, u64)>((found, expected)),
            ArchiveError::Damaged(a) => is::<&'static str>(a),
            ArchiveError::Newer { found, supported } => is::<(u32, u32)>((found, supported)),
            ArchiveError::Inconsistent(a) => is::<&'static str>(a),
            _ => {}
        }
    }
};

const _: () = {
    implements!(Limit: Clone + Copy + Debug + PartialEq + Eq + Display + Auto);
    fn variants(it: Limit) {
        match it {
            Limit::Tokens => {}
            Limit::Edges => {}
            Limit::Structure => {}
            Limit::Time => {}
            _ => {}
        }
    }
};

const _: () = {
    implements!(ParseError: Clone + Debug + PartialEq + Eq + std::error::Error + Display + From<Limit> + Auto);
    fn variants(it: ParseError) {
        match it {
            ParseError::Limit(a) => is::<Limit>(a),
            ParseError::Category(a) => is::<String>(a),
            _ => {}
        }
    }
};

const _: () = {
    implements!(Child<'static>: Clone + Debug + Auto);
    fn variants<'t>(it: Child<'t>) {
        match it {
            Child::Tree(a) => is::<Tree>(a),
            Child::Word(a) => is::<&'t str>(a),
        }
    }
};

const _: () = {
    implements!(Count: Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + From<u64> + PartialEq<u64> + Display + Auto);
    fn to_u64(it: &Count) -> Option<u64> {
        Count::to_u64(it)
    }
    fn is_zero(it: &Count) -> bool {
        Count::is_zero(it)
    }
};

const _: () = {
    implements!(Event<'static>: Clone + Debug + Auto);
    fn variants<'t>(it: Event<'t>) {
        match it {
            Event::Enter(a) => is::<Tree>(a),
            Event::Word(a) => is::<&'t str>(a),
            Event::Leave => {}
        }
    }
};

const _: () = {
    implements!(Forest: Clone + Debug + Auto);
    fn count(it: &Forest) -> &Count {
        Forest::count(it)
    }
    fn tokens(it: &Forest) -> impl ExactSizeIterator<Item = &str> + Send + Sync {
        Forest::tokens(it)
    }
    fn unknown(it: &Forest) -> impl ExactSizeIterator<Item = &str> + Send + Sync {
        Forest::unknown(it)
    }
    fn tree(it: &Forest, number: u64) -> Option<Result<Tree, ParseError>> {
        Forest::tree(it, number)
    }
    fn trees(it: &Forest) -> impl Iterator<Item = Result<Tree, ParseError>> + Send + Sync {
        Forest::trees(it)
    }
    fn mrs(it: &Forest) -> Option<impl Iterator<Item = Result<String, ParseError>> + Send + Sync> {
        Forest::mrs(it)
    }
};

const _: () = {
    implements!(Tree: Clone + Display + Debug + Auto);
    fn label(it: &Tree) -> &str {
        Tree::label(it)
    }
    fn span(it: &Tree) -> Range<usize> {
        Tree::span(it)
    }
    fn features(it: &Tree) -> &Value {
        Tree::features(it)
    }
    fn children(it: &Tree) -> impl Iterator<Item = Child<'_>> + Send + Sync {
        Tree::children(it)
    }
    fn walk(it: &Tree) -> impl Iterator<Item = Event<'_>> + Send + Sync {
        Tree::walk(it)
    }
    fn to_json(it: &Tree) -> String {
        Tree::to_json(it)
    }
};

const _: () = {
    implements!(Exhausted: Clone + Copy + Debug + PartialEq + Eq + Display + Auto);
    fn fields(Exhausted { sentences, min_length, max_length, is_certain, .. }: Exhausted) {
        let _: usize = sentences;
        let _: usize = min_length;
        let _: usize = max_length;
        let _: bool = is_certain;
    }
};

const _: () = {
    implements!(GenerateError: Clone + Debug + PartialEq + Eq + std::error::Error + Display + Auto);
    fn variants(it: GenerateError) {
        match it {
            GenerateError::Tdl => {}
            GenerateError::Lengths => {}
            GenerateError::Limit(a) => is::<Limit>(a),
            _ => {}
        }
    }
};

const _: () = {
    implements!(Generator<'static>: Iterator<Item = String> + Debug + Auto);
    fn new<'a>(
        archive: &'a Archive,
        options: &GeneratorOptions,
    ) -> Result<Generator<'a>, GenerateError> {
        Generator::new(archive, options)
    }
    fn exhausted<'a>(it: &Generator<'a>) -> Option<Exhausted> {
        Generator::exhausted(it)
    }
};

const _: () = {
    implements!(GeneratorOptions: Clone + Debug + Default + Auto);
    fn fields(GeneratorOptions { seed, min_length, max_length, repeat, .. }: GeneratorOptions) {
        let _: u64 = seed;
        let _: usize = min_length;
        let _: Option<usize> = max_length;
        let _: bool = repeat;
    }
};

implements!(Term: Display + Clone + PartialEq + Eq + Hash + PartialOrd + Ord + Debug + Auto);

const _: () = {
    implements!(Entry<'static>: Clone + Debug + Auto);
    fn label<'a>(it: &Entry<'a>) -> &'a str {
        Entry::label(it)
    }
    fn description<'a>(it: &Entry<'a>) -> u32 {
        Entry::description(it)
    }
    fn lemma<'a>(it: &Entry<'a>) -> Option<String> {
        Entry::lemma(it)
    }
    fn features<'a>(it: &Entry<'a>) -> Result<Value, ParseError> {
        Entry::features(it)
    }
};

const _: () = {
    implements!(Explanation: Clone + Debug + Auto);
    fn fields(Explanation { tokens, count, unknown, misses, constituents, .. }: Explanation) {
        let _: Vec<String> = tokens;
        let _: Count = count;
        let _: Vec<UnknownWord> = unknown;
        let _: Vec<Miss> = misses;
        let _: Vec<Tree> = constituents;
    }
};

const _: () = {
    implements!(Limits: Clone + Copy + Debug + PartialEq + Eq + Default + Auto);
    fn fields(Limits { tokens, edges, structure, time, .. }: Limits) {
        let _: usize = tokens;
        let _: usize = edges;
        let _: usize = structure;
        let _: Duration = time;
    }
};

const _: () = {
    implements!(Miss: Clone + Debug + PartialEq + Eq + Auto);
    fn fields(Miss { rule, span, label, constituent, clash, .. }: Miss) {
        let _: Option<RuleSource> = rule;
        let _: Range<usize> = span;
        let _: String = label;
        let _: Range<usize> = constituent;
        let _: Clash = clash;
    }
};

const _: () = {
    implements!(Options: Clone + Debug + Default + Auto);
    fn fields(Options { limits, tokenize, lowercase, start, .. }: Options) {
        let _: Limits = limits;
        let _: bool = tokenize;
        let _: bool = lowercase;
        let _: Option<Value> = start;
    }
};

const _: () = {
    implements!(Parser<'static>: Debug + Auto);
    fn explain(it: &mut Parser<'_>, text: &str) -> Result<Explanation, ParseError> {
        Parser::explain(it, text)
    }
    fn analyze(it: &mut Parser<'_>, word: &str) -> Result<Vec<Tree>, ParseError> {
        Parser::analyze(it, word)
    }
    fn cover(it: &mut Parser<'_>, forest: &Forest) -> Result<Vec<Tree>, ParseError> {
        Parser::cover(it, forest)
    }
    fn new<'a>(archive: &'a Archive) -> Parser<'a> {
        Parser::new(archive)
    }
    fn with_options<'a>(archive: &'a Archive, options: Options) -> Result<Parser<'a>, ParseError> {
        Parser::with_options(archive, options)
    }
    fn parse<'a>(it: &mut Parser<'a>, text: &str) -> Result<Forest, ParseError> {
        Parser::parse(it, text)
    }
    fn parse_tokens<'a, T: AsRef<str>>(
        it: &mut Parser<'a>,
        tokens: impl IntoIterator<Item = T>,
    ) -> Result<Forest, ParseError> {
        Parser::parse_tokens(it, tokens)
    }
    fn parse_tagged<'a>(it: &mut Parser<'a>, tokens: &[Tagged]) -> Result<Forest, ParseError> {
        Parser::parse_tagged(it, tokens)
    }
    fn statistics<'a>(it: &Parser<'a>) -> Statistics {
        Parser::statistics(it)
    }
};

const _: () = {
    implements!(RuleSource: Clone + Debug + PartialEq + Eq + Auto);
    fn fields(RuleSource { name, file, line, column, .. }: RuleSource) {
        let _: String = name;
        let _: SourceFile = file;
        let _: u32 = line;
        let _: u32 = column;
    }
};

const _: () = {
    implements!(Statistics: Clone + Copy + Debug + Default + PartialEq + Eq + Auto);
    fn fields(Statistics { edges, tried, passed, computed, .. }: Statistics) {
        let _: u64 = edges;
        let _: u64 = tried;
        let _: u64 = passed;
        let _: u64 = computed;
    }
};

const _: () = {
    implements!(Tagged: Clone + Debug + PartialEq + Eq + Auto);
    fn fields(Tagged { form, lemma, category, .. }: Tagged) {
        let _: String = form;
        let _: Option<String> = lemma;
        let _: Option<Value> = category;
    }
    fn new(form: impl Into<String>, lemma: Option<String>, category: Option<Value>) -> Tagged {
        Tagged::new(form, lemma, category)
    }
};

const _: () = {
    implements!(UnknownWord: Clone + Debug + PartialEq + Eq + Auto);
    fn fields(UnknownWord { position, similar, .. }: UnknownWord) {
        let _: usize = position;
        let _: Vec<String> = similar;
    }
};

const _: () = {
    implements!(Clash: Clone + Debug + PartialEq + Eq + Display + Auto);
    fn fields(Clash { path, left, right, given, .. }: Clash) {
        let _: Vec<String> = path;
        let _: Value = left;
        let _: Value = right;
        let _: Vec<String> = given;
    }
};

const _: () = {
    implements!(Atom: Display + Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Auto);
    fn variants(it: Atom) {
        match it {
            Atom::Text(a) => is::<Name>(a),
            Atom::Int(a) => is::<i64>(a),
            Atom::Bool(a) => is::<bool>(a),
            Atom::None => {}
            _ => {}
        }
    }
};

const _: fn(Name) -> Arc<str> = |it| it;

const _: () = {
    implements!(SequenceKind: Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Auto);
    fn variants(it: SequenceKind) {
        match it {
            SequenceKind::Tuple => {}
            SequenceKind::Set => {}
            SequenceKind::Concatenation => {}
            SequenceKind::Union => {}
            _ => {}
        }
    }
};

const _: () = {
    implements!(Value: Display + Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Auto);
    fn variants(it: Value) {
        match it {
            Value::Any => {}
            Value::Atom(a) => is::<Atom>(a),
            Value::Type(a) => is::<Name>(a),
            Value::Variable(a) => is::<Name>(a),
            Value::Structure(a) => is::<Vec<(Name, Value)>>(a),
            Value::List(a) => is::<Vec<Value>>(a),
            Value::Logic(a) => is::<Term>(a),
            Value::Sequence(a, b) => is::<(SequenceKind, Vec<Value>)>((a, b)),
            Value::Or(a, b) => is::<(Option<Name>, Vec<Value>)>((a, b)),
            Value::Not(a) => is::<Box<Value>>(a),
            Value::And(a) => is::<Vec<Value>>(a),
            Value::Generalization(a) => is::<Vec<Value>>(a),
            _ => {}
        }
    }
    fn to_json(it: &Value) -> String {
        Value::to_json(it)
    }
    const _: &str = Value::NAME;
    const _: &str = Value::SLASH;
    fn text(text: &str) -> Value {
        Value::text(text)
    }
    fn get<'s>(it: &'s Value, feature: &str) -> Option<&'s Value> {
        Value::get(it, feature)
    }
};
