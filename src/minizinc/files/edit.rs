//! Changes to a private copy of a project. The user's files stay as they are.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Project;
use crate::minizinc::syntax::{ItemKind, parse_expression, tokens};
use crate::source::Diagnostic;

/// New text for some bytes of a file. Each `-D` counts as a file after the project's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Edit {
    pub file: usize,
    pub bytes: Range<usize>,
    pub text: String,
}

/// An edit that the user is trying out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Amendment {
    /// What to call it, such as `deadline 11 → 14`.
    pub(crate) title: String,
    /// The edits that take it back.
    pub(crate) undoing: Vec<Edit>,
}

impl Project {
    pub(crate) fn text_of(&self, file: usize) -> &str {
        let definition = || {
            self.definitions
                .get(file - self.files.len())
                .map_or("", |it| it)
        };
        self.files.get(file).map_or_else(definition, |it| &it.text)
    }

    /// A copy with these `edits`, and the edits that take them back. One that overlaps an earlier
    /// one, or does not fit the text, is left out.
    fn with_edits(&self, edits: &[Edit]) -> (Self, Vec<Edit>) {
        let (mut edits, mut undoing) = (Vec::from_iter(edits), Vec::new());
        edits.sort_by_key(|it| (it.bytes.start, it.bytes.end));
        let mut texts =
            Vec::from_iter((0..self.files.len() + self.definitions.len()).map(|file| {
                let (old, mut new, mut done) = (self.text_of(file), String::new(), 0);
                for edit in edits.iter().filter(|it| it.file == file) {
                    let Some((kept, replaced)) = old
                        .get(done..edit.bytes.start)
                        .zip(old.get(edit.bytes.clone()))
                    else {
                        continue;
                    };
                    new += kept;
                    undoing.push(Edit {
                        file,
                        bytes: new.len()..new.len() + edit.text.len(),
                        text: replaced.into(),
                    });
                    new += &edit.text;
                    done = edit.bytes.end;
                }
                new + &old[done..]
            }));
        let definitions = texts.split_off(self.files.len());
        (
            Self {
                definitions,
                ..self.with_texts(texts)
            },
            undoing,
        )
    }

    pub(crate) fn edited(&self, edits: &[Edit]) -> Self {
        self.with_edits(edits).0
    }

    /// A copy with these `edits`, which remembers them under this `title`.
    pub(crate) fn amended(&self, title: &str, edits: &[Edit]) -> Self {
        let (mut project, undoing) = self.with_edits(edits);
        project.amendments.push(Amendment {
            title: title.into(),
            undoing,
        });
        project.checker.clone_from(&self.checker);
        project
    }

    /// The project as it was after the first `count` of its amendments.
    pub(crate) fn as_after(&self, count: usize) -> Self {
        let later = self.amendments.iter().skip(count).rev();
        let mut project = later.fold(self.clone(), |project, it| project.edited(&it.undoing));
        project.amendments.truncate(count);
        project.checker.clone_from(&self.checker);
        project
    }

    /// The edit that adds `items` on a new line at the end of the model.
    pub(crate) fn addition(&self, items: &str) -> Edit {
        let text = self.text_of(0);
        let lacks_semicolon = tokens(text).last().is_some_and(|it| it.text != ";");
        let start = if text.is_empty() || text.ends_with('\n') {
            ""
        } else {
            "\n"
        };
        Edit {
            file: 0,
            bytes: text.len()..text.len(),
            text: format!(
                "{start}{}{items}\n",
                if lacks_semicolon { "; " } else { "" }
            ),
        }
    }

    /// The edit that adds a `condition` which the user has typed.
    pub(crate) fn demanding(&self, condition: &str) -> Result<Edit, Diagnostic> {
        let condition = condition.trim().trim_end_matches(';');
        let words = Vec::from_iter(tokens(condition));
        let Some(expr) = parse_expression(condition, &words) else {
            let error = Diagnostic::error(format!(
                "`{}` is not a MiniZinc expression",
                condition.escape_debug()
            ));
            return Err(error.with_help("give one condition, such as `x[3] = 5`"));
        };
        Ok(self.addition(&format!(
            "constraint {}; % not in your file",
            &condition[expr.bytes]
        )))
    }

    /// The text of the objective, and the bytes from `satisfy`, `minimize` or `maximize` to the end of that.
    pub(crate) fn goal(&self) -> Option<(usize, Range<usize>, Option<&str>)> {
        let (file, item) = self.items().find(|it| it.1.kind == ItemKind::Solve)?;
        let text = self.text_of(file);
        let keyword = tokens(&text[item.bytes.clone()])
            .find(|it| matches!(it.text, "satisfy" | "minimize" | "maximize"))?;
        let (start, end) = (
            item.bytes.start + keyword.bytes.start,
            item.bytes.start + keyword.bytes.end,
        );
        Some((
            file,
            start..item.body.as_ref().map_or(end, |it| it.bytes.end),
            item.body.as_ref().map(|it| &text[it.bytes.clone()]),
        ))
    }

    pub(crate) fn has_output_item(&self) -> bool {
        self.items().any(|it| it.1.kind == ItemKind::Output)
    }

    /// How `changed` differs from this project, as `patch` takes it.
    pub(crate) fn diff(&self, changed: &Self) -> String {
        let of_file = |file: usize| {
            let name = self.files.get(file).map_or("-D", |it| &it.name);
            let diff = similar::TextDiff::from_lines(self.text_of(file), changed.text_of(file));
            diff.unified_diff()
                .context_radius(2)
                .header(name, name)
                .to_string()
        };
        (0..self.files.len() + self.definitions.len())
            .map(of_file)
            .collect()
    }
}
