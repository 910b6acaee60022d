//! Parses categories, feature structures and lists, with their names, tags and slashes.

use rustc_hash::FxHashMap;
use tercet_runtime::{Atom, Name, Value};

use super::advice;
use super::cursor::{Cursor, Parsed, mistake};
use super::value::{Parser, Role, Written};

/// The reentrancy tags of the current category, and the variables that stand for them.
#[derive(Default)]
pub(super) struct Tags<'t> {
    /// Each tag's variable and, until the tag is defined, where it was first used.
    known: FxHashMap<&'t str, (Name, Option<usize>)>,
    /// How many tags the current production has had.
    pub count: u64,
    /// The greatest number that the file uses as a variable. Tags are numbered above it.
    base: Option<u64>,
}

impl<'t> Tags<'t> {
    pub fn defined(&self, tag: &str) -> Option<Name> {
        let (variable, _) = self.known.get(tag).filter(|(_, used)| used.is_none())?;
        Some(variable.clone())
    }

    fn entry(&mut self, tag: &'t str, cursor: Cursor<'_>) -> &mut (Name, Option<usize>) {
        self.known.entry(tag).or_insert_with(|| {
            // A description on its own has no other category to clash with.
            if cursor.multiline {
                return (tag.into(), Some(cursor.at));
            }
            let base = self.base.get_or_insert_with(|| {
                let digits = |rest: &str| {
                    rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u32>().ok()
                };
                cursor.text.split('?').skip(1).filter_map(digits).max().map_or(0, u64::from)
            });
            self.count += 1;
            ((*base + self.count).to_string().into(), Some(cursor.at))
        })
    }

    /// Ends the scope of the tags, which fails if one was used and never defined.
    pub fn close(&mut self) -> Parsed<()> {
        if self.known.is_empty() {
            return Ok(());
        }
        let known = std::mem::take(&mut self.known).into_iter();
        match known.filter_map(|(tag, (_, used))| Some((used?, tag))).min() {
            None => Ok(()),
            Some((at, tag)) => Err(mistake(at, format!("the tag `({tag})` is not defined here"))
                .help("a tag holds within one category; share a value between two with `?x`")),
        }
    }
}

impl<'t> Cursor<'t> {
    /// Takes `(1)`.
    fn tag(&mut self) -> Option<&'t str> {
        let mut ahead = *self;
        let digits = ahead.eat("(").then(|| ahead.take_while(|c| c.is_ascii_digit()))?;
        (!digits.is_empty() && ahead.eat(")")).then(|| {
            *self = ahead;
            digits
        })
    }

    /// Takes the name of a structure, with its `?` if it is a variable. It may be empty.
    fn prefix(&mut self) -> &'t str {
        let start = self.at;
        self.eat("?");
        if self.name().is_empty() {
            self.at = start;
        }
        &self.text[start..self.at]
    }

    /// Takes a slash after any white space, unless it begins another language's comment.
    fn eat_slash(&mut self) -> bool {
        let mut ahead = *self;
        let found = ahead.eat_after_space("/") && !matches!(ahead.peek(), b'/' | b'*');
        if found {
            *self = ahead;
        }
        found
    }

    /// Whether features follow an opening bracket, and not the items of a list.
    fn sees_features(mut self) -> bool {
        self.skip_space();
        if matches!(self.peek(), b']' | b'+') || self.peek() == b'-' && !self.sees("->") {
            return true;
        }
        let named = match self.sees_quote() {
            true => self.string().is_ok(),
            false => !self.feature_name().is_empty(),
        };
        self.skip_space();
        named && (self.sees("=") || self.sees("->"))
    }
}

impl<'t> Parser<'t> {
    /// A category of a production: a structure with a name, and whatever is conjoined with it.
    pub fn category(&mut self) -> Parsed<Value> {
        let start = self.cursor.at;
        let mut ahead = self.cursor;
        if ahead.tag().is_some() {
            ahead.skip_space();
        }
        if ahead.prefix().is_empty() && ahead.peek() != b'[' {
            return Err(self.cursor.expected("a category"));
        }
        let mut parts = vec![self.nested(|parser| parser.tagged(Role::Other, true))?];
        if !matches!(parts[0].get(Value::NAME), Some(Value::Atom(Atom::Text(_)))) {
            return Err(mistake(start, "this category has no name").help(
                "features follow a name without a space, as in `NP[NUM=sg]`; a word stands in quotes",
            ));
        }
        while self.cursor.eat_after_space("&") {
            self.cursor.skip_space();
            if !matches!(self.cursor.peek(), b'[' | b'(' | b'~' | b'$') {
                return Err(self.cursor.expected("more features after `&`"));
            }
            parts.push(self.operand(Role::Other)?);
        }
        self.tags.close()?;
        Ok(conjunction(parts))
    }

