//! Sending our own search to a profiler.

use std::io::Write;
use std::net::{Ipv4Addr, TcpStream};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::learning::{header_of, is_in, plainly};
use super::protocol::{Message, Topic};
use super::translation::{OPERATORS, squeezed};
use crate::engine::{Decision, Names, Space, Var};
use crate::int::IntStore;
use crate::learn::{Learned, Statement};
use crate::minizinc::Loaded;
use crate::model::Model;
use crate::real::RealStore;
use crate::search::tree::Cause;
use crate::search::{NodeKind, Visited};
use crate::source::Diagnostic;

/// Messages are sent once they have this many bytes, or have waited this long.
const BATCH: usize = 1 << 15;
const LONGEST_DELAY: Duration = Duration::from_millis(50);
/// A profiler that reads nothing for this long is given up.
const TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Sender<'a> {
    model: &'a Model,
    /// Whoever made the FlatZinc knows its variables only by these.
    flat_names: Option<FxHashMap<Var, String>>,
    /// What went wrong, once it has. Search goes on without the profiler.
    stream: std::io::Result<TcpStream>,
    buffer: Vec<u8>,
    sent: Instant,
    /// How many runs have begun.
    runs: i32,
    /// The number of the node of each nogood.
    nogoods: Vec<i32>,
    texts: FxHashMap<Statement, String>,
}

impl<'a> Sender<'a> {
    /// Begins a run with the `id` that the profiler on `port` of this machine expects.
    pub fn connect(
        loaded: &'a Loaded,
        id: i32,
        port: u16,
        may_restart: bool,
    ) -> Result<Self, Diagnostic> {
        let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port));
        let stream = stream.and_then(|it| it.set_write_timeout(Some(TIMEOUT)).map(|()| it));
        let stream = stream.map_err(|error| {
            Diagnostic::error(format!("no profiler answers on port {port}: {error}"))
                .with_help("start one first, with `investigator --listen` or in the MiniZinc IDE")
        })?;
        let flat_names = loaded.flattened.as_ref().and_then(|it| it.flat_names());
        let info = serde_json::json!({
            "name": loaded.model.name,
            "has_restarts": may_restart,
            "execution_id": id,
            "names": if flat_names.is_some() { "flat" } else { "model" },
        });
        let (info, mut buffer) = (info.to_string(), Vec::new());
        Message {
            info: info.as_bytes(),
            ..Message::bare(Topic::Start)
        }
        .write(&mut buffer);
        Ok(Self {
            model: &loaded.model,
            flat_names,
            stream: Ok(stream),
            buffer,
            sent: Instant::now(),
            runs: 0,
            nogoods: Vec::new(),
            texts: FxHashMap::default(),
        })
    }

    /// A statement as one word.
    fn text(&mut self, statement: Statement) -> &str {
        let (model, flat_names) = (self.model, &self.flat_names);
        let name = |var: Var| match flat_names.as_ref().map(|it| it.get(&var)) {
            Some(Some(name)) => name.clone(),
            None if is_in(model, var) => squeezed(&model.variable(var)),
            _ => format!("auxiliary#{}", var.index()),
        };
        self.texts
            .entry(statement)
            .or_insert_with(|| match statement {
                Statement::Holds(Decision {
                    var,
                    relation,
                    value,
                }) => {
                    let sign = OPERATORS
                        .iter()
                        .find(|it| it.1 == relation)
                        .map_or("?", |it| it.0);
                    match is_in(model, var) && model.space().as_real(var).is_some() {
                        true => format!("{}{sign}{}", name(var), model.value(var, value)),
                        false => format!("{}{sign}{value}", name(var)),
                    }
                }
                Statement::Narrowed(var) => name(var),
                Statement::Auxiliary(number, truth) => format!("auxiliaryBoolean#{number}={truth}"),
            })
    }

    fn plain_text(&mut self, statement: Statement) -> &str {
        self.text(match statement {
            Statement::Holds(decision) => Statement::Holds(plainly(decision, self.model)),
            other => other,
        })
    }

    /// Sends a node of plain search.
    pub fn send_plain(&mut self, node: Visited<Decision>, space: &Space) {
        let label = node
            .branch
            .map(|it| self.text(Statement::Holds(it)).to_owned());
        self.send(&node, label, None, Some(space));
    }

    /// Sends a node of learning search.
    pub fn send_learning(
        &mut self,
        node: &Visited<Statement>,
        learned: Option<&Learned>,
        solution: Option<&Space>,
    ) {
        let label = node.branch.map(|it| self.plain_text(it).to_owned());
        self.send(node, label, learned, solution);
    }

    fn send<B>(
        &mut self,
        node: &Visited<B>,
        label: Option<String>,
        learned: Option<&Learned>,
        space: Option<&Space>,
    ) {
        let mut header = header_of(node);
        if node.parent.is_none() {
            if self.runs > 0 {
                let info = format!("{{\"restart_id\": {}}}", self.runs);
                Message {
                    info: info.as_bytes(),
                    ..Message::bare(Topic::Restart)
                }
                .write(&mut self.buffer);
            }
            self.runs = self.runs.saturating_add(1);
        }
        header.id.restart = self.runs - 1;
        header
            .parent
            .iter_mut()
            .for_each(|it| it.0.restart = self.runs - 1);
        let (mut nogood, mut info, goal) = (String::new(), String::new(), self.model.problem.goal);
        if let Some(learned) = learned {
            for &literal in &learned.clause {
                nogood.extend([" ", self.plain_text(literal)]);
            }
            let used = learned.graph.iter().filter_map(|it| match it.cause {
                Cause::Nogood(position) => Some(self.nogoods[position as usize]),
                _ => None,
            });
            let used: std::collections::BTreeSet<_> = used.collect();
            info = serde_json::json!({ "nogoods": used }).to_string();
            self.nogoods.push(header.id.number);
        } else if let Some(solution) = space.filter(|_| node.kind == NodeKind::Solution)
            && goal
                .objective()
                .is_some_and(|var| solution.as_int(var).is_some())
        {
            info = serde_json::json!({ "objective": goal.value_in(solution) }).to_string();
        }
        let message = Message {
            topic: Topic::Node(header),
            label: label.as_deref().unwrap_or_default().as_bytes(),
            nogood: nogood.as_bytes(),
            info: info.as_bytes(),
        };
        message.write(&mut self.buffer);
        if self.buffer.len() >= BATCH || self.sent.elapsed() >= LONGEST_DELAY {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if let Ok(stream) = &mut self.stream
            && let Err(error) = stream.write_all(&self.buffer)
        {
            self.stream = Err(error);
        }
        self.buffer.clear();
        self.sent = Instant::now();
    }

    /// Ends the run, and gives a warning if not all of it was sent.
    pub fn finish(mut self) -> Option<Diagnostic> {
        Message::bare(Topic::Done).write(&mut self.buffer);
        self.flush();
        let error = self.stream.err()?;
        Some(Diagnostic::warning(format!(
            "the profiler did not take the whole search: {error}"
        )))
    }
}
