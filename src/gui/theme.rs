//! Every colour and font, for the light and the dark theme.

use egui::{
    Color32, Context, CornerRadius, FontDefinitions, FontFamily, FontId, Stroke, Style, TextStyle,
    Theme, Ui, vec2,
};

use crate::graph::Node;
use crate::session::Figure;

/// A strong colour for lines and text, and a soft one to go behind them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tone {
    pub line: Color32,
    pub fill: Color32,
}

pub(super) struct Palette {
    /// Behind the bars and the tabs.
    pub chrome: Color32,
    /// Behind the panes.
    pub surface: Color32,
    /// Behind buttons, stripes and cells.
    pub raised: Color32,
    pub border: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub edge: Color32,
    pub selection: Tone,
    pub failure: Tone,
    pub conflict: Tone,
    pub solution: Tone,
    pub propagator: Tone,
    pub variable: Tone,
    pub procedure: Tone,
    pub heat: Color32,
    pub best: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const fn tone(line: u32, fill: u32) -> Tone {
    Tone {
        line: rgb(line),
        fill: rgb(fill),
    }
}

const LIGHT: Palette = Palette {
    chrome: rgb(0xeef0f4),
    surface: rgb(0xffffff),
    raised: rgb(0xf3f5f8),
    border: rgb(0xd7dbe3),
    text: rgb(0x161a22),
    weak: rgb(0x596273),
    edge: rgb(0xa3aab6),
    selection: tone(0x1f62d9, 0xd6e5ff),
    failure: tone(0xcf2f2a, 0xfce1df),
    conflict: tone(0xb86a00, 0xfdeecd),
    solution: tone(0x1a8f4e, 0xdcf4e5),
    propagator: tone(0x5276bf, 0xecf2fd),
    variable: tone(0x23836e, 0xe6f5f1),
    procedure: tone(0x7654c4, 0xefeafb),
    heat: rgb(0xd9368b),
    best: rgb(0xee8a12),
};

const DARK: Palette = Palette {
    chrome: rgb(0x14161b),
    surface: rgb(0x1c1f26),
    raised: rgb(0x252932),
    border: rgb(0x333945),
    text: rgb(0xe4e7ee),
    weak: rgb(0x9aa3b3),
    edge: rgb(0x5b6474),
    selection: tone(0x6ea8ff, 0x24406b),
    failure: tone(0xf2645d, 0x4a2427),
    conflict: tone(0xf0b04a, 0x453619),
    solution: tone(0x45c47f, 0x1c3b2b),
    propagator: tone(0x7396dc, 0x232d42),
    variable: tone(0x55bba3, 0x1d3333),
    procedure: tone(0xb096f0, 0x2f294a),
    heat: rgb(0xf062ab),
    best: rgb(0xffa133),
};

impl Palette {
    pub fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode {
            &DARK
        } else {
            &LIGHT
        }
    }

    /// For what is entailed, fixed or otherwise done with.
    pub fn faded(&self, tone: Tone) -> Tone {
        Tone {
            line: self.border.lerp_to_gamma(tone.line, 0.45),
            fill: self.surface,
        }
    }

    /// Gist's colours.
    pub fn figure(&self, figure: Figure) -> Color32 {
        match figure {
            Figure::Choice | Figure::OpenSubtree => self.selection.line,
            Figure::Failed | Figure::FailedSubtree => self.failure.line,
            Figure::Solution | Figure::SolvedSubtree => self.solution.line,
            Figure::Best => self.best,
            Figure::Unexplored => Color32::WHITE,
            Figure::Skipped | Figure::AbandonedSubtree => self.edge,
        }
    }

    fn apply(&self, style: &mut Style) {
        let sizes = [
            (TextStyle::Small, 11.5),
            (TextStyle::Body, 13.5),
            (TextStyle::Button, 13.5),
            (TextStyle::Heading, 16.0),
        ];
        style
            .text_styles
            .extend(sizes.map(|(kind, size)| (kind, FontId::proportional(size))));
        style.text_styles.insert(TextStyle::Monospace, CODE);
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        // A scroll bar is the only sign that a pane has more.
        style.spacing.scroll.dormant_handle_opacity = 0.3;
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        (
            visuals.panel_fill,
            visuals.window_fill,
            visuals.extreme_bg_color,
        ) = (self.surface, self.surface, self.raised);
        (
            visuals.faint_bg_color,
            visuals.code_bg_color,
            visuals.hyperlink_color,
        ) = (self.raised, self.raised, self.selection.line);
        (
            visuals.warn_fg_color,
            visuals.error_fg_color,
            visuals.weak_text_color,
        ) = (self.conflict.line, self.failure.line, Some(self.weak));
        if !visuals.dark_mode {
            // The proportional font is a light one, and is thin on white.
            visuals.text_options.color_transfer_function =
                egui::epaint::FontColorTransferFunction::Gamma(0.72);
        }
        visuals.window_stroke = Stroke::new(1.0, self.border);
        visuals.selection.bg_fill = self.selection.fill;
        visuals.selection.stroke = Stroke::new(1.0, self.text);
        let widgets = &mut visuals.widgets;
        let soft = self.raised.lerp_to_gamma(self.border, 0.45);
        let states = [
            (&mut widgets.noninteractive, self.surface),
            (&mut widgets.inactive, soft),
            (&mut widgets.hovered, self.border),
            (&mut widgets.active, self.selection.fill),
            (&mut widgets.open, self.border),
        ];
        for (state, fill) in states {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, self.text);
            (state.corner_radius, state.expansion, state.bg_stroke) =
                (CornerRadius::same(4), 0.0, Stroke::NONE);
        }
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, self.border);
    }
}

/// The font of source text, names and values.
pub(super) const CODE: FontId = FontId::monospace(CODE_SIZE);
const CODE_SIZE: f32 = 12.0;
/// The width of a character of [`CODE`].
pub(super) const CHARACTER: f32 = CODE_SIZE * Node::ADVANCE;

/// Text in a zoomed picture, unless that is too small to read. Few sizes keep the glyph cache small.
pub(super) fn zoomed_font(size: f32, zoom: f32) -> Option<FontId> {
    Some((size * zoom * 2.0).floor() / 2.0)
        .filter(|&size| size >= 5.0)
        .map(FontId::monospace)
}

pub(super) fn install(context: &Context) {
    // The proportional font has no ∈, ⊆ or →, and the monospace font does.
    let mut fonts = FontDefinitions::default();
    let monospace = fonts.families[&FontFamily::Monospace][0].clone();
    fonts
        .families
        .entry(FontFamily::Proportional)
        .or_default()
        .insert(1, monospace);
    context.set_fonts(fonts);
    context.style_mut_of(Theme::Light, |style| LIGHT.apply(style));
    context.style_mut_of(Theme::Dark, |style| DARK.apply(style));
}
