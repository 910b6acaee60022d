//! Trees as XML, out and in.
//!
//! ```xml
//! <avt>
//!   <attribute name="gender" indexed="true" label="L1">
//!     <value name="fem"/>
//!     <value name="masc"> … attributes … </value>
//!   </attribute>
//!   <attribute ref="L1"/>
//! </avt>
//! ```
//!
//! Anything else is an error, so nothing is dropped unnoticed. So is a name that the text syntax
//! could not write.

use std::fmt;

use quick_xml::escape::escape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;
use tercet_runtime::Name;

use super::Tree;
use super::print::{Labeller, Occurrence};
use crate::read::avt::store::{Attribute, Id, List, MAX_DEPTH, Store};
use crate::read::avt::{Failure, too_deep, word_fault};
use crate::source::text::compose;

/// A tree that prints as XML.
pub(super) struct Document<'a>(pub &'a Tree);

impl fmt::Display for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        let Some(list) = &self.0.top else {
            return write!(f, r#"<avt satisfiable="false"/>"#);
        };
        writeln!(f, "<avt>")?;
        self.write_list(f, list, 2, &mut Labeller::new(self.0))?;
        write!(f, "</avt>")
    }
}

impl Document<'_> {
    fn write_list(
        &self,
        f: &mut fmt::Formatter<'_>,
        list: &[Id],
        indent: usize,
        labeller: &mut Labeller,
    ) -> fmt::Result {
        let margin = " ".repeat(indent);
        for &id in list {
            let label = match labeller.next(id) {
                Occurrence::Plain => String::new(),
                Occurrence::Definition(number) => format!(r#" label="L{number}""#),
                Occurrence::Use(number) => {
                    writeln!(f, r#"{margin}<attribute ref="L{number}"/>"#)?;
                    continue;
                }
            };
            let attribute = &self.0.store[id];
            let (name, indexed) = (escape(&*attribute.name), attribute.indexed);
            writeln!(f, r#"{margin}<attribute name="{name}" indexed="{indexed}"{label}>"#)?;
            for (value, below) in &attribute.values {
                write!(f, r#"{margin}  <value name="{}""#, escape(&**value))?;
                if below.is_empty() {
                    writeln!(f, "/>")?;
                } else {
                    writeln!(f, ">")?;
                    self.write_list(f, below, indent + 4, labeller)?;
                    writeln!(f, "{margin}  </value>")?;
                }
            }
            writeln!(f, "{margin}</attribute>")?;
        }
        Ok(())
    }
}

/// Reads a document into `store`. `None` is the tree without combinations.
pub(super) fn read(text: &str, store: &mut Store) -> Result<Option<List>, Failure> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser { reader, store, labels: FxHashMap::default(), open: 0 };
    let root = parser.child(Some("avt"))?;
    let mut root = root.ok_or((0, "expected `<avt>`".to_string()))?;
    let satisfiable = root.flag("satisfiable")?;
    root.finish()?;
    let top = if satisfiable {
        Some(parser.list(0)?)
    } else {
        parser.child(None)?;
        None
    };
    parser.child(None)?;
    Ok(top)
}

struct Parser<'a> {
    reader: Reader<&'a [u8]>,
    store: &'a mut Store,
    /// `None` while a label's definition is being read.
    labels: FxHashMap<String, Option<Id>>,
    /// How many elements are open.
    open: usize,
}

impl Parser<'_> {
    fn list(&mut self, depth: usize) -> Result<List, Failure> {
        let mut list = List::new();
        while let Some(mut element) = self.child(Some("attribute"))? {
            let at = element.at;
            let id = match element.take("ref") {
                Some(label) => self.substitute(element, &label)?,
                None if depth == MAX_DEPTH => return Err((at, too_deep())),
                None => self.attribute(element, depth)?,
            };
            if depth + self.store.depth(&[id]) > MAX_DEPTH {
                return Err((at, too_deep()));
            }
            list.push(id);
        }
        Ok(list)
    }

    fn substitute(&mut self, element: Element, label: &str) -> Result<Id, Failure> {
        element.finish()?;
        self.child(None)?;
        let message = match self.labels.get(label) {
            Some(&Some(id)) => return Ok(id),
            Some(None) => format!("the label `{label}` loops: it is used in its own definition"),
            None => format!("undefined label `{label}`: a label holds from its definition on"),
        };
        Err((element.at, message))
    }

    fn attribute(&mut self, mut element: Element, depth: usize) -> Result<Id, Failure> {
        let (name, indexed) = (element.name()?, element.flag("indexed")?);
        let label = element.take("label");
        element.finish()?;
        self.labels.extend(label.clone().map(|label| (label, None)));
        let mut values = Vec::new();
        while let Some(mut value) = self.child(Some("value"))? {
            let name = value.name()?;
            value.finish()?;
            values.push((name, self.list(depth + 1)?));
        }
        if values.is_empty() {
            return Err((element.at, format!("the attribute `{name}` has no `<value>`")));
        }
        let id = self.store.add(Attribute { name, indexed, values });
        self.labels.extend(label.map(|label| (label, Some(id))));
        Ok(id)
    }

    /// Enters the next element, which must be `wanted`, or else leaves the current one.
    fn child(&mut self, wanted: Option<&str>) -> Result<Option<Element>, Failure> {
        loop {
            let at = self.reader.buffer_position() as usize;
            let event = self.reader.read_event();
            let event =
                event.map_err(|e| (self.reader.error_position() as usize, e.to_string()))?;
            let found = match event {
                Event::Start(tag) if Some(tag.name().0) == wanted => {
                    self.open += 1;
                    return Element::new(&tag, at).map(Some);
                }
                Event::End(_) => {
                    self.open -= 1;
                    return Ok(None);
                }
                Event::Eof if self.open == 0 => return Ok(None),
                Event::Eof => return Err((at, "the text ends before `</avt>`".into())),
                Event::Start(tag) | Event::Empty(tag) => format!("`<{}>`", tag.name().0),
                Event::Text(text) if text.trim().is_empty() => continue,
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => "text".into(),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => continue,
            };
            let wanted = wanted.map_or("nothing more".into(), |name| format!("`<{name}>`"));
            return Err((at, format!("expected {wanted}, found {found}")));
        }
    }
}