    /// Whether a value here is a structure or a list.
    pub fn sees_structure(&self) -> bool {
        let mut ahead = self.cursor;
        if ahead.tag().is_some() {
            ahead.skip_space();
        }
        let named = !ahead.prefix().is_empty();
        ahead.peek() == b'[' || named && (ahead.peek() == b'{' || ahead.eat_slash())
    }

    pub fn structure(&mut self, role: Role<'_>) -> Parsed<Value> {
        self.tagged(role, false)
    }

    fn tagged(&mut self, role: Role<'_>, is_category: bool) -> Parsed<Value> {
        let mut parts = Vec::new();
        let start = self.cursor;
        if let Some(tag) = self.cursor.tag() {
            let (variable, used) = self.tags.entry(tag, start);
            if used.take().is_none() {
                return Err(mistake(start.at, format!("the tag `({tag})` is defined twice"))
                    .help(format!("refer to it with `->({tag})`")));
            }
            parts.push(Value::Variable(variable.clone()));
            self.last_open = Some((start.at, "a tag"));
            self.depends_on_context = true;
            self.cursor.skip_space();
        }
        let at = self.cursor.at;
        let prefix = self.cursor.prefix();
        let inside = Cursor { at: self.cursor.at + 1, ..self.cursor };
        if prefix.is_empty() && !inside.sees_features() {
            self.mention(role, Written::Compound("a list"), at);
            parts.push(self.list()?);
            return Ok(conjunction(parts));
        }
        let mut features = Vec::new();
        if prefix.is_empty() {
            self.mention(role, Written::Compound("a structure"), at);
        } else {
            self.mention(role, Written::Named, at);
            let name = match prefix.strip_prefix('?') {
                Some(variable) if !is_category => {
                    self.last_open = Some((at, "a variable"));
                    Value::Variable(self.intern(variable))
                }
                _ => Value::Atom(Atom::Text(self.intern(prefix))),
            };
            features.push((self.intern(Value::NAME), name));
        }
        let mut trees = Vec::new();
        self.body(&mut features, &mut trees)?;
        if parts.is_empty() && trees.is_empty() {
            return Ok(Value::Structure(features));
        }
        parts.push(Value::Structure(features));
        parts.append(&mut trees);
        Ok(Value::And(parts))
    }

    /// What follows the name: features and trees in either order, then a slash.
    fn body(&mut self, features: &mut Vec<(Name, Value)>, trees: &mut Vec<Value>) -> Parsed<()> {
        let mut places = vec![self.cursor.at; features.len()];
        if self.cursor.peek() == b'{' {
            trees.push(self.tree()?);
        }
        if self.cursor.peek() == b'[' && !super::weight::is_number(self.cursor.rest()) {
            self.features(features, &mut places)?;
        }
        if self.cursor.peek() == b'{' {
            trees.push(self.tree()?);
        }
        if self.cursor.eat_slash() {
            places.push(self.cursor.at - 1);
            features.push((self.intern(Value::SLASH), self.slash()?));
        }
        self.seen_features.clear();
        self.seen_features.shrink_to(256);
        for ((name, _), at) in features.iter().zip(places) {
            if !self.seen_features.insert(name.as_ptr()) {
                return Err(mistake(at, format!("the feature `{name}` is given twice"))
                    .help(format!("for either of two values, write `{name}=(a|b)`")));
            }
        }
        Ok(())
    }

    /// The `B` of `A/B`, where even `?x` is a structure, with a variable for its name.
    fn slash(&mut self) -> Parsed<Value> {
        self.cursor.skip_space();
        let mut ahead = self.cursor;
        if ahead.tag().is_some() {
            ahead.skip_space();
        }
        if ahead.prefix().is_empty() {
            self.operand(Role::Slash)
        } else {
            self.nested(|parser| parser.structure(Role::Slash))
        }
    }

