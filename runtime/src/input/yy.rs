//! Reads DELPH-IN's YY format, in which a line is a lattice of tokens.

use std::str::FromStr;

use super::Token;
use crate::ParseError;

impl Token {
    /// Reads a line of YY tokens. With `has_rules`, each form is a stem, and the names of its
    /// spelling rules stand in place of `"null"`.
    ///
    /// ```
    /// use tercet_runtime::Token;
    ///
    /// let line = r#"(1, 0, 1, <0:4>, 1, "owl" "Owls", 0, "plural", "NNS" 0.9)"#;
    /// let [token] = &Token::read_yy(line, true)?[..] else { panic!() };
    /// assert_eq!((&*token.form, token.span.clone()), ("owl", Some(0..4)));
    /// assert_eq!(token.rules, Some(vec!["plural".into()]));
    /// # Ok::<(), tercet_runtime::ParseError>(())
    /// ```
    pub fn read_yy(line: &str, has_rules: bool) -> Result<Vec<Self>, ParseError> {
        let mut reader = Reader { line, rest: line.trim_start_matches('\u{feff}') };
        let mut tokens = Vec::new();
        while reader.peek().is_some() {
            tokens.push(reader.token(has_rules)?);
        }
        Ok(tokens)
    }
}

struct Reader<'t> {
    line: &'t str,
    rest: &'t str,
}

impl Reader<'_> {
    /// `(id, start, end, [<from:to>,] paths, "form" ["surface"], ipos, rules [, tags])`.
    fn token(&mut self, has_rules: bool) -> Result<Token, ParseError> {
        self.expect('(')?;
        let id = self.field("the token's number")?;
        let mut token = Token::new("", self.field("a vertex")?, self.field("a vertex")?);
        token.id = Some(id);
        if self.take('<') {
            let from: i64 = self.number("a character position")?;
            self.expect(':')?;
            let to: i64 = self.number("a character position")?;
            self.expect('>')?;
            self.expect(',')?;
            // A token whose place is not known has `<-1:-1>`.
            let ends = usize::try_from(from).ok().zip(usize::try_from(to).ok());
            token.span = ends.map(|(from, to)| from..to);
        }
        self.number::<i64>("the number of a path")?;
        while !self.take(',') {
            self.number::<i64>("`,`")?;
        }
        token.form = self.string("the form")?;
        if self.peek() == Some('"') {
            self.string("the surface form")?;
        }
        self.expect(',')?;
        self.field::<i64>("the position of the inflection")?;
        let mut rules = vec![self.string("`\"null\"` or the name of a rule")?];
        while self.peek() == Some('"') {
            rules.push(self.string("the name of a rule")?);
        }
        rules.retain(|rule| rule != "null");
        token.rules = has_rules.then_some(rules);
        if self.take(',') {
            while self.peek() == Some('"') {
                token.tags.push((self.string("a tag")?, self.number("the tag's probability")?));
            }
        }
        self.expect(')')?;
        Ok(token)
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn take(&mut self, mark: char) -> bool {
        let is_there = self.peek() == Some(mark);
        if is_there {
            self.rest = &self.rest[1..];
        }
        is_there
    }

    fn expect(&mut self, mark: char) -> Result<(), ParseError> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// A number and the comma after it.
    fn field<T: FromStr>(&mut self, what: &str) -> Result<T, ParseError> {
        let number = self.number(what)?;
        self.expect(',').map(|()| number)
    }

    fn number<T: FromStr>(&mut self, what: &str) -> Result<T, ParseError> {
        self.peek();
        let rest =
            self.rest.trim_start_matches(|it: char| it.is_ascii_digit() || "+-.eE".contains(it));
        let digits = &self.rest[..self.rest.len() - rest.len()];
        let number = digits.parse().map_err(|_| self.expected(what))?;
        self.rest = rest;
        Ok(number)
    }

    fn string(&mut self, what: &str) -> Result<String, ParseError> {
        if !self.take('"') {
            return Err(self.expected(&format!("{what} in double quotes")));
        }
        let (mut text, mut letters) = (String::new(), self.rest.chars());
        while let Some(letter) = letters.next() {
            match letter {
                '"' => {
                    self.rest = letters.as_str();
                    return Ok(text);
                }
                '\\' => text.extend(letters.next()),
                _ => text.push(letter),
            }
        }
        self.rest = "";
        Err(self.expected("a closing `\"`"))
    }

    fn expected(&self, what: &str) -> ParseError {
        let column = self.line[..self.line.len() - self.rest.len()].chars().count() + 1;
        ParseError::Input(format!("expected {what} at column {column} of the YY tokens"))
    }
}
