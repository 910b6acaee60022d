//! The progress bar of a long run over an input.
//!
//! The threads that answer only store the number of their last line. A thread of its own draws it.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// How long a run takes before it shows a bar, and how often the bar is drawn.
const DELAY: Duration = Duration::from_secs(1);
const PERIOD: Duration = Duration::from_millis(200);

/// It is on standard error until this is dropped.
pub struct Progress {
    bar: ProgressBar,
    line: Arc<AtomicU64>,
    /// Dropping the sender ends the thread.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// The progress through the file `input`, or through standard input, if anyone can see it.
    ///
    /// Results on a terminal show the progress themselves. Between two pipes, the command may be
    /// the co-process of a program that has the terminal.
    pub fn of(input: Option<&Path>) -> Option<Self> {
        let is_file = |path: &Path| fs::metadata(path).is_ok_and(|found| found.is_file());
        let input = input.filter(|path| *path != Path::new("-") && is_file(path));
        let is_batch = input.is_some()
            || !io::stdin().is_terminal() && is_file("/dev/stdout".as_ref())
            || is_file("/dev/stdin".as_ref());
        if !io::stderr().is_terminal() || io::stdout().is_terminal() || !is_batch {
            return None;
        }
        let (bar, line) = (ProgressBar::hidden(), Arc::new(AtomicU64::new(0)));
        let (sender, end) = mpsc::channel();
        let painter = Painter { bar: bar.clone(), line: line.clone(), end };
        let input = input.map(Path::to_owned);
        let thread = thread::Builder::new().spawn(move || painter.run(input)).ok()?;
        Some(Self { bar, line, painter: Some((sender, thread)) })
    }

    /// Notes that all up to `line` is answered.
    pub fn reach(&self, line: u64) {
        self.line.fetch_max(line, Relaxed);
    }

    /// Takes the bar away while `write` uses standard error.
    pub fn aside(&self, write: impl FnOnce()) {
        self.bar.suspend(write);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.painter.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}

struct Painter {
    bar: ProgressBar,
    line: Arc<AtomicU64>,
    end: Receiver<()>,
}

impl Painter {
    fn run(self, input: Option<PathBuf>) {
        let goes_on = |wait| self.end.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if !goes_on(DELAY) {
            return;
        }
        let template = match input.and_then(|path| self.count_lines(&path)) {
            Some(lines) => {
                self.bar.set_length(lines);
                "{wide_bar} {human_pos} of {human_len} lines, {eta} left"
            }
            None => "{spinner} {human_pos} lines in {elapsed}",
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("it is well formed"));
        self.bar.set_draw_target(ProgressDrawTarget::stderr());
        while goes_on(PERIOD) {
            self.bar.set_position(self.line.load(Relaxed));
            self.bar.tick();
        }
    }

    /// `None` if the file has no line feed, or the run ends first.
    fn count_lines(&self, path: &Path) -> Option<u64> {
        let (mut file, mut buffer) = (File::open(path).ok()?, vec![0; 1 << 16]);
        let (mut lines, mut is_open) = (0, false);
        while self.end.try_recv() == Err(TryRecvError::Empty) {
            let length = file.read(&mut buffer).ok()?;
            let Some(&last) = buffer[..length].last() else {
                return (lines > 0).then_some(lines + u64::from(is_open));
            };
            lines += memchr::memchr_iter(b'\n', &buffer[..length]).count() as u64;
            is_open = last != b'\n';
        }
        None
    }
}
