//! What the signals that end a process do in its place, so that no temporary folder is left behind.

use std::ffi::c_int;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::engine::Stop;

/// SIGINT, SIGTERM and, unless `nohup` has had it ignored, SIGHUP.
fn endings() -> Vec<c_int> {
    #[cfg(unix)]
    if !is_ignored(libc::SIGHUP) {
        return vec![SIGINT, SIGTERM, libc::SIGHUP];
    }
    vec![SIGINT, SIGTERM]
}

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// From now on, they request `stop`.
pub(super) fn redirect_to(stop: &Stop) {
    for signal in endings() {
        // Without the handler, the signal still ends the process.
        let _ = signal_hook::flag::register(signal, stop.flag());
    }
}

/// During `work`, which no request stops, they remove the temporary folders and then end the process.
#[cfg(feature = "gui")]
pub(super) fn clean_up_during<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(endings()) {
        let handle = signals.handle();
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                crate::minizinc::Scratch::remove_all_and(|| {
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                });
            }
        });
        let result = work();
        handle.close();
        return result;
    }
    work()
}
