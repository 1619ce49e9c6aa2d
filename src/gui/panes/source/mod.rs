//! The source, with the selection and the conflict lit. Clicking a line selects what it posted.

mod details;
mod elsewhere;
mod highlights;
mod line;
mod page;
mod syntax;

use std::ops::RangeInclusive;

use egui::{Panel, ScrollArea, Ui};

use self::highlights::Highlights;
use self::line::Rows;
use self::page::Page;
use crate::graph::{Item, label};
use crate::gui::pane_context::PaneContext;
use crate::gui::theme::CHARACTER;
use crate::gui::{menus, widgets};
use crate::model::Model;
use crate::session::Case;
use crate::source::{File, FileId, Language, Span};

/// Blank rows after the last, so that any row can be scrolled to exactly.
const SPARE_ROWS: usize = 2;

#[derive(Default)]
pub struct SourcePane {
    file: Option<FileId>,
    page: Option<Page>,
    /// The last focus that was scrolled to.
    followed: u64,
    /// A focus that was set before the model changed.
    inherited: Option<u64>,
    /// The first row that was in sight.
    top: Option<usize>,
    /// The lines that were in sight.
    in_sight: Option<(FileId, RangeInclusive<u32>)>,
}

/// Where the model's constraints begin.
fn first_posted(model: &Model) -> Option<Span> {
    let origins = (model.space().propagator_ids().take(100)).map(|id| model.space().origin(id));
    origins
        .filter_map(|origin| model.sources.span_in_item(origin))
        .min()
}

impl SourcePane {
    /// The pane for `case`, a changed version of `before`. It stays where it was in the text.
    pub fn carried_over(self, before: &Model, case: &Case) -> Self {
        let name = self.file.map(|id| before.sources.file(id).name());
        let mut files = case.model.sources.files();
        Self {
            file: files.find_map(|(id, file)| (Some(file.name()) == name).then_some(id)),
            page: None,
            followed: case.focus.revision,
            inherited: Some(case.focus.revision),
            top: self.top,
            in_sight: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut PaneContext) {
        let (case, sources) = (cx.case, &cx.case.model.sources);
        let mut target = (case.focus.span).filter(|_| {
            std::mem::replace(&mut self.followed, case.focus.revision) != case.focus.revision
        });
        if self.file.is_none() {
            target = target.or_else(|| first_posted(&case.model));
        }
        // Where another file was scrolled to is not known.
        let is_elsewhere = target.is_some_and(|span| Some(span.file) != self.file);
        self.top = self.top.filter(|_| !is_elsewhere);
        self.file = target
            .map(|span| span.file)
            .or(self.file)
            .or_else(|| sources.files().next().map(|(id, _)| id));
        let file = self.file;
        target = file.and_then(|id| self.header(ui, cx, id)).or(target);
        if !case.notes.selection.is_empty() {
            let tallest = ui.available_height() * 0.6;
            Panel::bottom("selection")
                .frame(egui::Frame::NONE.fill(cx.palette.surface))
                .resizable(true)
                .default_size(112.0)
                .size_range(tallest.min(60.0)..=tallest)
                .show(ui, |ui| details::show(ui, cx));
        }
        match file.map(|id| (id, sources.file(id))) {
            None => widgets::empty(ui, "This model has no source", "", |_| {}),
            Some((id, file)) if file.text().is_some() => self.text(ui, cx, id, target),
            Some((_, file)) => {
                let name = label::file_name(file.name());
                let cause = if file.is_library() {
                    "It belongs to a library."
                } else {
                    "It was not found where the model says that it is."
                };
                widgets::empty(
                    ui,
                    &format!("The text of {name} is not at hand"),
                    cause,
                    |_| {},
                );
            }
        }
    }

    /// Shows a file, and scrolls to `target` if that is not well in sight.
    fn text(&mut self, ui: &mut Ui, cx: &mut PaneContext, id: FileId, target: Option<Span>) {
        let (case, file) = (cx.case, cx.case.model.sources.file(id));
        let lines = file.position(usize::MAX).line;
        let gutter = (lines.max(10).ilog10() + 1) as f32 * CHARACTER + 24.0;
        let columns = (((ui.available_width() - gutter - 14.0) / CHARACTER) as usize).max(16);
        let old = (self.page).take_if(|page| page.file != id || page.columns != columns);
        let page = &*(self.page).get_or_insert_with(|| Page::new(id, file, columns));
        let count = page.row_count();
        let mut area = (ScrollArea::vertical().id_salt(file.name()))
            .auto_shrink(false)
            .min_scrolled_height(0.0);
        // When the lines are broken anew, the same one stays at the top.
        if let Some((old, top)) = old.filter(|old| old.file == id).zip(self.top)
            && top < old.row_count()
        {
            let top = self.top.insert(page.row_of(old.row(file, top).line));
            area = area.vertical_scroll_offset(*top as f32 * line::HEIGHT);
        }
        let room = (ui.available_height() / line::HEIGHT) as usize + 1;
        let has_selection = !case.notes.selection.is_empty();
        // The first member of a conflict goes to the top, to leave room for the others.
        let is_conflict = case.conflicts.shown().is_some() && !has_selection;
        if let Some(row) = target.map(|span| page.row_of(span.start.line))
            && (is_conflict
                || self
                    .top
                    .is_none_or(|top| row < top || row > top + room * 2 / 3))
        {
            let top = row.saturating_sub(if is_conflict { 2 } else { room / 5 });
            let top = top.min((count + SPARE_ROWS).saturating_sub(room));
            area = area.vertical_scroll_offset(top as f32 * line::HEIGHT);
        }
        let focus = (case.focus.span)
            .filter(|_| has_selection || self.inherited != Some(case.focus.revision));
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(ui, line::HEIGHT, count + SPARE_ROWS, |ui, range| {
            self.top = Some(range.start);
            let shown: Vec<_> = (range.start..range.end.min(count))
                .map(|index| page.row(file, index))
                .collect();
            let Some((first, last)) = shown.first().zip(shown.last()) else {
                return;
            };
            // The last row is at most partly in sight.
            let end = last.line - u32::from(last.starts_line && range.end <= count);
            let in_sight = Some((id, first.line..=end));
            if std::mem::replace(&mut self.in_sight, in_sight.clone()) != in_sight {
                ui.ctx().request_repaint();
            }
            let highlights = Highlights::new(case, focus, id, first.line..=last.line);
            let rows = Rows {
                page,
                file,
                highlights,
                gutter,
            };
            shown.iter().for_each(|row| rows.show(ui, cx, row));
        });
    }

    /// Gives a place that the user wants to scroll to.
    fn header(&mut self, ui: &mut Ui, cx: &mut PaneContext, id: FileId) -> Option<Span> {
        let (case, sources) = (cx.case, &cx.case.model.sources);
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
                            ui.selectable_value(&mut self.file, Some(other), name(file))
                                .on_hover_text(file.name());
                        }
                    });
            } else {
                ui.label(name(sources.file(id)))
                    .on_hover_text(sources.file(id).name());
            }
            let line = |item: &Item| match *item {
                Item::Line(file, line) if file == id => Some(line),
                _ => None,
            };
            let line = case.notes.selection.last().and_then(line).unwrap_or(1);
            let focus = case.focus.span.filter(|span| span.file == id);
            let at = focus.map_or((line, 1).into(), |span| span.start);
            menus::editor(ui, cx, id, at);
            let (_, lines) = self.in_sight.as_ref().filter(|shown| shown.0 == id)?;
            elsewhere::show(ui, cx, id, lines)
        })
    }
}
