//! Depth-first search of one subtree, in one space that is saved and restored.

use super::guide::{Cursor, Guide};
use crate::engine::{Choice, Decision, Space, SpaceStatus, Stop, Tracer, Var};

/// What a node turned out to be.
#[derive(Clone, Copy)]
pub(super) enum Visit {
    Failed,
    Solution,
    Choice {
        choice: Choice,
        only_completes: bool,
    },
}

/// Sees every node of a [`Dive`]. Nodes have whatever numbers the observer gives them.
pub(super) trait Observer {
    fn tracer(&mut self) -> Option<&mut (dyn Tracer + '_)> {
        None
    }

    /// Returns the number of the node's first child; the others follow it.
    fn visit(
        &mut self,
        _node: u32,
        _visit: Visit,
        _space: &Space,
        _bound: Option<Decision>,
    ) -> u32 {
        0
    }

    /// Whether to pause after the node just visited.
    fn wants_pause(&mut self, _node: u32, _space: &Space) -> bool {
        false
    }
}

impl Observer for () {}

/// Why [`Dive::run`] returned. Running again carries on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Solution,
    Exhausted,
    Stopped,
    /// The run has used up its failures, and there are nodes left.
    Cutoff,
    /// The observer asked for it.
    Paused,
}

/// A choice with alternatives left. The space has one open save for each, except that the top one
/// has none until its first alternative is taken.
struct Frame {
    choice: Choice,
    next: u16,
    cursor: Cursor,
    depth: u32,
    first_child: u32,
}

/// A node whose decisions are made, and whose propagation is not done.
#[derive(Clone, Copy)]
struct Arrival {
    var: Option<Var>,
    bound: Option<Decision>,
    cursor: Cursor,
    depth: u32,
}

pub(super) struct Dive {
    pub space: Space,
    /// The node that the space stands for.
    pub node: u32,
    arrival: Option<Arrival>,
    frames: Vec<Frame>,
}

impl Dive {
    /// A dive with nothing to do.
    pub fn new(space: Space) -> Self {
        Self {
            space,
            node: 0,
            arrival: None,
            frames: Vec::new(),
        }
    }

    /// Starts at the node that `decision` leads to from the present space.
    pub fn start(&mut self, guide: &Guide, node: u32, decision: Option<Decision>, depth: u32) {
        self.frames.clear();
        self.arrive(guide, node, decision, Cursor::default(), depth);
    }

    #[inline]
    fn arrive(
        &mut self,
        guide: &Guide,
        node: u32,
        decision: Option<Decision>,
        cursor: Cursor,
        depth: u32,
    ) {
        super::Step {
            decision,
            bound: guide.bound,
        }
        .commit(&mut self.space);
        self.node = node;
        self.arrival = Some(Arrival {
            var: decision.map(|it| it.var),
            bound: guide.bound,
            cursor,
            depth,
        });
    }

    /// Moves to the next alternative of the latest choice that has one.
    #[inline]
    fn advance(&mut self, guide: &Guide) -> Option<Arrival> {
        let frame = self.frames.last_mut()?;
        if frame.next > 0 {
            self.space.restore();
        }
        let decision = frame.choice.alternative(&self.space, frame.next);
        let (node, cursor, depth) = (
            frame.first_child + u32::from(frame.next),
            frame.cursor,
            frame.depth + 1,
        );
        frame.next += 1;
        if frame.next < frame.choice.alternatives() {
            self.space.save();
        } else {
            self.frames.pop();
        }
        self.arrive(guide, node, Some(decision), cursor, depth);
        self.arrival
    }

    pub fn run(
        &mut self,
        guide: &mut Guide,
        observer: &mut impl Observer,
        stop: &Stop,
        cutoff: u64,
    ) -> Event {
        loop {
            if self.arrival.is_none()
                && guide.statistics.failures >= cutoff
                && !self.frames.is_empty()
            {
                return Event::Cutoff;
            }
            let Some(Arrival {
                var,
                bound,
                mut cursor,
                depth,
            }) = self.arrival.or_else(|| self.advance(guide))
            else {
                return Event::Exhausted;
            };
            let runs_before = self.space.propagations();
            let status = guide.stabilize(&mut self.space, stop, observer.tracer());
            guide.statistics.propagations += self.space.propagations() - runs_before;
            if status == SpaceStatus::Interrupted {
                return Event::Stopped;
            }
            self.arrival = None;
            guide.count_node(&self.space, var, depth);
            if status == SpaceStatus::Failed {
                observer.visit(self.node, Visit::Failed, &self.space, bound);
            } else if let Some(choice) = guide.choose(&self.space, &mut cursor) {
                let visit = Visit::Choice {
                    choice,
                    only_completes: guide.only_completes(cursor),
                };
                let first_child = observer.visit(self.node, visit, &self.space, bound);
                self.frames.push(Frame {
                    choice,
                    next: 0,
                    cursor,
                    depth,
                    first_child,
                });
            } else {
                guide.count_solution(&self.space);
                observer.visit(self.node, Visit::Solution, &self.space, bound);
                return Event::Solution;
            }
            if observer.wants_pause(self.node, &self.space) {
                return Event::Paused;
            }
        }
    }

    /// Gives up the rest of the oldest choice, as a dive of its own.
    pub fn give_away(&mut self, guide: &Guide) -> Option<Self> {
        self.frames
            .first()
            .filter(|frame| frame.next > 0 && !guide.only_completes(frame.cursor))?;
        let unsaved = self.frames.last().is_some_and(|frame| frame.next == 0);
        let mut gift = Self::new(
            self.space
                .saved_copy(self.frames.len() - usize::from(unsaved) - 1),
        );
        gift.space.save();
        gift.frames.push(self.frames.remove(0));
        Some(gift)
    }

    /// Leaves a solution, and drops the choices that could only complete it in another way.
    pub fn leave_solution(&mut self, guide: &Guide) {
        while self
            .frames
            .pop_if(|frame| guide.only_completes(frame.cursor))
            .is_some()
        {
            self.space.restore();
        }
    }
}
