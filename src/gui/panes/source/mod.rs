//! The source, with the selection and the conflict lit. Clicking a line selects what it posted.

mod details;
mod highlight;
mod page;

use std::ops::Range;

use egui::text::CCursor;
use egui::{Align, Align2, Color32, Panel, Rect, ScrollArea, Sense, Ui, pos2, vec2};

use self::page::{Page, Row};
use crate::graph::{Item, label};
use crate::gui::desk::{Desk, Request};
use crate::gui::theme::CODE;
use crate::gui::widgets;
use crate::session::{Case, Profile};
use crate::source::{File, FileId, Language, Span};

const LINE_HEIGHT: f32 = 17.0;
/// Blank rows after the last, so that any row can be scrolled to exactly.
const SPARE_ROWS: usize = 2;
/// Of a larger conflict, only this many places are lit.
const MOST_LIT: usize = 2000;

#[derive(Default)]
pub struct SourcePane {
    file: Option<FileId>,
    page: Option<Page>,
    /// The last focus that was scrolled to.
    followed: u64,
    /// The rows that were in sight.
    in_sight: Range<usize>,
}

/// The bytes of one file to light.
struct Lights {
    focus: Option<Range<usize>>,
    is_failed: bool,
    conflict: Vec<Range<usize>>,
    declarations: Vec<Range<usize>>,
}

impl Lights {
    fn new(case: &Case, file: FileId) -> Self {
        let bytes = |span: Span| {
            case.model
                .sources
                .byte_range(span)
                .filter(|_| span.file == file)
        };
        let conflict = case.conflicts.shown();
        let members = conflict
            .iter()
            .flat_map(|conflict| &conflict.members)
            .flat_map(|member| member.span.iter().chain(member.inner.last()));
        let culprit = case
            .inspection()
            .and_then(|inspection| inspection.network.culprit())
            .map(Item::Propagator);
        Self {
            focus: case.focus.0.and_then(bytes),
            is_failed: culprit.is_some_and(|culprit| {
                case.notes.selection == [culprit] && case.span(culprit) == case.focus.0
            }),
            conflict: members.take(MOST_LIT).copied().filter_map(bytes).collect(),
            declarations: conflict
                .iter()
                .flat_map(|conflict| &conflict.declarations)
                .take(MOST_LIT)
                .filter_map(|it| bytes(it.span))
                .collect(),
        }
    }
}

impl SourcePane {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (case, sources) = (desk.case, &desk.case.model.sources);
        let mut target = case
            .focus
            .0
            .filter(|_| std::mem::replace(&mut self.followed, case.focus.1) != case.focus.1);
        let first_posted = || {
            case.model
                .space()
                .propagator_ids()
                .take(100)
                .filter_map(|id| sources.span_in_item(case.model.space().origin(id)))
                .min()
        };
        if self.file.is_none() {
            target = target.or_else(first_posted);
        }
        self.file = target
            .map(|span| span.file)
            .or(self.file)
            .or_else(|| sources.files().next().map(|(id, _)| id));
        if !case.notes.selection.is_empty() {
            let panel = Panel::bottom("selection")
                .frame(egui::Frame::NONE.fill(desk.palette.surface))
                .resizable(true);
            panel
                .default_size(138.0)
                .size_range(60.0..=(ui.available_height() * 0.7).max(60.0))
                .show(ui, |ui| details::show(ui, desk));
        }
        let Some(id) = self.file else {
            return widgets::empty(ui, "This model has no source", "", |_| {});
        };
        self.header(ui, desk, id);
        let file = sources.file(id);
        if file.text().is_none() {
            let cause = if file.is_library() {
                "It belongs to a library."
            } else {
                "It was not found where the model says that it is."
            };
            return widgets::empty(
                ui,
                &format!(
                    "The text of {} is not at hand",
                    label::file_name(file.name())
                ),
                cause,
                |_| {},
            );
        }

