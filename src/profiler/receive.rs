//! Recording a search that another process sends.

use std::io::{ErrorKind, Read};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use super::assembly::Assembly;
use super::protocol::{Frames, Header, Message, Topic};
use super::translation::{Naming, Translation, text_field};
use crate::engine::Stop;
use crate::graph::label::number;
use crate::minizinc::{Glossary, Loaded, Peer, PeerModel, Printed, Solving};
use crate::search::{NodeId, SharedTree, Tree};
use crate::source::Diagnostic;

/// How long a read or a wait may keep a request to stop waiting.
const POLL: Duration = Duration::from_millis(20);
/// How long bytes may gather after a read that found few. A solver writes each node by itself, and
/// would pay for waking us at each.
const GATHER: Duration = Duration::from_millis(2);
const CHUNK: usize = 1 << 18;

/// A port on the loopback interface.
pub struct Listener(TcpListener);

impl Listener {
    /// The port that solvers expect a profiler on.
    pub const USUAL_PORT: u16 = 6565;

    /// With port 0, the system chooses one.
    pub fn new(port: u16) -> Result<Self, Diagnostic> {
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        let ready = bound.and_then(|it| it.set_nonblocking(true).map(|()| Self(it)));
        ready.map_err(|error| {
            Diagnostic::error(format!("cannot listen on port {port}: {error}"))
                .with_help("give another port; the MiniZinc IDE's profiler may have this one")
        })
    }

    /// The port that it has.
    pub fn port(&self) -> u16 {
        self.0.local_addr().map_or(0, |it| it.port())
    }

    /// The next solver to connect, unless it is time to `give_up` first.
    pub fn accept(&self, mut give_up: impl FnMut() -> bool) -> Option<TcpStream> {
        loop {
            let is_last_look = give_up();
            match self.0.accept() {
                Ok((stream, _)) => return Some(stream),
                Err(_) if is_last_look => return None,
                Err(_) => std::thread::sleep(POLL / 2),
            }
        }
    }
}

/// What is passed on to a solver.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SolverOptions {
    /// `-a`
    pub all: bool,
    /// `-f`
    pub free: bool,
    /// `-t`, in milliseconds.
    pub time_limit: Option<u64>,
    /// `-p`
    pub threads: Option<usize>,
}

impl SolverOptions {
    fn arguments(&self, peer: &Peer) -> Result<Vec<String>, Diagnostic> {
        let mut arguments = Vec::new();
        for (flag, is_given) in [
            ("-a", self.all),
            ("-f", self.free),
            ("-p", self.threads.is_some()),
        ] {
            if is_given && !peer.takes(flag) {
                return Err(Diagnostic::error(format!(
                    "{} does not take `{flag}`",
                    peer.title()
                )));
            }
            arguments.extend(is_given.then(|| flag.to_owned()));
        }
        arguments.extend(self.threads.map(|it| it.to_string()));
        if let Some(limit @ 1..) = self.time_limit {
            arguments.extend(["--time-limit".into(), limit.to_string()]);
        }
        Ok(arguments)
    }
}

/// Fills a tree [of a solver](Tree::of_solver). What goes wrong once nodes are there becomes a
/// remark in its log, and they stay.
pub(crate) struct Recorder<'a> {
    pub loaded: &'a Loaded,
    pub tree: &'a SharedTree,
    /// In bytes.
    pub memory_limit: usize,
    pub stop: &'a Stop,
    /// It is called whenever the tree may have grown.
    pub on_growth: &'a dyn Fn(&Tree),
}

/// The messages of one run on their way into the tree.
pub(super) struct Intake<'a> {
    recorder: &'a Recorder<'a>,
    pub translation: Translation<'a>,
    pub assembly: Assembly,
    /// Whose flattening the names are of, or an empty name to guess it, until that has been compiled.
    unnamed: Option<&'a str>,
}

impl<'a> Intake<'a> {
    pub fn new(recorder: &'a Recorder, naming: Naming, solver: Option<&'a str>) -> Self {
        let model = &recorder.loaded.model;
        Self {
            recorder,
            translation: Translation::new(model, None, naming),
            assembly: Assembly::new(&model.problem),
            unnamed: Some(solver.unwrap_or_default()),
        }
    }

    /// Whether `message` is the first with flat names.
    pub fn needs_names(&self, message: &Message) -> bool {
        self.unnamed.is_some()
            && self.translation.naming != Naming::Model
            && matches!(message.topic, Topic::Node(_))
            && !(message.label.is_empty() && message.nogood.is_empty() && message.info.is_empty())
    }

