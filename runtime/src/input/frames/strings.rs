//! The strings of tokens and signs, each with a number.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ids::{id, narrow, wide};
use crate::signature::{Signature, Type};

id! {
    /// A string, by its number as an atom. Those that the archive lacks follow the archive's.
    pub(crate) struct Text;
}

impl Text {
    /// The string that `ty` is, if it is an atom.
    pub fn of(ty: Type) -> Option<Self> {
        ty.atom_number().map(Self)
    }

    pub fn atom(self) -> Type {
        Type::atom(self.0)
    }
}

pub(crate) struct Strings<'a> {
    signature: &'a Signature<'a>,
    /// The number of the archive's atoms.
    known: u32,
    new: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Text>,
    size: usize,
}

impl<'a> Strings<'a> {
    pub fn new(signature: &'a Signature<'a>) -> Self {
        let known = narrow(signature.atoms.count());
        Self { signature, known, new: Vec::new(), numbers: FxHashMap::default(), size: 0 }
    }

    /// About how many words of memory the strings take.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The first number that is not the archive's.
    pub fn first_new(&self) -> u32 {
        self.known
    }

    pub fn intern(&mut self, string: &str) -> Text {
        if let Some(&text) = self.numbers.get(string) {
            return text;
        }
        let string = Arc::<str>::from(string);
        let known = self.signature.atoms.find(&["s", &string].concat());
        let text = Text(known.unwrap_or_else(|| {
            self.new.push(string.clone());
            self.known + narrow(self.new.len() - 1)
        }));
        self.size += 12 + string.len() / 8;
        self.numbers.insert(string, text);
        text
    }

    /// The string `text`, if the archive lacks it.
    #[inline]
    pub fn get_new(&self, text: Text) -> Option<&Arc<str>> {
        self.new.get(wide(text.0.checked_sub(self.known)?))
    }

    /// The string `text`, to keep.
    pub fn shared(&self, text: Text) -> Arc<str> {
        self.get_new(text).cloned().unwrap_or_else(|| self.get(text).into())
    }

    pub fn get(&self, text: Text) -> &str {
        match self.get_new(text) {
            Some(string) => string,
            None => self.signature.atoms.get(text.0).get(1..).unwrap_or_default(),
        }
    }
}
