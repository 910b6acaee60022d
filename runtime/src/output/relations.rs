//! An MRS in HTML: a relation to a line, with a colour for each variable.

use std::fmt::{self, Display, Write};

use super::matrix::{Escaped, tag};
use crate::Mrs;
use crate::mrs::{Argument, Constraint, VariableId};

pub(super) fn write(mrs: &Mrs, out: &mut dyn Write) -> fmt::Result {
    let variable = |id: VariableId| tag(id.0, format!("{}{}", mrs[id].sort, id.0));
    out.write_str("<details class=\"mrs\" open><summary>MRS</summary><dl>\n")?;
    for (name, id) in [("TOP", mrs.top), ("INDEX", mrs.index)] {
        row(out, name, id.map(variable))?;
    }
    let relations = mrs.relations.iter().map(|relation| {
        fmt::from_fn(move |f| {
            write!(f, "{} <b>{}</b>", variable(relation.label), Escaped(&relation.predicate.name))?;
            if let Some(span) = &relation.span {
                write!(f, "<small>⟨{}:{}⟩</small>", span.start, span.end)?;
            }
            relation.arguments.iter().try_for_each(|(role, value)| {
                write!(f, " <span><small>{}</small> ", Escaped(role))?;
                match value {
                    Argument::Variable(id) => write!(f, "{}</span>", variable(*id)),
                    Argument::Constant(it) => write!(f, "<q>{}</q></span>", Escaped(&it.name)),
                }
            })
        })
    });
    row(out, "RELS", relations)?;
    let individual = mrs.individual_constraints.as_deref().unwrap_or_default();
    for (name, constraints) in [("HCONS", &mrs.handle_constraints[..]), ("ICONS", individual)] {
        let each = constraints.iter().map(|Constraint { left, relation, right }| {
            format!("<span>{} {} {}</span>", variable(*left), Escaped(relation), variable(*right))
        });
        row(out, name, (!constraints.is_empty()).then(|| Vec::from_iter(each).join(", ")))?;
    }
    let described = mrs.variables.iter().enumerate().filter(|(_, it)| !it.properties.is_empty());
    let described = described.map(|(number, it)| {
        let properties = it.properties.iter().map(|(name, value)| {
            format!(" <span><small>{}</small> {}</span>", Escaped(name), Escaped(value))
        });
        format!("{}{}", variable(VariableId(number)), String::from_iter(properties))
    });
    row(out, "Properties", described)?;
    out.write_str("</dl></details>\n")
}

/// Writes `name` with its `lines`, unless there are none.
fn row(
    out: &mut dyn Write,
    name: &str,
    lines: impl IntoIterator<Item = impl Display>,
) -> fmt::Result {
    let lines = String::from_iter(lines.into_iter().map(|line| format!("<div>{line}</div>")));
    if lines.is_empty() { Ok(()) } else { writeln!(out, "<dt>{name}</dt><dd>{lines}</dd>") }
}