    /// Compiles the model for the solver that was named, or else for the one that writes as `message` does.
    pub fn find_names(&mut self, message: &Message) {
        let Recorder {
            loaded, tree, stop, ..
        } = self.recorder;
        let has_blanks =
            message.label.contains(&b' ') || text_field(message.info, "\"domains\"").is_some();
        let (solver, how) = match self.unnamed.take() {
            Some("") | None if has_blanks => ("gecode", ", which this solver writes like"),
            Some("") | None => ("chuffed", ", which this solver writes like"),
            Some(solver) => (solver, ""),
        };
        let flattened =
            (loaded.flattened.as_ref()).filter(|_| loaded.model.space().variables().len() > 0);
        let compiled = flattened.map(|ours| {
            let peer = ours.project().map(|_| Peer::find(solver)).transpose()?;
            let theirs = PeerModel::new(ours, &peer.clone().unwrap_or_default(), stop)?;
            Ok::<_, Diagnostic>((theirs.glossary, peer))
        });
        tree.write().log_mut().remark(match compiled {
            Some(Ok((glossary, peer))) => {
                self.translation.glossary = Some(glossary);
                let compiled = peer.map(|it| format!(" and data, compiled with no options for {}{how}", it.title()));
                format!("names are right if the run was of this model{}", compiled.unwrap_or_default())
            }
            Some(Err(error)) => format!("the compiler's variables have no names: {}", error.message),
            None => "no MiniZinc model was given with this run, so the compiler's variables have no names".into(),
        });
    }

    /// Adds a node, or says why no more can be.
    pub fn add(
        &mut self,
        tree: &mut Tree,
        header: Header,
        message: &Message,
    ) -> Result<Option<NodeId>, String> {
        let (memory, limit) = (tree.memory(), self.recorder.memory_limit);
        if memory >= limit || tree.is_full() {
            let megabytes = number(memory.min(limit) / 1_000_000);
            return Err(format!(
                "recording ended at the limit of {megabytes} MB, and the rest of the run is missing"
            ));
        }
        let (keeps_domains, log) = (memory < limit / 4, tree.log_mut());
        if !keeps_domains && !log.domains.is_empty() {
            log.remark("the solver's domains were kept only until the tree had a quarter of its memory limit");
        }
        let reported =
            (self.translation).node(header, message, &self.assembly.nogoods, keeps_domains, log);
        Ok(self.assembly.add(tree, header, reported))
    }

    /// Takes in all messages that are there, and says whether the last of the run was among them.
    fn take(&mut self, frames: &mut Frames) -> Result<bool, String> {
        let mut tree = self.recorder.tree.write();
        let ending = loop {
            let position = frames.count + 1;
            let message = match frames.next_message() {
                Ok(Some(message)) => message,
                Ok(None) => break Ok(false),
                Err(flaw) => {
                    let position = number(position);
                    break Err(format!(
                        "message {position} is malformed, and recording ended there: {flaw}"
                    ));
                }
            };
            if self.needs_names(&message) {
                self.assembly.sum_up(&mut tree);
                drop(tree);
                self.find_names(&message);
                tree = self.recorder.tree.write();
            }
            match message.topic {
                Topic::Node(header) => {
                    if let Err(limit) = self.add(&mut tree, header, &message) {
                        break Err(limit);
                    }
                }
                Topic::Restart => tree.count_restart(),
                // Only this program says which names it sends.
                Topic::Start => match text_field(message.info, "\"names\"").as_deref() {
                    Some("model") => self.translation.naming = Naming::Model,
                    Some("flat") if self.unnamed == Some("") => self.unnamed = Some("investigator"),
                    _ => {}
                },
                Topic::Done => break Ok(true),
            }
        };
        self.assembly.sum_up(&mut tree);
        (self.recorder.on_growth)(&tree);
        ending
    }

    /// Reads to the end of the run, and says whether that came. `between` is called between reads.
    fn read(&mut self, stream: &TcpStream, between: &mut dyn FnMut()) -> bool {
        match (stream.set_nonblocking(false)).and_then(|()| stream.set_read_timeout(Some(POLL))) {
            Ok(()) => self.read_from(stream, between),
            Err(error) => {
                let mut tree = self.recorder.tree.write();
                (tree.log_mut()).remark(format!("the connection failed: {error}"));
                false
            }
        }
    }

    fn read_from(&mut self, mut stream: impl Read, between: &mut dyn FnMut()) -> bool {
        let (mut frames, mut chunk) = (Frames::default(), vec![0; CHUNK]);
        let mut ending = Ok(false);
        while ending == Ok(false) {
            between();
            ending = match stream.read(&mut chunk) {
                _ if self.recorder.stop.is_requested() => {
                    Err("recording was stopped before the run ended".into())
                }
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                    ) =>
                {
                    Ok(false)
                }
                Ok(0) | Err(_) => Err(format!(
                    "the stream was cut off {} message {}, before the solver said that it was done",
                    if frames.has_rest() { "within" } else { "after" },
                    number(frames.count + u64::from(frames.has_rest()))
                )),
                Ok(length) => {
                    frames.add(&chunk[..length]);
                    let taken = self.take(&mut frames);
                    if length < CHUNK / 8 && taken == Ok(false) {
                        std::thread::sleep(GATHER);
                    }
                    taken
                }
            };
        }
        let mut tree = self.recorder.tree.write();
        self.assembly.finish(&mut tree);
        ending
            .map_err(|remark| tree.log_mut().remark(remark))
            .is_ok()
    }
}

