//! A flattened model as a saved session holds it. `docs/sessions.md` describes each field.
//!
//! Paths are written relative to the session, and the compiler's names for files are replaced. So a
//! session can move together with its model.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::driver::Trace;
use super::files::{Role, absolute};
use super::flattened::SourceFile;
use super::naming::Enums;
use super::rewriting::{Aim, Piece, Plan, Rewriting, Rewritten, Site, Text};
use super::{Flattened, Input, Project, Purpose, UserFile};
use crate::source::{Diagnostic, File, Packed, Place, Position};

/// What is wrong with a part of the file.
type Flaw = &'static str;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct StoredModel {
    name: String,
    /// The way from the session's folder to the one that all other paths start from.
    folder: String,
    /// Empty if FlatZinc was opened.
    files: Vec<StoredFile>,
    definitions: Vec<String>,
    include_folders: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    checker: Option<StoredFile>,
    /// Symbolic links that are included, each with its target.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    links: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    amendments: Vec<super::Amendment>,
    /// The other files that the paths in the FlatZinc name.
    sources: Vec<StoredSource>,
    flattened: Compilation,
    rewritings: Vec<StoredRewriting>,
}

/// A [`Rewriting`] with its [`Plan`] and its compilation. Its text is held too, so that a release
/// which would write that otherwise can still use it.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredRewriting {
    /// `Guarded` or `Variant`, for explaining; `SwitchedOff`, for the model that the window showed.
    aim: Aim,
    /// The constraint items that are left out, counted from 0 through all files.
    dropped: Vec<usize>,
    /// Those that are left as they are. The rest are guarded.
    plain: Vec<usize>,
    /// Whether their instances are guarded too.
    by_instance: bool,
    /// For each file, pieces of new text, each with the bytes of the original that follow it.
    texts: Vec<Vec<(String, usize, usize)>>,
    /// A file, its bytes, the item that they are the body of, and whether they are a call.
    sites: Vec<(usize, usize, usize, Option<usize>, bool)>,
    /// In it, `investigator_selects(b, site)` under a `->` marks `b` as the Boolean of a guard.
    flattened: Compilation,
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredFile {
    name: String,
    path: String,
    role: Role,
    text: Arc<str>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredSource {
    name: String,
    library: bool,
    text: Option<Packed>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Compilation {
    /// What the paths call each file, with its position in `sources` unless it is the project's.
    keys: Vec<(String, Option<usize>)>,
    enums: Enums,
    collapse: Option<String>,
    warnings: Vec<Warning>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    traces: Vec<Trace>,
    flatzinc: Packed,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Warning {
    message: String,
    /// The file's name, then line and column of the first and the last character.
    place: Option<(String, u32, u32, u32, u32)>,
    notes: Vec<String>,
    help: Option<String>,
}

/// The way from the folder `from` to `to`, with `/` between its parts. Both are absolute.
fn way(from: &Path, to: &Path) -> String {
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(ours, theirs)| ours == theirs).count();
    if shared == 0 {
        return to.to_string_lossy().into_owned();
    }
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(to.components().skip(shared));
    let parts: Vec<_> = parts.map(|it| it.as_os_str().to_string_lossy()).collect();
    parts.join("/")
}

impl StoredModel {
    /// `flattened`, for a session in the folder `home`.
    pub fn new(flattened: &Flattened, home: &Path) -> Self {
        let mut stored = Self {
            name: flattened.name.clone(),
            ..Self::default()
        };
        let (mut sources, project) = (Vec::new(), flattened.project());
        let own = project.map_or(0, |project| project.files().len());
        stored.flattened = Compilation::new(flattened, own, &mut sources);
        if let Some(project) = project {
            stored.add_project(project, home);
            let rewritten = project.cache.compilations().clone();
            // One without paths has a large model, and loops that this format does not hold.
            stored.rewritings = (rewritten.iter().filter(|it| it.rewriting.plan.has_paths))
                .map(|rewritten| StoredRewriting::new(rewritten, &mut sources))
                .collect();
        }
        stored.sources = (sources.into_iter())
            .map(|source| StoredSource {
                name: source.name,
                library: source.library,
                text: source.text.map(|text| Packed::new(&*text)),
            })
            .collect();
        stored
    }

    /// As `example:NAME`. The text of MiniZinc's library is not ours to hand on, and is left out.
    #[cfg(feature = "internals")]
    pub fn into_example(mut self, name: &str) -> Self {
        self.name = format!("example:{name}");
        self.sources.iter_mut().for_each(|it| it.text = None);
        self
    }

    fn add_project(&mut self, project: &Project, home: &Path) {
        let folders = || {
            let parents = project.files().iter().filter_map(|file| file.path.parent());
            parents.chain(project.include_folders.iter().map(PathBuf::as_path))
        };
        let common = (folders().next().into_iter().flat_map(Path::ancestors))
            .find(|above| folders().all(|folder| folder.starts_with(above)))
            .unwrap_or(Path::new(""));
        self.folder = way(&absolute(home), common);
        let stored = |file: &UserFile| StoredFile {
            name: file.name.clone(),
            path: way(common, &file.path),
            role: file.role,
            text: file.text.clone(),
        };
        self.files = project.files().iter().map(stored).collect();
        self.checker = project.checker.as_ref().map(stored);
        self.links = (project.links.iter())
            .map(|it| (way(common, &it.0), way(common, &it.1)))
            .collect();
        self.definitions.clone_from(&project.definitions);
        self.amendments.clone_from(&project.amendments);
        let included = project.include_folders.iter();
        self.include_folders = included.map(|folder| way(common, folder)).collect();
    }

    /// The model, from a session in the folder `home`. It has no `output` item, which would take
    /// the compiler to run.
    pub fn restore(&self, home: &Path) -> Result<Flattened, Flaw> {
        let place = |path: &String| absolute(&home.join(&self.folder).join(path));
        let file = |file: &StoredFile| {
            UserFile::new(
                file.name.clone(),
                place(&file.path),
                file.text.clone(),
                file.role,
            )
        };
        let project = Project {
            files: self.files.iter().map(file).collect(),
            definitions: self.definitions.clone(),
            include_folders: self.include_folders.iter().map(place).collect(),
            checker: self.checker.as_ref().map(file),
            links: self
                .links
                .iter()
                .map(|it| (place(&it.0), place(&it.1)))
                .collect(),
            amendments: self.amendments.clone(),
            cache: Arc::default(),
        };
        let mut sources = Vec::new();
        for source in &self.sources {
            let text = source.text.as_ref().map(Packed::text).transpose()?;
            sources.push(SourceFile {
                name: source.name.clone(),
                text: text.map(Arc::from),
                library: source.library,
                ..SourceFile::named("")
            });
        }
        for stored in &self.rewritings {
            let rewritten = stored.restore(&self.name, &project, &sources)?;
            project.cache.compilations().push(rewritten.into());
        }
        let mut flattened = self
            .flattened
            .restore(&self.name, project.files(), &sources)?;
        flattened.project = (!self.files.is_empty()).then_some(project);
        Ok(flattened)
    }
}

impl StoredRewriting {
    fn new(
        Rewritten {
            rewriting,
            flattened,
        }: &Rewritten,
        sources: &mut Vec<SourceFile>,
    ) -> Self {
        let Plan {
            aim,
            dropped,
            plain,
            by_instance,
            ..
        } = rewriting.plan.clone();
        let piece = |it: &Piece| (it.added.clone(), it.copied.start, it.copied.end);
        Self {
            aim,
            dropped,
            plain,
            by_instance,
            texts: (rewriting.texts.iter())
                .map(|text| text.pieces.iter().map(piece).collect())
                .collect(),
            sites: (rewriting.sites.iter())
                .map(|it| (it.file, it.bytes.start, it.bytes.end, it.item, it.is_call))
                .collect(),
            flattened: Compilation::new(flattened, rewriting.texts.len(), sources),
        }
    }

    fn restore(
        &self,
        name: &str,
        original: &Project,
        sources: &[SourceFile],
    ) -> Result<Rewritten, Flaw> {
        const MISFIT: Flaw = "a rewriting of it does not fit its text";
        let mut texts = Vec::new();
        for (pieces, file) in self.texts.iter().zip(original.files()) {
            let mut text = Text::default();
            for (added, start, end) in pieces {
                file.text.get(*start..*end).ok_or(MISFIT)?;
                text.push(added.clone(), *start..*end);
            }
            texts.push(text);
        }
        let mut sites = Vec::new();
        for &(file, start, end, item, is_call) in &self.sites {
            let guarded = original
                .files()
                .get(file)
                .and_then(|it| it.text.get(start..end));
            guarded.filter(|text| !text.is_empty()).ok_or(MISFIT)?;
            sites.push(Site {
                file,
                bytes: start..end,
                item,
                is_call,
                loops: Vec::new(),
            });
        }
        if texts.len() < original.files().len() {
            return Err(MISFIT);
        }
        let plan = Plan {
            dropped: self.dropped.clone(),
            aim: self.aim,
            plain: self.plain.clone(),
            by_instance: self.by_instance,
            has_paths: true,
        };
        let rewriting = Rewriting { plan, texts, sites };
        let project = rewriting.apply_to(original);
        let mut flattened = self.flattened.restore(name, project.files(), sources)?;
        flattened.project = Some(project);
        Ok(Rewritten {
            rewriting,
            flattened,
        })
    }
}

impl Compilation {
    /// The first `own` files are the project's. The others are added to `sources` if they are new.
    fn new(flattened: &Flattened, own: usize, sources: &mut Vec<SourceFile>) -> Self {
        let mut keys = Vec::new();
        for (index, file) in flattened.files.iter().enumerate() {
            // The names of the probe's files are temporary paths.
            let name = Some(file.name.rsplit(['/', '\\']).next().unwrap_or_default())
                .filter(|last| last.starts_with("investigator-"))
                .unwrap_or(&file.name);
            let is_same = |known: &SourceFile| known.name == name && known.text == file.text;
            let source = (index >= own).then(|| {
                sources.iter().position(is_same).unwrap_or_else(|| {
                    sources.push(SourceFile {
                        name: name.to_owned(),
                        ..file.clone()
                    });
                    sources.len() - 1
                })
            });
            keys.push((file.key.clone(), source));
        }
        let (mut flatzinc, mut collapse) = (None, flattened.collapse.clone());
        let mut order: Vec<usize> = (0..keys.len()).filter(|_| own > 0).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(keys[index].0.len()));
        // A key that FlatZinc would write with escapes stays as it is.
        let is_plain = |key: &str| key.starts_with('/') && !key.contains(['\\', '"', '\n', '\t']);
        for index in order {
            if is_plain(&keys[index].0) {
                let short = format!("file{index}.mzn");
                let (old, new) = (format!("{}|", keys[index].0), format!("{short}|"));
                let text = flatzinc.as_deref().unwrap_or(flattened.flatzinc());
                flatzinc = Some(text.replace(&old, &new));
                collapse = collapse.map(|path| path.replace(&old, &new));
                keys[index].0 = short;
            }
        }
        // The compiler's opening comments give its whole command line.
        let mut text = flatzinc.as_deref().unwrap_or(flattened.flatzinc());
        while own > 0 && text.starts_with('%') {
            text = text.split_once('\n').map_or("", |lines| lines.1);
        }
        Self {
            keys,
            enums: flattened.enums.clone(),
            collapse,
            warnings: flattened.warnings.iter().map(Warning::new).collect(),
            traces: flattened.traces.clone(),
            flatzinc: Packed::new(text),
        }
    }

    fn restore(
        &self,
        name: &str,
        own: &[UserFile],
        sources: &[SourceFile],
    ) -> Result<Flattened, Flaw> {
        const MISSING: Flaw = "it names a file that it does not hold";
        let mut flattened = Flattened::from_flatzinc(name, self.flatzinc.text()?, Purpose::Debug);
        if self.keys.len() < own.len() {
            return Err(MISSING);
        }
        for (index, (key, source)) in self.keys.iter().enumerate() {
            let mut file = SourceFile::named(key);
            match (own.get(index), source) {
                (Some(own), None) => file.fill_from(own),
                (None, Some(source)) => file = sources.get(*source).ok_or(MISSING)?.clone(),
                _ => return Err(MISSING),
            }
            file.key.clone_from(key);
            flattened.files.push(file);
        }
        flattened.enums = self.enums.clone();
        flattened.traces.clone_from(&self.traces);
        flattened.collapse.clone_from(&self.collapse);
        flattened.warnings = (self.warnings.iter())
            .map(|warning| warning.restore(&flattened.files))
            .collect();
        Ok(flattened)
    }
}

impl Warning {
    fn new(warning: &Diagnostic) -> Self {
        let place = warning.place.as_deref().map(|place| {
            let (file, start, end) = (place.file.clone(), place.start, place.end);
            (file, start.line, start.column, end.line, end.column)
        });
        Self {
            message: warning.message.clone(),
            place,
            notes: warning.notes.clone(),
            help: warning.help.clone(),
        }
    }

    fn restore(&self, files: &[SourceFile]) -> Diagnostic {
        let place =
            (self.place.as_ref()).map(|&(ref name, line, column, last_line, last_column)| {
                let file = files.iter().find(|file| file.name == *name);
                let file = file.map_or_else(|| File::new(name, None), SourceFile::to_file);
                let end = Position::from((last_line, last_column));
                Place::new(&file, (line, column).into(), end)
            });
        let mut warning = Diagnostic::warning(&self.message).at(place);
        (warning.notes, warning.help) = (self.notes.clone(), self.help.clone());
        warning
    }
}

impl Project {
    /// What to open to read its files again, if they are all there.
    pub(crate) fn input(&self) -> Option<Input> {
        let given = || self.all_files().filter(|file| file.role != Role::Included);
        given().all(|file| file.path.is_file()).then(|| Input {
            files: given().map(|file| file.path.clone()).collect(),
            definitions: self.definitions.clone(),
            include_folders: self.include_folders.clone(),
        })
    }

    /// Whether its files are all there, but no longer read as they did. Amendments do not count.
    pub(crate) fn is_out_of_date(&self) -> bool {
        let is_same = |now: Self| now.reads_as(&self.as_after(0));
        (self.input()).is_some_and(|input| !Self::read(&input).is_ok_and(is_same))
    }

    /// Whether the two have the same texts.
    pub(crate) fn reads_as(&self, other: &Self) -> bool {
        let texts = |project: &Self| {
            let mut texts: Vec<_> = project.files().iter().map(|it| it.text.clone()).collect();
            texts.sort();
            texts
        };
        texts(self) == texts(other)
    }
}

#[test]
fn a_way_leads_from_one_folder_to_another() {
    let way = |from: &str, to: &str| way(Path::new(from), Path::new(to));
    assert_eq!(way("/a/b", "/a/b/c/m.mzn"), "c/m.mzn");
    assert_eq!(way("/a/b/c", "/a/d"), "../../d");
    assert_eq!(way("/a", "/a"), "");
}
