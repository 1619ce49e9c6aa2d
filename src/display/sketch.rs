//! A small picture, as data.

use crate::engine::Var;

/// What a mark means. The theme gives each its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ink {
    /// What holds in every solution below this node.
    Certain,
    /// What may still hold.
    Possible,
    /// Background: a limit, a total, a place.
    Plain,
    /// What is wrong.
    Alarm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Rectangle,
    Line,
    Arrow,
    Dot,
}

/// One shape of a [`Sketch`].
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub(crate) form: Form,
    pub(crate) points: [[f64; 2]; 2],
    pub(crate) ink: Ink,
    pub(crate) label: String,
}

impl Mark {
    /// Names the mark. The name is written on it if it fits, and shown under the pointer.
    pub fn label(&mut self, label: impl Into<String>) {
        self.label = label.into();
    }
}

/// Shapes in a frame, drawn in order. `x` runs to the right and `y` down.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    pub(crate) frame: [[f64; 2]; 2],
    pub(crate) marks: Vec<Mark>,
    /// The names in the left margin, each with its `y`.
    pub(crate) rows: Vec<(f64, String)>,
    /// The corners of the part that stands for each variable.
    pub(crate) parts: Vec<(Var, [[f64; 2]; 2])>,
    pub(crate) has_axis: bool,
    pub(crate) is_to_scale: bool,
}

impl Sketch {
    /// An empty sketch with these top left and bottom right corners. It is stretched to fill its place.
    pub fn new(from: [f64; 2], to: [f64; 2]) -> Self {
        Self {
            frame: [from, to],
            marks: Vec::new(),
            rows: Vec::new(),
            parts: Vec::new(),
            has_axis: false,
            is_to_scale: false,
        }
    }

    /// Has numbers written along `x`.
    #[must_use]
    pub fn with_axis(self) -> Self {
        Self {
            has_axis: true,
            ..self
        }
    }

    /// Keeps a unit of `x` as long as a unit of `y`.
    #[must_use]
    pub fn to_scale(self) -> Self {
        Self {
            is_to_scale: true,
            ..self
        }
    }

    fn add(&mut self, form: Form, points: [[f64; 2]; 2], ink: Ink) -> &mut Mark {
        self.marks.push_mut(Mark {
            form,
            points,
            ink,
            label: String::new(),
        })
    }

    /// Adds a rectangle between two corners.
    pub fn rectangle(&mut self, from: [f64; 2], to: [f64; 2], ink: Ink) -> &mut Mark {
        self.add(Form::Rectangle, [from, to], ink)
    }

    /// Adds a line.
    pub fn line(&mut self, from: [f64; 2], to: [f64; 2], ink: Ink) -> &mut Mark {
        self.add(Form::Line, [from, to], ink)
    }

    /// Adds an arrow that ends just short of a dot at `to`.
    pub fn arrow(&mut self, from: [f64; 2], to: [f64; 2], ink: Ink) -> &mut Mark {
        self.add(Form::Arrow, [from, to], ink)
    }

    /// Adds a dot.
    pub fn dot(&mut self, at: [f64; 2], ink: Ink) -> &mut Mark {
        self.add(Form::Dot, [at, at], ink)
    }

    /// Writes a name in the left margin.
    pub fn row(&mut self, y: f64, name: impl Into<String>) {
        self.rows.push((y, name.into()));
    }

    /// Where a point lands when the sketch fills `size` from `corner`. It never lands outside.
    pub(crate) fn project(&self, point: [f64; 2], corner: [f32; 2], size: [f32; 2]) -> [f32; 2] {
        let [from, to] = self.frame;
        let scales = [0, 1]
            .map(|axis| f64::from(size[axis]) / (to[axis] - from[axis]).max(f64::MIN_POSITIVE));
        [0, 1].map(|axis| {
            let scale = if self.is_to_scale {
                scales[0].min(scales[1])
            } else {
                scales[axis]
            };
            let offset =
                (point[axis] - (from[axis] + to[axis]) / 2.0) * scale + f64::from(size[axis]) / 2.0;
            corner[axis] + (offset as f32).max(0.0).min(size[axis])
        })
    }
}
