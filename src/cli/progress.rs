//! One line on a terminal that says what a slow command is doing.
//!
//! `indicatif` draws it on standard error. It stays empty for as long as the command has output of
//! its own, so a quick command never shows it.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

/// The line appears once nothing has been written for this long.
const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

struct Line {
    activity: String,
    /// When other output last ended a line, unless it is in the middle of one.
    quiet_since: Option<Instant>,
}

/// Neither is set where there is no terminal.
static BAR: OnceLock<ProgressBar> = OnceLock::new();
static LINE: Mutex<Option<Line>> = Mutex::new(None);

fn line() -> MutexGuard<'static, Option<Line>> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn draw(state: &ProgressState, text: &mut dyn std::fmt::Write) {
    if let Some(line) = line().as_ref()
        && line.quiet_since.is_some_and(|it| it.elapsed() >= DELAY)
    {
        let _ = write!(text, "[{} s] {}", state.elapsed().as_secs(), line.activity);
    }
}

/// Starts to show progress, if standard error is a terminal.
pub(super) fn start() {
    let bar = ProgressBar::no_length();
    if bar.is_hidden() {
        return;
    }
    *line() = Some(Line {
        activity: "opening the model".into(),
        quiet_since: Some(Instant::now()),
    });
    let style = ProgressStyle::with_template("{line}").expect("the template is well formed");
    BAR.get_or_init(|| bar.with_style(style.with_key("line", draw)))
        .enable_steady_tick(TICK);
}

/// Says what is being done now.
pub(super) fn say(activity: impl FnOnce() -> String) {
    if let Some(line) = line().as_mut() {
        line.activity = crate::source::printable(&activity()).into();
    }
}

pub(super) fn end() {
    BAR.get().inspect(|bar| bar.finish_and_clear());
}

/// A stream that never mixes its text with the progress line.
pub(super) struct Apart<W>(pub W);

impl<W: Write> Write for Apart<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(bar) = BAR.get() else {
            return self.0.write(bytes);
        };
        // The bar is drawn again after the write, and must then be empty.
        set_quiet_since(None);
        let written = bar.suspend(|| self.0.write(bytes))?;
        set_quiet_since(bytes[..written].ends_with(b"\n").then(Instant::now));
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn set_quiet_since(time: Option<Instant>) {
    if let Some(line) = line().as_mut() {
        line.quiet_since = time;
    }
}