        let character = ui.fonts_mut(|fonts| fonts.glyph_width(&CODE, '0'));
        let digits = self
            .page
            .as_ref()
            .map_or(2, |page| page.lines.max(10).ilog10() + 1);
        let gutter = digits as f32 * character + 24.0;
        let columns = (((ui.available_width() - gutter - 14.0) / character) as usize).max(16);
        self.page
            .take_if(|page| page.file != id || page.columns != columns);
        let page = self
            .page
            .get_or_insert_with(|| Page::new(id, file, columns));
        let mut area = ScrollArea::vertical().id_salt(id).auto_shrink(false);
        let room = (ui.available_height() / LINE_HEIGHT) as usize + 1;
        // The first member of a conflict goes to the top, to leave room for the others.
        let is_conflict = case.conflicts.shown().is_some() && case.notes.selection.is_empty();
        if let Some(row) = target
            .map(|span| page.row_of(span.start.line))
            .filter(|&row| {
                is_conflict || row < self.in_sight.start || row > self.in_sight.start + room * 2 / 3
            })
        {
            area = area.vertical_scroll_offset(
                row.saturating_sub(if is_conflict { 2 } else { room / 5 })
                    .min((page.row_count() + SPARE_ROWS).saturating_sub(room))
                    as f32
                    * LINE_HEIGHT,
            );
        }
        let (lights, heat) = (Lights::new(case, id), Heat::new(case));
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(
            ui,
            LINE_HEIGHT,
            page.row_count() + SPARE_ROWS,
            |ui, range| {
                self.in_sight = range.clone();
                range
                    .take_while(|&index| index < page.row_count())
                    .for_each(|index| {
                        row(
                            ui,
                            desk,
                            (page, file),
                            &page.row(file, index),
                            gutter,
                            &lights,
                            heat,
                        )
                    });
            },
        );
    }

    fn header(&mut self, ui: &mut Ui, desk: &mut Desk, id: FileId) {
        let (case, sources) = (desk.case, &desk.case.model.sources);
        widgets::toolbar(ui, |ui| {
            let name = |file: &File| label::shorten(label::file_name(file.name()), 36);
            let posts = |file: FileId| {
                case.outline()
                    .is_some_and(|outline| outline.posting_files.contains(&file))
            };
            let is_users = |file: &File| !file.is_library() && file.path().is_some();
            let choices = || {
                sources.files().filter(|(other, file)| {
                    *other == id
                        || file.text().is_some()
                            && (posts(*other)
                                || is_users(file)
                                || file.language() == Language::FlatZinc)
                })
            };
            if choices().nth(1).is_some() {
                egui::ComboBox::from_id_salt("file")
                    .selected_text(name(sources.file(id)))
                    .show_ui(ui, |ui| {
                        for (other, file) in choices() {
                            if ui
                                .selectable_value(&mut self.file, Some(other), name(file))
                                .on_hover_text(file.name())
                                .changed()
                            {
                                self.in_sight = 0..0;
                            }
                        }
                    });
            } else {
                ui.label(name(sources.file(id)))
                    .on_hover_text(sources.file(id).name());
            }
            if sources.file(id).path().is_some() {
                let line = case
                    .notes
                    .selection
                    .iter()
                    .rev()
                    .find_map(|item| match *item {
                        Item::Line(file, line) if file == id => Some(line),
                        _ => None,
                    });
                let start = (line.unwrap_or(1), 1);
                desk.button(
                    ui,
                    "Open in editor",
                    Request::Edit(
                        case.focus
                            .0
                            .filter(|span| span.file == id)
                            .unwrap_or(Span::new(id, start, start)),
                    ),
                );
            }
        });
    }
}

/// The profile as the gutter shows it, with the cost of its dearest line.
#[derive(Clone, Copy)]
struct Heat<'a> {
    profile: &'a Profile,
    measure: crate::session::Measure,
    dearest: u64,
}

impl<'a> Heat<'a> {
    fn new(case: &'a Case) -> Option<Self> {
        let (profile, measure) = (case.profile.as_deref()?, case.notes.heat?);
        Some(Self {
            profile,
            measure,
            dearest: profile
                .by_line
                .iter()
                .map(|row| row.cost.of(measure))
                .max()?,
        })
    }

    /// A line's cost, from 0 to 1.
    fn of(self, line: Item) -> Option<f32> {
        let index = self
            .profile
            .by_line
            .binary_search_by_key(&line, |row| row.item)
            .ok()?;
        Some(self.profile.by_line[index].cost.of(self.measure) as f32 / self.dearest.max(1) as f32)
    }
}

