//! One line on a terminal that says what a slow command is doing.
//!
//! It is drawn on standard error by a thread of its own, and wiped before anything else is written.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The line appears once nothing has been written for this long.
const PATIENCE: Duration = Duration::from_secs(1);
const BEAT: Duration = Duration::from_millis(200);
/// It is cut to this, since a line that wraps cannot be wiped.
const WIDTH: usize = 60;
const WIPE: &str = "\r\x1b[K";

struct Line {
    activity: String,
    is_drawn: bool,
    /// When other output last ended a line, unless it is in the middle of one.
    quiet_since: Option<Instant>,
}

/// `None` where there is no terminal, and once the command is over.
static LINE: Mutex<Option<Line>> = Mutex::new(None);

fn line() -> MutexGuard<'static, Option<Line>> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Line {
    fn draw(&mut self, began: Instant) {
        if (self.quiet_since).is_some_and(|since| since.elapsed() >= PATIENCE) {
            let text = format!("[{} s] {}", began.elapsed().as_secs(), self.activity);
            let text: String = text.chars().take(WIDTH).collect();
            self.is_drawn = io::stderr()
                .write_all(format!("{WIPE}{text}").as_bytes())
                .is_ok();
        }
    }

    fn wipe(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            let _ = io::stderr().write_all(WIPE.as_bytes());
        }
    }
}

/// Starts to show progress, if standard error is a terminal.
pub(super) fn start() {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
        return;
    }
    let began = Instant::now();
    *line() = Some(Line {
        activity: "opening the model".into(),
        is_drawn: false,
        quiet_since: Some(began),
    });
    std::thread::spawn(move || {
        while line().as_mut().map(|line| line.draw(began)).is_some() {
            std::thread::sleep(BEAT);
        }
    });
}

/// Says what is being done now.
pub(super) fn say(activity: impl FnOnce() -> String) {
    if let Some(line) = line().as_mut() {
        line.activity = crate::source::printable(&activity()).into();
    }
}

pub(super) fn end() {
    line().take().iter_mut().for_each(Line::wipe);
}

/// A stream that never mixes its text with the progress line.
pub(super) struct Apart<W>(pub W);

impl<W: Write> Write for Apart<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut line = line();
        line.iter_mut().for_each(Line::wipe);
        let written = self.0.write(bytes)?;
        if let Some(line) = line.as_mut() {
            line.quiet_since = bytes[..written].ends_with(b"\n").then(Instant::now);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