/// A start tag, with the XML attributes that have not been taken yet.
struct Element {
    at: usize,
    fields: Vec<(String, String)>,
}

impl Element {
    fn new(tag: &BytesStart<'_>, at: usize) -> Result<Self, Failure> {
        let mut fields = Vec::new();
        for field in tag.attributes() {
            let field = field.map_err(|error| (at, error.to_string()))?;
            let value = field.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| (at, error.to_string()))?;
            fields.push((field.key.0.into(), compose(value).into()));
        }
        Ok(Self { at, fields })
    }

    fn take(&mut self, key: &str) -> Option<String> {
        let at = self.fields.iter().position(|field| field.0 == key)?;
        Some(self.fields.remove(at).1)
    }

    /// A field that is true unless it says otherwise.
    fn flag(&mut self, key: &str) -> Result<bool, Failure> {
        match self.take(key).as_deref() {
            None | Some("true") => Ok(true),
            Some("false") => Ok(false),
            Some(other) => Err((self.at, format!("`{key}` is `true` or `false`, not `{other}`"))),
        }
    }

    fn name(&mut self) -> Result<Name, Failure> {
        let name = self.take("name").unwrap_or_default();
        let words: Vec<_> = name.split_whitespace().collect();
        match words.iter().copied().find_map(word_fault) {
            Some(fault) => Err((self.at, fault)),
            None if words.is_empty() => Err((self.at, "this element needs a `name`".into())),
            None => Ok(words.join(" ").into()),
        }
    }

    fn finish(&self) -> Result<(), Failure> {
        match self.fields.first() {
            Some((key, _)) => Err((self.at, format!("`{key}` means nothing on this element"))),
            None => Ok(()),
        }
    }
}