    fn features(
        &mut self,
        features: &mut Vec<(Name, Value)>,
        places: &mut Vec<usize>,
    ) -> Parsed<()> {
        let open = self.cursor.at;
        self.cursor.at += 1;
        loop {
            self.cursor.skip_space();
            if self.cursor.eat("]") {
                return Ok(());
            }
            places.push(self.cursor.at);
            features.push(self.feature(open)?);
            self.cursor.skip_space();
            if !self.cursor.eat(",") && self.cursor.peek() != b']' {
                let unclosed = self.unclosed(open, "`,` or `]`");
                return Err(unclosed.advise(self.cursor.text, advice::after_value));
            }
        }
    }

    fn feature(&mut self, open: usize) -> Parsed<(Name, Value)> {
        let start = self.cursor.at;
        let sign = matches!(self.cursor.peek(), b'+' | b'-').then(|| self.cursor.peek() == b'+');
        self.cursor.at += usize::from(sign.is_some());
        let at = self.cursor.at;
        let name = if self.cursor.sees_quote() {
            let name = self.cursor.string()?;
            self.intern(&name)
        } else {
            let name = self.cursor.feature_name();
            if name.is_empty() || name == "\\" {
                self.cursor.at = start;
                return Err(self.unclosed(open, "a feature or `]`"));
            }
            let special = name.len() > 2 && name.starts_with('*') && name.ends_with('*');
            if special && name != Value::NAME && name != Value::SLASH {
                let help = "the names between stars are `*type*` and `*slash*`";
                return Err(mistake(at, format!("unknown special feature `{name}`")).help(help));
            }
            self.intern(name)
        };
        let is_special = &*name == Value::NAME || &*name == Value::SLASH;
        let role = if is_special { Role::Other } else { Role::Feature(&name) };
        self.mention(role, Written::Feature, at);
        self.cursor.skip_space();
        let value = if let Some(sign) = sign {
            self.mention(role, Written::Atom(Atom::Bool(sign)), start);
            Value::Atom(Atom::Bool(sign))
        } else if self.cursor.eat("=") {
            if &*name == Value::SLASH { self.slash()? } else { self.value(role)? }
        } else if self.cursor.sees("->") {
            self.reference()?
        } else {
            let mut unclosed = self.unclosed(open, &format!("`=` after `{name}`"));
            let usual = "a feature is written `NUM=sg`, `+AUX` or `-AUX`";
            let help = advice::anywhere(&name).unwrap_or(usual);
            unclosed.help.get_or_insert_with(|| help.to_owned());
            return Err(unclosed);
        };
        Ok((name, value))
    }

    /// `->(1)`.
    fn reference(&mut self) -> Parsed<Value> {
        self.cursor.eat("->");
        self.cursor.skip_space();
        let start = self.cursor;
        let Some(tag) = self.cursor.tag() else {
            let help = "if this is the arrow of a production, a bracket before it is not closed";
            return Err(self.cursor.expected("a tag such as `(1)` after `->`").help(help));
        };
        self.last_open = Some((start.at, "a tag"));
        self.depends_on_context = true;
        Ok(Value::Variable(self.tags.entry(tag, start).0.clone()))
    }

    /// `[a, b]`. The empty list is `[/]`, and a comma first keeps `[, -1]` from being features.
    fn list(&mut self) -> Parsed<Value> {
        let open = self.cursor.at;
        self.cursor.at += 1;
        let mut items = Vec::new();
        let _ = self.cursor.eat("/") || self.cursor.eat(",");
        while !self.cursor.eat_after_space("]") {
            self.cursor.skip_space();
            if self.cursor.at_end_of_statement() {
                return Err(self.unclosed(open, "`]`"));
            }
            let item =
                if self.cursor.sees("->") { self.reference() } else { self.value(Role::Other) };
            items.push(item?);
            self.cursor.skip_space();
            if !self.cursor.eat(",") && self.cursor.peek() != b']' {
                let help =
                    |_: &str| Some("features are written `[NUM=sg, +AUX]`, and a list `[a, b]`");
                return Err(self.unclosed(open, "`,` or `]`").advise(self.cursor.text, help));
            }
        }
        self.last_open = Some((open, "a list"));
        Ok(Value::List(items))
    }
}

fn conjunction(mut parts: Vec<Value>) -> Value {
    if parts.len() == 1 { parts.remove(0) } else { Value::And(parts) }
}
