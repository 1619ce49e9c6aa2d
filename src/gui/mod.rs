//! The window.
//!
//! One call opens any model in it:
//!
//! ```no_run
//! use investigator::model::Model;
//!
//! let mut model = Model::new("cycle");
//! let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=9));
//! model.post(x.lt(y));
//! model.post(y.lt(x));
//! investigator::gui::open(model)?;
//! # Ok::<(), investigator::source::Diagnostic>(())
//! ```
//!
//! The window keeps no facts about the model. Each pane reads the session and asks for changes, and
//! the window carries those out in one place once all panes are drawn.

mod actions;
mod arrangement;
mod auto_layout;
mod bars;
mod camera;
mod dialogs;
mod dock;
mod editor;
mod file_prompt;
mod files;
mod help;
mod menus;
mod notices;
mod pane_context;
mod panes;
mod searches;
mod sketch;
mod tabs;
mod theme;
mod trouble;
mod widgets;
pub(crate) mod window;

pub(crate) use window::Window;

use crate::model::Model;
use crate::source::Diagnostic;

const APP_ID: &str = "constraint-investigator";
const TITLE: &str = "Constraint Investigator";

/// Opens `model` in the debugger, and returns when the window is closed.
///
/// Call it from the main thread. It fails if the model has a mistake in it, or if there is no display.
pub fn open(model: Model) -> Result<(), Diagnostic> {
    Window::new(model)?.run()
}

impl Window {
    /// Shows this as a window of its own, and returns when that is closed.
    pub fn run(mut self) -> Result<(), Diagnostic> {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if cfg!(all(unix, not(target_os = "macos")))
            && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
                .into_iter()
                .any(is_set)
        {
            return Err(
                Diagnostic::error("there is no display to open the window on")
                    .with_help("set DISPLAY or WAYLAND_DISPLAY; over ssh, use `ssh -X`"),
            );
        }
        if let Some(folder) = eframe::storage_dir(APP_ID) {
            self.session_mut()
                .saving
                .recover_in(folder.join("recovery"));
        }
        let viewport = egui::ViewportBuilder::default()
            .with_title(TITLE)
            .with_app_id(APP_ID)
            .with_inner_size([1500.0, 920.0])
            .with_min_inner_size([720.0, 480.0]);
        let options = eframe::NativeOptions {
            viewport,
            ..Default::default()
        };
        let create = Box::new(|creation: &eframe::CreationContext| {
            if let Some(preferences) = creation
                .storage
                .and_then(|storage| eframe::get_value(storage, eframe::APP_KEY))
            {
                self.adopt(preferences);
            }
            Ok(Box::new(Native(self)) as Box<dyn eframe::App>)
        });
        eframe::run_native(TITLE, options, create).map_err(|error| {
            Diagnostic::error(format!("the window could not be opened: {error}"))
                .with_help("it needs a display with OpenGL 2 or later")
        })
    }
}

struct Native(Window);

impl eframe::App for Native {
    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut eframe::Frame) {
        self.0.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, eframe::APP_KEY, self.0.preferences());
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        if let Err(error) = self.0.session_mut().close() {
            eprintln!("{error}");
        }
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }
}
