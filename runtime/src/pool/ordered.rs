//! The ordered parallel map: batches are answered on several threads, and delivered in order and
//! in bounded memory.
//!
//! No thread coordinates. Each takes a batch, answers it, and leaves the answers in a queue, and
//! whoever leaves those that are next in turn delivers all that then are. A thread waits only when
//! the answers that are out of turn have outgrown their room.

use std::collections::BTreeMap;
use std::mem;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

/// How long a batch should take: long beside a lock and a write, and short beside a whole run.
const BATCH_TIME: Duration = Duration::from_micros(400);
/// The answers that the queue holds before a thread waits for its turn.
const QUEUED_BYTES: usize = 16 << 20;
/// The stack of a thread that parses, which holds the deepest value that a tree can have.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Where the work comes from. It measures batches in a unit of its own.
pub trait Source: Send {
    /// Pieces of work that follow each other.
    type Batch: Default;
    /// The greatest size to ask for, since quick sentences may be followed by slow ones.
    const LARGEST_BATCH: usize;

    /// Replaces `batch` by the next one, of about `size` and at least one piece, and returns its
    /// size. `None` at the end.
    fn fill(&mut self, batch: &mut Self::Batch, size: usize) -> Option<usize>;

    /// Whether there is more to be had without waiting.
    fn has_more(&self) -> bool;
}

/// What a batch gives. Delivering it leaves it empty.
pub trait Answers: Default + Send {
    /// About how many bytes it holds that delivering would free.
    fn size(&self) -> usize;
}

/// A batch's place in the order.
pub trait Turn<A> {
    /// Waits for all earlier batches, and delivers the `answers` that this one has so far.
    fn deliver_early(&mut self, answers: &mut A);
}

/// Lets `work` answer each batch of `source`, and passes the answers to `deliver` in order.
///
/// Each of at most `threads` threads has a state from `start`. The calling thread is one of them,
/// another starts only when there is work for it, and all have ended when this returns. If one
/// panics, nothing more is delivered, and the panic is passed on.
pub fn map<S: Source, A: Answers, W>(
    source: &mut S,
    threads: usize,
    start: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, &S::Batch, &mut A, &mut dyn Turn<A>) + Sync,
    deliver: impl Fn(&mut A) + Sync,
) {
    let run = Run {
        feed: Mutex::new(Feed { source, batches: 0, spare_threads: threads.saturating_sub(1) }),
        order: Order { queue: Mutex::default(), turn_passed: Condvar::new(), deliver: &deliver },
        // A single thread keeps no other waiting at the end.
        batch_time: BATCH_TIME * if threads > 1 { 1 } else { 10 },
        start: &start,
        work: &work,
    };
    thread::scope(|scope| run.work(scope));
}

type Work<'r, W, B, A> = dyn Fn(&mut W, &B, &mut A, &mut dyn Turn<A>) + Sync + 'r;

struct Run<'r, S: Source, A, W> {
    feed: Mutex<Feed<'r, S>>,
    order: Order<'r, A>,
    batch_time: Duration,
    start: &'r (dyn Fn() -> W + Sync),
    work: &'r Work<'r, W, S::Batch, A>,
}

struct Feed<'r, S> {
    source: &'r mut S,
    batches: u64,
    /// The threads that may still be started.
    spare_threads: usize,
}

impl<S: Source, A: Answers, W> Run<'_, S, A, W> {
    fn work<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let mut place = Place { order: &self.order, batch: 0 };
        let (mut worker, mut batch, mut answers) =
            ((self.start)(), Default::default(), A::default());
        let mut wanted = 1;
        while let Some((number, size)) = self.take(scope, &mut batch, wanted) {
            let start = Instant::now();
            place.batch = number;
            (self.work)(&mut worker, &batch, &mut answers, &mut place);
            wanted = paced(size, start.elapsed(), self.batch_time).min(S::LARGEST_BATCH);
            if !place.finish(&mut answers) {
                return;
            }
        }
    }

    /// Fills `batch` and returns its number and size, unless the source has ended.
    fn take<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        batch: &mut S::Batch,
        wanted: usize,
    ) -> Option<(u64, usize)> {
        let mut feed = lock(&self.feed);
        let (size, number) = (feed.source.fill(batch, wanted)?, feed.batches);
        feed.batches += 1;
        if feed.spare_threads > 0 && feed.source.has_more() {
            feed.spare_threads -= 1;
            drop(feed);
            // If the system has no thread to give, those that are running do the work.
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            let _ = thread.spawn_scoped(scope, move || self.work(scope));
        }
        Some((number, size))
    }
}

/// The size of a batch that would take `aim`, if `size` took `time`. It at most doubles.
fn paced(size: usize, time: Duration, aim: Duration) -> usize {
    let sixteenths = (aim.as_nanos() * 16 / time.as_nanos().max(1)).min(32);
    (size.saturating_mul(sixteenths.try_into().unwrap_or(32)).div_ceil(16)).max(1)
}

struct Order<'r, A> {
    queue: Mutex<Queue<A>>,
    turn_passed: Condvar,
    deliver: &'r (dyn Fn(&mut A) + Sync),
}

#[derive(Default)]
struct Queue<A> {
    /// The batch whose turn it is.
    turn: u64,
    waiting: BTreeMap<u64, A>,
    size: usize,
    sleepers: usize,
    /// Whether a thread has died, so that some turn will never pass.
    is_abandoned: bool,
}

/// The batch that a thread is working on.
struct Place<'o, 'r, A> {
    order: &'o Order<'r, A>,
    batch: u64,
}

impl<'o, A: Answers> Place<'o, '_, A> {
    /// Locks the queue once it is this batch's turn or `is_enough` holds, unless it is abandoned.
    fn wait_until(
        &self,
        is_enough: impl Fn(&Queue<A>) -> bool,
    ) -> Option<MutexGuard<'o, Queue<A>>> {
        let mut queue = lock(&self.order.queue);
        while queue.turn != self.batch && !is_enough(&queue) && !queue.is_abandoned {
            queue.sleepers += 1;
            queue = self.order.turn_passed.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.sleepers -= 1;
        }
        (!queue.is_abandoned).then_some(queue)
    }

    /// Delivers `answers`, or queues them if it is not their turn. Says whether to go on.
    fn finish(&self, answers: &mut A) -> bool {
        let Some(mut queue) = self.wait_until(|queue| queue.size < QUEUED_BYTES) else {
            return false;
        };
        debug_assert!(queue.turn <= self.batch, "a turn passes only when its batch is finished");
        if queue.turn != self.batch {
            queue.size += answers.size();
            queue.waiting.insert(self.batch, mem::take(answers));
            return true;
        }
        // Only the thread that has the turn delivers, so it needs no lock for that.
        loop {
            drop(queue);
            (self.order.deliver)(answers);
            queue = lock(&self.order.queue);
            queue.turn += 1;
            if queue.sleepers > 0 {
                self.order.turn_passed.notify_all();
            }
            let turn = queue.turn;
            let Some(next) = queue.waiting.remove(&turn) else {
                return true;
            };
            queue.size -= next.size();
            *answers = next;
        }
    }
}

impl<A: Answers> Turn<A> for Place<'_, '_, A> {
    fn deliver_early(&mut self, answers: &mut A) {
        let has_turn = self.wait_until(|_| false).is_some();
        if has_turn { (self.order.deliver)(answers) } else { *answers = A::default() }
    }
}

impl<A> Drop for Place<'_, '_, A> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.order.queue).is_abandoned = true;
            self.order.turn_passed.notify_all();
        }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
