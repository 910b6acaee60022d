//! Writes SimpleMRS.

use std::fmt::{self, Write};

use super::{Argument, Constraint, Mrs, Relation, Symbol, VariableId};

/// How SimpleMRS is written.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub has_spans: bool,
    /// Whether each part and each relation has a line of its own.
    pub breaks_lines: bool,
}

impl fmt::Display for Mrs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line(Layout { has_spans: f.alternate(), ..Layout::default() }))
    }
}

impl Mrs {
    /// The text in SimpleMRS.
    pub(crate) fn line(&self, layout: Layout) -> String {
        let out = String::with_capacity(64 + 128 * self.relations.len());
        let is_described = vec![false; self.variables.len()];
        let mut writer = Writer { mrs: self, out, is_described, layout };
        writer.all();
        writer.out
    }
}

struct Writer<'m> {
    mrs: &'m Mrs,
    out: String,
    /// Whether the properties of each variable have been written.
    is_described: Vec<bool>,
    layout: Layout,
}

impl Writer<'_> {
    fn all(&mut self) {
        let mrs = self.mrs;
        self.out.push('[');
        for (name, variable) in [("LTOP:", mrs.top), ("INDEX:", mrs.index)] {
            if let Some(variable) = variable {
                self.word(name);
                self.variable(variable);
                self.end_line();
            }
        }
        self.word("RELS: <");
        for relation in &mrs.relations {
            self.end_line();
            self.relation(relation);
        }
        self.constraints("HCONS: <", &mrs.handle_constraints);
        if let Some(constraints) = &mrs.individual_constraints {
            self.constraints("ICONS: <", constraints);
        }
        self.word("> ]");
    }

    fn relation(&mut self, relation: &Relation) {
        self.word("[");
        self.symbol(&relation.predicate);
        match &relation.span {
            _ if !self.layout.has_spans => {}
            Some(span) => drop(write!(self.out, "<{}:{}>", span.start, span.end)),
            None => self.out.push_str("<-1:-1>"),
        }
        self.word("LBL:");
        self.variable(relation.label);
        for (role, value) in &relation.arguments {
            self.word(role);
            self.out.push(':');
            match value {
                Argument::Variable(variable) => self.variable(*variable),
                Argument::Constant(constant) => self.symbol(constant),
            }
        }
        self.word("]");
    }

    fn constraints(&mut self, heading: &str, constraints: &[Constraint]) {
        self.word(">");
        self.end_line();
        self.word(heading);
        for Constraint { left, relation, right } in constraints {
            self.variable(*left);
            self.word(relation);
            self.variable(*right);
        }
    }

    /// Writes a variable, with its properties the first time.
    fn variable(&mut self, id: VariableId) {
        let variable = &self.mrs[id];
        self.word(&variable.sort);
        let _ = write!(self.out, "{}", id.0);
        if variable.properties.is_empty() || std::mem::replace(&mut self.is_described[id.0], true) {
            return;
        }
        self.out.extend([" [ ", &variable.sort]);
        for (name, value) in &variable.properties {
            self.out.extend([" ", name, ": ", value]);
        }
        self.word("]");
    }

    fn end_line(&mut self) {
        self.out.extend(self.layout.breaks_lines.then_some('\n'));
    }

    fn word(&mut self, word: &str) {
        self.out.extend([" ", word]);
    }

    fn symbol(&mut self, symbol: &Symbol) {
        if !symbol.is_quoted {
            return self.word(&symbol.name);
        }
        self.word("\"");
        for letter in symbol.name.chars() {
            match letter {
                '"' | '\\' => self.out.extend(['\\', letter]),
                '\n' | '\r' => self.out.push(' '),
                _ => self.out.push(letter),
            }
        }
        self.out.push('"');
    }
}
