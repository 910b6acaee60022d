//! Operands in TDL, with the types of a TDL grammar.

use super::{Error, Operands};
use crate::read::tdl::{Request, is_configuration};
use crate::tools::tdl::workshop::{Problem, Sourced, Workshop};

impl Operands {
    /// Whether the operands are in TDL, because a TDL grammar is [declared](Self::declare).
    #[doc(hidden)]
    pub fn is_tdl(&self) -> bool {
        self.grammars.iter().any(|path| is_configuration(path))
    }

    /// Runs `work` on the operands, and tells it how many they are.
    pub(super) fn typed<T: Send>(
        &self,
        work: impl FnOnce(&mut Workshop, usize) -> Result<T, Problem> + Send,
    ) -> Result<T, Error> {
        let [config] = &self.grammars[..] else {
            let message = "a TDL grammar cannot be combined with other sources";
            return Err(crate::Error::plain(message).into());
        };
        if self.texts.is_empty() {
            return Err(crate::Error::plain("there is no operand").into());
        }
        let outcome = Sourced::read(config, Request::default(), &self.texts, None, |sourced| {
            let operands = &sourced.request.descriptions;
            sourced.work_on(operands, |workshop| work(workshop, operands.len()))
        })?;
        outcome.map_err(|problem| match problem {
            Problem::Clash(operand, clash) => Error::Clash { operand, clash },
            Problem::Contradiction(operand, clash) => Error::Contradiction { operand, clash },
            Problem::NoFeature(..) | Problem::TooLarge => Error::TooLarge,
        })
    }
}
