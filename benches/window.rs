//! What the debugger costs: the size of its tree, the price of recording that, and the time of a frame.
//!
//! A frame is the window's own work and egui's tessellation, without the graphics card. Times are the
//! thread's CPU time where the system tells that, and otherwise the clock's. Needs `minizinc`.

use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, RawInput, Rect, pos2, vec2};
use investigator::engine::Stop;
use investigator::int::{ValueChoice, VariableChoice};
use investigator::internals::{
    Case, Command, Ending, Explorer, Item, NodeId, Pause, Reach, Tree, TreeCommand, View, Window,
};
use investigator::minizinc::{Input, Purpose};
use investigator::model::Model;
use investigator::search::{Outcome, Search};

const NODES: usize = 100_000_000;
const FRAME: Duration = Duration::from_millis(16);

fn timed(work: impl FnOnce()) -> Duration {
    let cpu_time = || {
        // Yielding has the kernel bring its count up to date.
        std::thread::yield_now();
        let text = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
        text.split(' ')
            .next()?
            .parse()
            .ok()
            .map(Duration::from_nanos)
    };
    let (before, start) = (cpu_time(), Instant::now());
    work();
    let elapsed = start.elapsed();
    before
        .zip(cpu_time())
        .map_or(elapsed, |(before, after)| after - before)
}

fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmRSS:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<usize>().ok()? * 1024)
}

/// Nodes here cost next to nothing, which is the worst case for recording them.
fn queens(count: usize) -> Model {
    let mut model = Model::new(format!("{count} queens"));
    let rows = model.ints("row", count, 1..=count as i64);
    for (first, second) in
        (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        for slope in [-1, 0, 1] {
            model.post((rows[first] + slope * (second - first) as i64).differs(rows[second]));
        }
    }
    model.branch(&rows, VariableChoice::FirstFail, ValueChoice::Min);
    model.finish().unwrap()
}

fn path(name: &str) -> String {
    format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn load(model: &str, data: &str) -> Model {
    let files = [format!("{model}.mzn"), format!("{data}.dzn")]
        .map(|name| path(&format!("benches/models/{name}")));
    Input::new(files)
        .load(Purpose::Debug, &Stop::new())
        .unwrap()
        .model
}

/// Records in slices of 2 ms, as the window does. Each time is the best of three.
fn recording(model: &Model) {
    let (mut plain, mut recorded, mut nodes) = (Duration::MAX, Duration::MAX, 0);
    for _ in 0..3 {
        let (stop, mut search) = (Stop::new(), Search::new(model.problem.clone()));
        plain = plain.min(timed(
            || while search.advance(&stop) == Outcome::Solution {},
        ));
        let (mut tree, mut explorer) = (Tree::new(), Explorer::new(&model.problem));
        let mut slice = || {
            explorer.explore(
                &mut tree,
                NodeId::ROOT,
                &stop,
                &stop.after(Duration::from_millis(2)),
                &mut |_, _| false,
            )
        };
        recorded = recorded.min(timed(|| while slice() != Pause::Exhausted {}));
        assert_eq!(tree.statistics(), search.statistics());
        nodes = tree.node_count();
    }
    let overhead = 100.0 * (recorded.as_secs_f64() / plain.as_secs_f64() - 1.0);
    println!(
        "recording {}: {nodes} nodes, {plain:.2?} plain, {recorded:.2?} recorded, {overhead:+.1}%",
        model.name.rsplit(std::path::is_separator).next().unwrap()
    );
}

/// A window, and a user who never stops pointing, zooming and pressing keys.
struct Screen {
    window: Window,
    context: egui::Context,
    frames: u32,
    times: Vec<Duration>,
}

impl Screen {
    fn new(window: Window) -> Self {
        let mut screen = Self {
            window,
            context: egui::Context::default(),
            frames: 0,
            times: Vec::new(),
        };
        while screen
            .window
            .session()
            .case
            .as_ref()
            .is_none_or(|case| case.diagram().is_none())
        {
            assert_eq!(screen.window.session().error, None);
            screen.frame(&[]);
        }
        screen.times.clear();
        screen
    }

    fn case(&self) -> &Case {
        self.window.session().case.as_ref().unwrap()
    }

    fn apply(&mut self, command: Command) {
        self.window.session_mut().apply(command);
    }

    /// One frame at sixty a second. Every tenth has the next of `keys`.
    fn frame(&mut self, keys: &[Key]) {
        self.frames += 1;
        let phase = self.frames as f32 / 40.0;
        let mut events = vec![
            Event::PointerMoved(pos2(
                600.0 + 550.0 * phase.sin(),
                300.0 + 150.0 * (1.7 * phase).cos(),
            )),
            Event::Zoom(1.0 + 0.01 * (3.0 * phase).cos()),
        ];
        if self.frames.is_multiple_of(10) && !keys.is_empty() {
            let key = keys[self.frames as usize / 10 % keys.len()];
            events.extend([true, false].map(|pressed| Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: Modifiers::NONE,
            }));
        }
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1500.0, 920.0))),
            events,
            ..RawInput::default()
        };
        let time = timed(|| {
            let mut output = self.context.run_ui(input, |ui| self.window.show(ui));
            output.textures_delta.clear();
            std::hint::black_box(
                self.context
                    .tessellate(output.shapes, output.pixels_per_point),
            );
        });
        self.times.push(time);
        std::thread::sleep(FRAME.saturating_sub(time));
    }

    fn frames(&mut self, count: usize, keys: &[Key]) {
        (0..count).for_each(|_| self.frame(keys));
    }

    fn report(&mut self, what: &str) {
        let mut times = std::mem::take(&mut self.times);
        times.sort();
        let at = |percent: usize| times[(times.len() - 1) * percent / 100];
        println!(
            "frames, {what}: {} frames, median {:.1?}, 99th percentile {:.1?}, worst {:.1?}",
            times.len(),
            at(50),
            at(99),
            at(100)
        );
    }
}

