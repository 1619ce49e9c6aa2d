//! The solver that `minizinc` is given to run, so that it prints solutions that are found here.
//!
//! It is this very program, with a hidden command. It connects to a socket in the compilation's
//! temporary folder, says where its FlatZinc is, and prints whatever comes back.

use std::io::{BufRead, BufReader};
#[cfg(unix)]
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

#[cfg(windows)]
use uds_windows::{UnixListener, UnixStream};

/// The command that runs it.
pub(crate) const COMMAND: &str = "relay";

static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// Says that the running program has the [`COMMAND`]. One that only uses this library has not.
#[cfg(feature = "cli")]
pub(crate) fn offer() {
    if let Ok(program) = std::env::current_exe() {
        PROGRAM.get_or_init(|| program);
    }
}

pub(crate) fn is_available() -> bool {
    PROGRAM.get().is_some()
}

/// Acts as the solver of this `flatzinc` file, until the other end of the `socket` is closed.
#[cfg(feature = "cli")]
pub(crate) fn run(socket: &Path, flatzinc: &Path) -> std::io::Result<()> {
    use std::io::{Read, Write};
    let mut stream = UnixStream::connect(socket)?;
    writeln!(stream, "{}", std::path::absolute(flatzinc)?.display())?;
    let (mut output, mut buffer) = (std::io::stdout().lock(), vec![0; 1 << 16]);
    loop {
        match stream.read(&mut buffer)? {
            0 => return Ok(()),
            length => output
                .write_all(&buffer[..length])
                .and_then(|()| output.flush())?,
        }
    }
}

/// The end that waits for a relay.
pub(crate) struct Listener {
    socket: UnixListener,
    /// The program and the arguments that start a relay to it.
    pub command: [String; 3],
}

impl Listener {
    /// Gives `None` if there is no relay, or no socket can be made in `folder`.
    pub fn new(folder: &Path) -> Option<Self> {
        let path = folder.join("relay");
        let command = [PROGRAM.get()?.to_str()?, COMMAND, path.to_str()?].map(str::to_owned);
        let _ = std::fs::remove_file(&path);
        let socket = UnixListener::bind(&path).ok()?;
        socket.set_nonblocking(true).ok()?;
        Some(Self { socket, command })
    }

    /// The way to a relay that has started, and the path of its FlatZinc. This does not wait.
    pub fn accept(&self) -> Option<(UnixStream, PathBuf)> {
        let (stream, _) = self.socket.accept().ok()?;
        stream.set_nonblocking(false).ok()?;
        let path = BufReader::new(&stream).lines().next()?.ok()?;
        Some((stream, path.into()))
    }
}