/// What a solver's output has said so far.
#[derive(Default)]
struct Output {
    objectives: Vec<Option<i64>>,
    /// How many of those are in the tree.
    supplied: usize,
    is_exhausted: bool,
    has_failed: bool,
}

impl Output {
    fn add(&mut self, printed: Printed) {
        match printed {
            Printed::Solution(objective) => self.objectives.push(objective),
            Printed::Exhausted => self.is_exhausted = true,
            Printed::Error => self.has_failed = true,
        }
    }

    fn supply(&mut self, tree: &SharedTree) {
        if self.supplied < self.objectives.len() {
            let mut tree = tree.write();
            while self.supplied < self.objectives.len().min(tree.solutions().len()) {
                if let Some(objective) = self.objectives[self.supplied] {
                    tree.supply_objective(self.supplied, objective);
                }
                self.supplied += 1;
            }
        }
    }

    /// Waits until the solver has ended.
    fn finish(&mut self, solving: &mut Solving, stop: &Stop) {
        while !stop.is_requested() {
            match solving.printed.recv_timeout(POLL) {
                Ok(printed) => self.add(printed),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match solving.outcome() {
                    Some(has_succeeded) => return self.has_failed |= !has_succeeded,
                    None => std::thread::sleep(POLL / 10),
                },
            }
        }
    }
}

impl Recorder<'_> {
    /// Records a solver that the user has started. `solver` says whose flattening it has, if that is known.
    pub fn receive(&self, stream: &TcpStream, solver: Option<&str>) {
        Intake::new(self, Naming::Flat, solver).read(stream, &mut || {});
    }

    /// Records the bytes that a solver once sent.
    #[cfg(feature = "internals")]
    pub fn replay(&self, stream: &[u8]) {
        Intake::new(self, Naming::Flat, None).read_from(stream, &mut || {});
    }

    /// Compiles the model for `peer`, and records its search.
    pub fn run(&self, peer: &Peer, options: &SolverOptions) -> Result<(), Diagnostic> {
        let (title, arguments) = (peer.title(), options.arguments(peer)?);
        let ours = self.loaded.flattened.as_ref().ok_or_else(|| {
            Diagnostic::error(format!(
                "{title} cannot solve a model that is written in Rust"
            ))
        })?;
        let (mut theirs, listener) = (PeerModel::new(ours, peer, self.stop)?, Listener::new(0)?);
        let glossary: Glossary = std::mem::take(&mut theirs.glossary);
        let mut solving = theirs.solve(&arguments, listener.port())?;
        let stream = listener.accept(|| self.stop.is_requested() || solving.outcome().is_some());
        let (mut intake, mut output) = (Intake::new(self, Naming::Flat, None), Output::default());
        (intake.translation.glossary, intake.unnamed) = (Some(glossary), None);
        intake.assembly.replayer = None;
        let is_whole = stream.is_none_or(|stream| {
            intake.read(&stream, &mut || {
                solving.printed.try_iter().for_each(|it| output.add(it));
                output.supply(self.tree);
            })
        });
        // A solver whose stream was broken off may go on for ever, and one that died has ended.
        let patience = if is_whole {
            self.stop.child()
        } else {
            self.stop.after(10 * POLL)
        };
        output.finish(&mut solving, &patience);
        output.supply(self.tree);
        let mut tree = self.tree.write();
        if tree.statistics().nodes == 0 && !self.stop.is_requested() {
            if output.has_failed {
                return Err(solving.error(format!("{title} failed before it had sent a node")));
            }
            tree.log_mut()
                .remark(format!("{title} ended without sending a node"));
        } else if output.has_failed && !self.stop.is_requested() {
            let error = solving.error(format!("{title} failed"));
            let said = error.notes.last().map(|it| format!(": {it}"));
            (tree.log_mut()).remark(format!(
 "{}{}. The tree has only what it sent before that; `--learn` records a learning search of ours",
 error.message, said.unwrap_or_default()));
        }
        // The tree may claim no more than it shows: a solution that was not sent is not in it.
        let has_all_solutions = output.objectives.len() <= tree.solutions().len();
        if output.is_exhausted && is_whole && has_all_solutions && tree.statistics().nodes > 0 {
            tree.exhaust();
        }
        Ok(())
    }
}