fn large_tree() {
    let walk = [
        Key::ArrowDown,
        Key::ArrowRight,
        Key::ArrowDown,
        Key::ArrowDown,
        Key::ArrowRight,
        Key::ArrowUp,
    ];
    let mut screen = Screen::new(Window::new(queens(16)).unwrap());
    let before = resident_bytes();
    screen.apply(Command::SetMemoryLimit(NODES * 16));
    screen.apply(Command::Tree(TreeCommand::Explore(Reach::All)));
    while !matches!(
        screen.case().exploration.ending,
        Some(Ending::MemoryLimit(_))
    ) {
        screen.frame(&walk);
    }
    screen.report("while the tree grows");
    screen.frames(30, &[]);
    let (nodes, bytes) = screen.case().picture().unwrap().summary.stored;
    assert!(nodes >= NODES);
    let resident = before
        .zip(resident_bytes())
        .map_or(f64::NAN, |(before, after)| {
            after.saturating_sub(before) as f64
        });
    println!(
        "tree: paused at its memory limit with {nodes} nodes, {:.1} bytes each; the process grew by {:.1} a node",
        bytes as f64 / nodes as f64,
        resident / nodes as f64
    );
    screen.frames(300, &walk);
    screen.frames(10, &[Key::R]);
    screen.frames(300, &[Key::U, Key::Z]);
    screen.report("on the whole tree, also unhidden");
}

fn large_model() {
    let mut input = Input::new([path("benches/propagation/inconsistent.mzn")]);
    input
        .definitions
        .push("m = 100; n = 1000; top = 100000;".into());
    let mut screen = Screen::new(Window::of_files(input));
    screen.frames(200, &[]);
    for view in [View::Propagators, View::Variables] {
        screen.apply(Command::Show(view, Some(Default::default())));
        for _ in 0..4 {
            screen.frames(50, &[]);
            let largest = screen
                .case()
                .diagram()
                .unwrap()
                .1
                .graph
                .node_weights()
                .max_by_key(|node| node.count);
            let item = largest.map_or(Item::Event(0), |node| node.item);
            screen.apply(Command::Select(vec![item]));
            screen.apply(Command::Expand(item));
        }
    }
    let propagators = screen.case().space().propagator_ids().len();
    screen.report(&format!("on inconsistent.mzn ({propagators} propagators)"));
}

fn main() {
    large_tree();
    large_model();
    for model in [
        queens(12),
        load("golomb", "golomb-10"),
        load("even-split", "even-split-27"),
    ] {
        recording(&model);
    }
}