fn row(
    ui: &mut Ui,
    desk: &mut Desk,
    (page, file): (&Page, &File),
    row: &Row,
    gutter: f32,
    lights: &Lights,
    heat: Option<Heat>,
) {
    let (palette, item, text) = (
        desk.palette,
        Item::Line(page.file, row.line),
        file.text().unwrap_or_default(),
    );
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), LINE_HEIGHT), Sense::CLICK);
    let painter = ui.painter();
    if desk.is_selected(item) || response.hovered() {
        painter.rect_filled(
            rect,
            0,
            if desk.is_selected(item) {
                palette.selection.fill
            } else {
                palette.raised
            },
        );
    }
    let galley = painter.layout_job(page.coloured(file, row, palette));
    let left = rect.left() + gutter + row.inset as f32 * CODE.size * crate::graph::Node::ADVANCE;
    let x = |byte: usize| {
        left + galley
            .pos_from_cursor(CCursor::new(text[row.bytes.start..byte].chars().count()))
            .left()
    };
    let ink = row.bytes.end - text[row.bytes.clone()].trim_start().len();
    let stretch = |bytes: &Range<usize>| {
        let (from, to) = (bytes.start.max(ink), bytes.end.min(row.bytes.end));
        (from < to)
            .then(|| Rect::from_x_y_ranges(x(from) - 1.0..=x(to) + 1.0, rect.y_range().shrink(0.5)))
    };
    let light = |stretch: Rect, fill: Color32, line: Color32| {
        painter.rect_filled(stretch, 2, fill);
        painter.rect_filled(stretch.with_min_y(stretch.bottom() - 1.5), 0, line);
    };
    let line = file.line_range(row.line).unwrap_or_default();
    let touches = |bytes: &Range<usize>| bytes.start < line.end && line.start < bytes.end;
    let is_blamed = lights.conflict.iter().any(touches);
    for stretch in lights.declarations.iter().filter_map(stretch) {
        light(
            stretch,
            Color32::TRANSPARENT,
            palette.conflict.line.gamma_multiply(0.4),
        );
    }
    for stretch in lights.conflict.iter().filter_map(stretch) {
        light(stretch, palette.conflict.fill, palette.conflict.line);
    }
    // Where the focus is the conflict itself, it stays in the conflict's colour until something is selected.
    let focus = lights
        .focus
        .as_ref()
        .and_then(stretch)
        .filter(|_| !is_blamed || !desk.case.notes.selection.is_empty());
    if let Some(stretch) = focus {
        let tone = if lights.is_failed {
            palette.failure
        } else {
            palette.selection
        };
        light(stretch, tone.fill, tone.line);
    }
    painter.galley(
        pos2(left, rect.center().y - galley.size().y / 2.0),
        galley.clone(),
        palette.text,
    );

    let margin = rect.with_max_x(rect.left() + gutter - 8.0);
    if is_blamed {
        painter.rect_filled(
            margin.with_max_x(margin.left() + 3.0),
            0,
            palette.conflict.line,
        );
    }
    if row.starts_line {
        if let Some(heat) = heat
            .and_then(|heat| heat.of(item))
            .filter(|&heat| heat > 0.0)
        {
            painter.rect_filled(
                margin
                    .shrink2(vec2(0.0, 1.0))
                    .with_min_x(margin.left() + 5.0),
                2,
                palette.heat.gamma_multiply(0.1 + 0.6 * heat),
            );
        }
        let posts = desk
            .case
            .outline()
            .is_some_and(|outline| outline.posting_lines.contains(&(page.file, row.line)));
        painter.text(
            margin.right_center() - vec2(3.0, 0.0),
            Align2([Align::Max, Align::Center]),
            row.line,
            egui::FontId::monospace(11.0),
            if posts { palette.text } else { palette.edge },
        );
        let remarks = [
            (is_blamed, ", in the conflict"),
            (lights.focus.as_ref().is_some_and(touches), ", lit"),
        ]
        .into_iter()
        .filter(|remark| remark.0);
        widgets::name(&response, || {
            format!(
                "Line {}{}: {}",
                row.line,
                remarks.clone().map(|remark| remark.1).collect::<String>(),
                label::shorten(&text[line.clone()], 200)
            )
        });
    }

    desk.bind(ui, &response, item);
}
