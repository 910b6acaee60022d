//! Parsers that stay warm between calls, and the [`ordered`] parallel map of all front ends.

pub mod ordered;

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fmt, thread};

use ordered::lock;

use crate::{Archive, Options, ParseError, Parser};

self_cell::self_cell!(
    struct OwnedParser {
        owner: Archive,
        #[not_covariant]
        dependent: Parser,
    }
);

/// Parsers for one archive and one set of options, which any number of threads may share.
///
/// It has as many as have been in use at once, and they stay warm from one call to the next.
///
/// ```
/// # use tercet_runtime::*;
/// # let archive = Archive::open("examples/owls.tca")?;
/// let pool = Pool::new(archive, Options::default())?;
/// let sentences = ["owls sing", "owls sings", "owls see mice in trees"];
/// let counts = pool.map(&sentences, 2, |parser, sentence| {
///     parser.parse(sentence).map(|forest| forest.count().clone())
/// })?;
/// assert_eq!(counts, [1, 0, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Pool {
    archive: Archive,
    options: Options,
    idle: Mutex<Vec<OwnedParser>>,
}

/// A parser that returns to its pool, unless it has panicked.
struct Lent<'p> {
    pool: &'p Pool,
    parser: Option<OwnedParser>,
}

impl Pool {
    /// A pool with `options`. It fails if the grammar lacks their start category.
    pub fn new(archive: Archive, options: Options) -> Result<Self, ParseError> {
        let pool = Self { archive, options, idle: Mutex::default() };
        let first = pool.new_parser()?;
        lock(&pool.idle).push(first);
        Ok(pool)
    }

    /// The archive of its parsers.
    pub fn archive(&self) -> &Archive {
        &self.archive
    }

    /// The options of its parsers.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Lends a parser to `work`.
    pub fn with_parser<T>(&self, work: impl FnOnce(&mut Parser) -> T) -> T {
        Lent { pool: self, parser: None }.run(work)
    }

    /// What `work` makes of each of `items`, in their order, on at most `threads` threads.
    ///
    /// An error stops the work and is returned. The calling thread takes part, and the others end
    /// with the call, so a process may fork after it.
    pub fn map<I: Sync, T: Send, E: Send>(
        &self,
        items: &[I],
        threads: usize,
        work: impl Fn(&mut Parser, &I) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let (results, has_failed) = (Mutex::new(Vec::new()), AtomicBool::new(false));
        ordered::map(
            &mut Places { left: 0..items.len(), has_failed: &has_failed },
            threads,
            || Lent { pool: self, parser: None },
            |lent, places, answers: &mut Vec<_>, _| {
                for item in &items[places.clone()] {
                    answers.push(lent.run(|parser| work(parser, item)));
                    if matches!(answers.last(), Some(Err(_))) {
                        return has_failed.store(true, Relaxed);
                    }
                }
            },
            |answers| lock(&results).append(answers),
        );
        lock(&results).drain(..).collect()
    }

    fn new_parser(&self) -> Result<OwnedParser, ParseError> {
        OwnedParser::try_new(self.archive.clone(), |archive| {
            Parser::with_options(archive, self.options.clone())
        })
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Lent<'_> {
    fn run<T>(&mut self, work: impl FnOnce(&mut Parser) -> T) -> T {
        let parser = self.parser.get_or_insert_with(|| {
            let warm = lock(&self.pool.idle).pop();
            warm.unwrap_or_else(|| self.pool.new_parser().expect("the first had the same options"))
        });
        parser.with_dependent_mut(|_, parser| work(parser))
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        lock(&self.pool.idle).extend(self.parser.take().filter(|_| !thread::panicking()));
    }
}

/// The places of the items that are still to do.
struct Places<'p> {
    left: Range<usize>,
    has_failed: &'p AtomicBool,
}

impl ordered::Source for Places<'_> {
    type Batch = Range<usize>;
    const LARGEST_BATCH: usize = 64;

    fn fill(&mut self, batch: &mut Range<usize>, size: usize) -> Option<usize> {
        self.has_more().then(|| {
            *batch = self.left.start..self.left.end.min(self.left.start + size);
            self.left.start = batch.end;
            batch.len()
        })
    }

    fn has_more(&self) -> bool {
        !self.left.is_empty() && !self.has_failed.load(Relaxed)
    }
}

/// The results are all kept, so delivering them frees nothing.
impl<T: Send> ordered::Answers for Vec<T> {
    fn size(&self) -> usize {
        0
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    fn pool() -> Pool {
        Pool::new(Archive::open("examples/owls.tca").unwrap(), Options::default()).unwrap()
    }

    #[test]
    fn results_keep_their_order_and_the_first_error_wins() {
        let (pool, items) = (pool(), Vec::from_iter(0..5000));
        for threads in [0, 1, 4] {
            assert_eq!(pool.map(&items, threads, |_, &item| Ok::<_, ()>(item)), Ok(items.clone()));
            let picky = |_: &mut Parser, &item: &i32| if item < 700 { Ok(()) } else { Err(item) };
            assert_eq!(pool.map(&items, threads, picky), Err(700));
        }
    }

    #[test]
    fn a_panic_is_passed_on_and_leaves_the_pool_usable() {
        let (pool, items) = (pool(), Vec::from_iter(0..5000));
        let dying =
            |_: &mut Parser, &item: &i32| (item != 900).then_some(()).ok_or_else(|| panic!());
        assert!(catch_unwind(AssertUnwindSafe(|| pool.map::<_, _, ()>(&items, 4, dying))).is_err());
        assert_eq!(*pool.with_parser(|parser| parser.parse("owls sing")).unwrap().count(), 1);
    }
}
