//! Reads the statements that begin with `%`.

use indexmap::IndexSet;
use tercet_runtime::raw::is_word_character;
use tercet_runtime::{Atom, Name};

use super::check;
use super::cursor::{Parsed, mistake};
use super::statement::Statements;
use super::value::Role;
use crate::model::{Guess, Layout, TypeDefinition, ValueSet};
use crate::read::{Includer, tables};
use crate::source::Warning;

const DIRECTIVES: [&str; 6] = ["start", "include", "values", "type", "schema", "unknown"];

impl Statements<'_, '_, '_> {
    pub fn directive(&mut self) -> Parsed<()> {
        self.parser.mentions.clear();
        let cursor = &mut self.parser.cursor;
        let at = cursor.at;
        cursor.eat("%");
        cursor.skip_space();
        let name = cursor.name();
        cursor.skip_space();
        match name {
            "start" => self.start(),
            "include" => self.include(),
            "values" => self.values(),
            "type" => self.type_definition(),
            "schema" => self.schema(),
            "unknown" => self.guess(),
            _ => {
                let lower: String = name.chars().take(20).flat_map(char::to_lowercase).collect();
                let is_near = |known: &&str| strsim::damerau_levenshtein(known, &lower) <= 1;
                let help = match DIRECTIVES.into_iter().find(is_near) {
                    Some(meant) => format!("did you mean `%{meant}`?"),
                    None => {
                        format!("a comment starts with `#`; there are %{}", DIRECTIVES.join(", %"))
                    }
                };
                Err(mistake(at, format!("unknown directive `%{name}`")).help(help))
            }
        }
    }

    fn end(&mut self) -> Parsed<()> {
        let cursor = &mut self.parser.cursor;
        cursor.skip_space();
        if !cursor.at_end_of_statement() {
            return Err(cursor.expected("the end of the line"));
        }
        self.parser.tags.close()?;
        check::group_lengths(&self.parser.groups)
    }

    /// The last `%start` holds, as in NLTK, but an included file never overrides its includer.
    fn start(&mut self) -> Parsed<()> {
        let at = self.parser.cursor.at;
        let start = self.category()?;
        self.end()?;
        let depth = self.reader.open.len();
        if let Some(earlier) = self.reader.grammar.start {
            if depth > self.reader.start_depth {
                return Ok(());
            }
            if depth == self.reader.start_depth && earlier.description != start.description {
                let place = self.reader.sources.place(earlier.position);
                self.warn(
                    Warning::ReplacedStart,
                    at,
                    &format!("this replaces the `%start` at {place}"),
                    "keep one of them",
                );
            }
        }
        self.reader.start_depth = depth;
        self.reader.grammar.start = Some(start);
        Ok(())
    }

    fn include(&mut self) -> Parsed<()> {
        let cursor = &mut self.parser.cursor;
        let position = self.locator.position(cursor.at);
        if !cursor.sees_quote() {
            return Err(cursor.expected("a file name in quotes"));
        }
        let name = cursor.word()?;
        let layout = self.layout()?;
        self.end()?;
        let includer = self.reader.sources.path(position.file);
        let folder = includer.parent().unwrap_or(includer).to_owned();
        let mut path = folder.join(&*name);
        if !self.reader.sources.exists(&path)
            && !path.exists()
            && folder.join(name.replace('\\', "/")).exists()
        {
            path = folder.join(name.replace('\\', "/"));
        }
        self.swap_trees();
        self.reader.source(&path, Some(Includer { position, notation: self.notation, layout }));
        self.swap_trees();
        Ok(())
    }

    /// `columns form lemma tags` and `split ":"` after the name of a table.
    fn layout(&mut self) -> Parsed<Layout> {
        let (cursor, mut layout) = (&mut self.parser.cursor, Layout::default());
        let mut columns_at = None;
        loop {
            cursor.skip_space();
            let before = *cursor;
            let word = cursor.name();
            cursor.skip_space();
            match word {
                "split" if cursor.sees_quote() => {
                    layout.separators.extend(cursor.word()?.chars());
                    tables::check_separators(&layout.separators)
                        .map_err(|message| mistake(before.at, message))?;
                }
                "columns" if columns_at.is_none() => columns_at = Some(before.at),
                "" if before.at_end_of_statement() => break,
                _ if word.is_empty() || columns_at.is_none() => {
                    let help = "a table's name may be followed by `columns form lemma tags`, and by `split ':'`";
                    return Err(before.expected("the end of the line").help(help));
                }
                column => {
                    layout.columns.push(column.into());
                    cursor.eat(",");
                }
            }
        }
        if let Some(at) = columns_at {
            tables::check_columns(&layout.columns).map_err(|message| mistake(at, message))?;
        }
        Ok(layout)
    }

    fn values(&mut self) -> Parsed<()> {
        let cursor = &mut self.parser.cursor;
        let at = cursor.at;
        let feature: Name = match cursor.sees_quote() {
            true => cursor.string()?.into(),
            false if cursor.at_end_of_statement() => "".into(),
            false => cursor.feature_name().trim_end_matches(':').into(),
        };
        if feature.is_empty() {
            return Err(cursor.expected("the name of a feature"));
        }
        cursor.eat_after_space("=");
        let mut values = IndexSet::new();
        loop {
            self.parser.cursor.skip_space();
            if self.parser.cursor.at_end_of_statement() && !values.is_empty() {
                break;
            }
            values.insert(self.listed_value()?);
            let cursor = &mut self.parser.cursor;
            let _ = cursor.eat_after_space(",") || cursor.eat_after_space("|");
        }
        let position = self.locator.position(at);
        match self.reader.grammar.value_sets.get(&feature) {
            Some(earlier) if IndexSet::<_>::from_iter(earlier.values.clone()) == values => Ok(()),
            Some(earlier) => {
                let place = self.reader.sources.place(earlier.position);
                Err(mistake(at, format!("`{feature}` has other `%values` at {place}"))
                    .help("list all the values of a feature in one place"))
            }
            None => {
                let values = values.into_iter().collect();
                self.reader.grammar.value_sets.insert(feature, ValueSet { values, position });
                Ok(())
            }
        }
    }

    /// A value of `%values`. The tags of tables, such as `V.PTCP`, need no quotes here.
    fn listed_value(&mut self) -> Parsed<Atom> {
        let cursor = &mut self.parser.cursor;
        let at = cursor.at;
        if cursor.sees_string() {
            return Ok(Atom::Text(cursor.string()?.into()));
        }
        let is_part = |c| is_word_character(c) || "+-.:/*".contains(c);
        match cursor.take_while(is_part) {
            "" => Err(cursor.expected("a value").advise(cursor.text, |_| {
                Some("list the values after the feature, as in `%values NUM sg pl`")
            })),
            "+" => Ok(Atom::Bool(true)),
            "-" => Ok(Atom::Bool(false)),
            word => self.parser.bare_atom(word, at),
        }
    }

    fn type_name(&mut self) -> Parsed<Name> {
        let cursor = &mut self.parser.cursor;
        cursor.skip_space();
        let name = if cursor.sees_quote() { cursor.string()? } else { cursor.type_name().into() };
        if name.is_empty() {
            return Err(cursor.expected("the name of a type"));
        }
        Ok(self.parser.intern(&name))
    }

    fn type_definition(&mut self) -> Parsed<()> {
        let at = self.parser.cursor.at;
        let position = self.locator.position(at);
        let name = self.type_name()?;
        let mut parents = Vec::new();
        while self.parser.cursor.eat_after_space(if parents.is_empty() { "<" } else { "," }) {
            parents.push(self.type_name()?);
        }
        let mut constraints = Vec::new();
        self.parser.cursor.skip_space();
        if matches!(self.parser.cursor.peek(), b'[' | b'(' | b'~' | b'$') {
            let position = self.locator.position(self.parser.cursor.at);
            constraints.push((self.parser.value(Role::Other)?, position));
            self.record_mentions();
        }
        self.end().map_err(|mistake| {
            let help = |_: &str| Some("a type is written `%type gerund < noun, verb [F=x]`");
            mistake.advise(self.parser.cursor.text, help)
        })?;
        if let Some(&earlier) = self.reader.types.get(&name) {
            let place = self.reader.sources.place(earlier);
            return Err(mistake(at, format!("the type `{name}` is already defined at {place}")));
        }
        self.reader.types.insert(name.clone(), position);
        self.reader.grammar.types.push(TypeDefinition { name, parents, constraints, position });
        Ok(())
    }

    fn schema(&mut self) -> Parsed<()> {
        let position = self.locator.position(self.parser.cursor.at);
        if self.parser.cursor.peek() != b'{' {
            return Err(self.parser.cursor.expected("an attribute-value tree in braces"));
        }
        let schema = self.parser.tree()?;
        self.record_mentions();
        self.end()?;
        self.reader.grammar.schemas.push((schema, position));
        Ok(())
    }

    fn guess(&mut self) -> Parsed<()> {
        let cursor = &mut self.parser.cursor;
        let at = cursor.at;
        if !cursor.sees_quote() {
            let help = "write `%unknown '[A-Z].*' Name[NUM=sg]`";
            return Err(cursor.expected("a regular expression in quotes").help(help));
        }
        let pattern = cursor.word()?.into_owned();
        if let Err(error) = regex::Regex::new(&pattern) {
            // The lines before the last draw the pattern again.
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or("").trim_start_matches("error: ");
            return Err(mistake(at, format!("this regular expression is not valid: {cause}")));
        }
        cursor.skip_space();
        let category = self.category()?;
        self.end()?;
        self.reader.grammar.guesses.push(Guess { pattern, category });
        Ok(())
    }
}
