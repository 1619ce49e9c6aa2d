//! A model cut into suspects, each of which can be switched on alone.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::fact::{Fact, Place};
use super::flattening::Flattenings;
use super::member::{self, is_suspect};
use super::subject::Linker;
use super::{By, Compiler, Guarded, Level, Member, MemberKind, Options, Pick, Subject};
use crate::engine::{Decision, PropagatorId, Space, Stop, Var};
use crate::model::Model;
use crate::source::Diagnostic;

const ONLY_FLAT: &str = "this is about the flattened model, in which the compiler has used some constraints to simplify others";
const ONLY_ITEMS: &str =
    "the compiler could not keep this model's instances apart, so whole items are given";

/// What makes some constraints hold.
#[derive(Clone, Debug, Default)]
pub(super) struct Switch {
    pub propagators: Vec<PropagatorId>,
    pub selectors: Vec<Var>,
    pub facts: Vec<Fact>,
    /// Indices into the compiler's items.
    pub items: Vec<usize>,
    /// See [`Guard::declares_for`](super::Guard::declares_for).
    pub declares_for: Option<Var>,
}

impl Switch {
    pub fn add(&mut self, other: &Self) {
        self.propagators.extend(&other.propagators);
        self.selectors.extend(&other.selectors);
        self.facts.extend_from_slice(&other.facts);
        self.items.extend(&other.items);
    }
}

pub(super) struct Suspect {
    pub member: Member,
    pub switch: Switch,
}

/// How the suspects are kept apart.
pub(super) enum Separation {
    /// By switching the propagators of the subject's own model.
    Propagators,
    /// By a flattening in which each waits for its selectors.
    Guards(Arc<Guarded>),
    /// By compiling each subset on its own.
    Compilations,
}

impl Separation {
    /// The best that the compiler can do.
    fn choose(
        compiler: &dyn Compiler,
        granularity: Level,
        stop: &Stop,
    ) -> Result<Self, Diagnostic> {
        if let Some(guarded) = compiler
            .guarded(granularity, stop)
            .or_else(|| compiler.guarded(Level::Item, stop))
            // With no compiler at hand, a session may still remember this one.
            .or_else(|| compiler.guarded(Level::Instance, stop))
        {
            return Ok(Self::Guards(guarded));
        }
        match compiler.with_items(&[], stop) {
            Err(error) if stop.is_requested() => Err(error),
            bare => Ok(bare.map_or(Self::Propagators, |_| Self::Compilations)),
        }
    }

    fn has_whole_items(&self) -> bool {
        match self {
            Self::Propagators => false,
            Self::Guards(guarded) => guarded.level == Level::Item,
            Self::Compilations => true,
        }
    }
}

pub(super) struct System {
    pub subject: Subject,
    options: Options,
    pub separation: Separation,
    pub by: By,
    /// The model that the switches belong to.
    pub model: Arc<Model>,
    /// Its space, with everything switched off that can be.
    pub base: Space,
    pub selectors: Vec<Var>,
    pub flattenings: Flattenings,
    pub suspects: Vec<Suspect>,
    /// Those that are taken as given, and what makes them all hold.
    pub kept_suspects: Vec<Suspect>,
    pub kept: Switch,
    /// Every switch stands for whole items, so a subset can also be compiled.
    pub is_by_items: bool,
    /// No constraint is left out.
    pub is_complete: bool,
    caveats: Mutex<Caveats>,
    places: OnceLock<Vec<usize>>,
}

/// What limits the answers.
#[derive(Default)]
struct Caveats {
    /// What is minimal or complete here may not be so in the terms that were asked for.
    is_inexact: bool,
    notes: Vec<String>,
}

impl System {
    pub fn new(subject: &Subject, options: &Options, stop: &Stop) -> Result<Self, Diagnostic> {
        Self::on(subject, options, |compiler, granularity| {
            Separation::choose(compiler, granularity, stop)
        })
    }

    /// The same question, for when the guarded model has turned out not to mean what the source does.
    pub fn without_guards(&self) -> Result<Self, Diagnostic> {
        Self::on(&self.subject, &self.options, |_, _| {
            Ok(Separation::Compilations)
        })
    }

    fn on(
        subject: &Subject,
        given: &Options,
        choose: impl FnOnce(&dyn Compiler, Level) -> Result<Separation, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let plain = subject.model();
        let options = &Options {
            off: [&subject.off[..], &given.off].concat(),
            ..given.clone()
        };
        let picks = options
            .keep
            .iter()
            .chain(&options.off)
            .chain(&options.within);
        let picked_levels = picks.filter_map(|pick| match pick {
            Pick::Member(member) => member.level(),
            _ => None,
        });
        let granularity = picked_levels.fold(options.level, Level::max);
        let branches = branches(plain, options);
        let is_in_source = granularity < Level::Propagator
            && branches
                .iter()
                .all(|(_, it)| Place::of(plain, it.var).is_some());
        let separation = match &subject.compiler {
            Some(compiler) if is_in_source => choose(&**compiler, granularity)?,
            _ => Separation::Propagators,
        };
        let model = match &separation {
            Separation::Guards(guarded) => guarded.model.clone(),
            _ => plain.clone(),
        };
        let mut system = Self {
            subject: subject.clone(),
            options: given.clone(),
            by: options.by,
            base: model.space().clone(),
            model,
            selectors: Vec::new(),
            suspects: Vec::new(),
            kept_suspects: Vec::new(),
            kept: Switch::default(),
            is_by_items: separation.has_whole_items(),
            separation,
            is_complete: true,
            flattenings: Flattenings::default(),
            caveats: Mutex::default(),
            places: OnceLock::new(),
        };
        match system.separation {
            Separation::Propagators if subject.compiler.is_some() => {
                system.qualify(ONLY_FLAT, options.level == Level::Propagator)
            }
            _ if system.is_by_items && granularity > Level::Item => {
                system.qualify(ONLY_ITEMS, false)
            }
            _ => {}
        }
        if let (Separation::Guards(_), Some(compiler)) = (&system.separation, &subject.compiler) {
            system.add_notes(compiler.reflection().map(|function| {
                format!("the model calls `{function}`, which here sees only the declared domains, and not what constraints have made of them")
            }));
        }
        let mut atoms = system.atoms(granularity);
        if subject.compiler.is_some() {
            super::reading::tell_apart(atoms.iter_mut().map(|it| &mut it.member));
        }
        system.check_picks(options, &atoms)?;
        system.sort_out(atoms, options);
        for (member, decision) in branches {
            let place = Place::of(plain, decision.var);
            let var = match &system.separation {
                Separation::Guards(_) => {
                    place.as_ref().and_then(|place| place.var_in(&system.model))
                }
                _ => Some(decision.var),
            };
            let facts = var.map(|var| Fact {
                var,
                place,
                relations: vec![(decision.relation, decision.value)],
            });
            let switch = Switch {
                facts: facts.into_iter().collect(),
                ..Switch::default()
            };
            system.admit(Suspect { member, switch }, options);
        }
        Ok(system)
    }

    fn caveats(&self) -> MutexGuard<'_, Caveats> {
        self.caveats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn qualify(&self, note: &str, is_exact: bool) {
        self.add_notes([note.to_owned()]);
        self.caveats().is_inexact |= !is_exact;
    }

    /// Notes that a subset of the constraints does not compile.
    pub fn note_uncompiled(&self, error: &Diagnostic) {
        let note = format!(
            "the model does not compile without some of its constraints, so they are kept ({})",
            error.message
        );
        self.qualify(&note, false);
    }

    pub fn add_notes(&self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            let known = &mut self.caveats().notes;
            if !known.contains(&note) {
                known.push(note);
            }
        }
    }

    /// What limits the answers.
    pub fn notes(&self) -> Vec<String> {
        self.caveats().notes.clone()
    }

    /// Whether what is minimal or complete here is so in the terms that were asked for.
    pub fn is_exact(&self) -> bool {
        !self.caveats().is_inexact
    }

    /// A number for each suspect, which the passes through one place in the source have in common.
    pub fn places(&self) -> &[usize] {
        self.places.get_or_init(|| {
            let mut known = FxHashMap::default();
            let place = |(at, suspect): (usize, &'_ Suspect)| {
                let member = &suspect.member;
                *known
                    .entry((
                        member.span,
                        member.inner.clone(),
                        std::mem::discriminant(&member.kind),
                    ))
                    .or_insert(at)
            };
            self.suspects.iter().enumerate().map(place).collect()
        })
    }

    /// The set of all suspects.
    pub fn everything(&self) -> Vec<usize> {
        (0..self.suspects.len()).collect()
    }

    /// The constraint items, with their propagators in the subject's model.
    pub fn items(&self) -> Vec<Member> {
        let plain = self.subject.model();
        match (&self.separation, &self.subject.compiler) {
            (Separation::Propagators, _) | (_, None) => member::constraints(plain, Level::Item),
            (_, Some(compiler)) => {
                let linker = Linker::new(plain);
                compiler
                    .items()
                    .iter()
                    .map(|item| linker.link(item))
                    .collect()
            }
        }
    }

    /// Whether `model`, a flattening, shows its solutions in a way of its author's own.
    pub fn has_output(&self, model: &Model) -> bool {
        model.output.is_some()
            && self
                .subject
                .compiler
                .as_ref()
                .is_none_or(|it| it.has_output_item())
    }

    pub fn wants_sums(&self) -> bool {
        !self.options.skips_sums
    }

    pub fn wants_stories(&self) -> bool {
        !self.options.skips_stories
    }

    /// The level that was asked for.
    pub fn level(&self) -> Level {
        self.options.level
    }

    /// The constraints at the finest level that is needed, all switched off.
    fn atoms(&mut self, granularity: Level) -> Vec<Suspect> {
        let plain = self.subject.model();
        let suspect = |member, switch| Suspect { member, switch };
        match (&self.separation, &self.subject.compiler) {
            (Separation::Guards(guarded), Some(compiler)) => {
                let linker = Linker::new(plain);
                self.selectors = guarded
                    .guards
                    .iter()
                    .flat_map(|guard| guard.selectors.clone())
                    .collect();
                let atoms = guarded.guards.iter().map(|guard| {
                    let switch = Switch {
                        selectors: guard.selectors.clone(),
                        items: vec![guard.item],
                        declares_for: guard.declares_for,
                        ..Switch::default()
                    };
                    suspect(linker.link(&guard.member), switch)
                });
                let loose = guarded
                    .loose
                    .iter()
                    .map(|&at| whole_item(&**compiler, &linker, at));
                let mut atoms: Vec<_> = atoms.chain(loose).collect();
                atoms.sort_by_key(|atom| atom.switch.items[0]);
                atoms
            }
            (Separation::Compilations, Some(compiler)) => {
                let linker = Linker::new(plain);
                (0..compiler.items().len())
                    .map(|at| whole_item(&**compiler, &linker, at))
                    .collect()
            }
            _ => {
                let atoms = member::constraints(plain, granularity)
                    .into_iter()
                    .map(|member| {
                        let propagators: Vec<_> = member
                            .propagators
                            .iter()
                            .copied()
                            .filter(|&id| is_suspect(plain, id))
                            .collect();
                        propagators.iter().for_each(|&id| self.base.deactivate(id));
                        suspect(
                            member,
                            Switch {
                                propagators,
                                ..Switch::default()
                            },
                        )
                    });
                atoms.collect()
            }
        }
    }

    /// A name or a line that matches nothing is a slip, and must not pass in silence.
    fn check_picks(&self, options: &Options, atoms: &[Suspect]) -> Result<(), Diagnostic> {
        let items = self
            .subject
            .compiler
            .iter()
            .flat_map(|compiler| compiler.items());
        let all = || items.clone().chain(atoms.iter().map(|atom| &atom.member));
        for pick in options
            .keep
            .iter()
            .chain(&options.off)
            .chain(&options.within)
        {
            let message = match pick {
                _ if all().any(|member| self.subject.covers(pick, member)) => continue,
                Pick::Member(_) => continue,
                Pick::Name(name) => format!("no constraint is called `{name}`"),
                Pick::Line(None, line) => format!("there is no constraint on line {line}"),
                Pick::Line(Some(file), line) => {
                    format!("there is no constraint on line {line} of {file}")
                }
            };
            let mut names: Vec<_> = all()
                .filter_map(|member| member.name.as_ref())
                .map(|name| format!("`{name}`"))
                .collect();
            names.sort();
            names.dedup();
            names.truncate(20);
            let known = if names.is_empty() {
                String::new()
            } else {
                format!(", or one of {}", names.join(", "))
            };
            return Err(
                Diagnostic::error(message).with_help(format!("give a line of a constraint{known}"))
            );
        }
        Ok(())
    }

    /// Keeps, leaves out or suspects each atom, and gathers the suspects up to the level asked for.
    fn sort_out(&mut self, atoms: Vec<Suspect>, options: &Options) {
        let is_finer = atoms
            .iter()
            .any(|atom| atom.member.level() > Some(options.level));
        atoms.into_iter().for_each(|atom| self.admit(atom, options));
        if !is_finer {
            return;
        }
        let wholes = match options.level {
            Level::Item => self.items(),
            level => member::constraints(self.subject.model(), level),
        };
        let holders = wholes
            .iter()
            .enumerate()
            .flat_map(|(at, whole)| whole.propagators.iter().map(move |&id| (id, at)));
        let holders: FxHashMap<_, _> = holders.collect();
        let mut switches = vec![None::<Switch>; wholes.len()];
        for Suspect { switch, .. } in &self.suspects {
            let whole = switch
                .items
                .first()
                .or_else(|| holders.get(switch.propagators.first()?));
            if let Some(&whole) = whole {
                switches[whole].get_or_insert_default().add(switch);
            }
        }
        let gathered = wholes
            .into_iter()
            .zip(switches)
            .filter_map(|(member, switch)| {
                Some(Suspect {
                    member,
                    switch: switch?,
                })
            });
        self.suspects = gathered.collect();
    }

    fn admit(&mut self, suspect: Suspect, options: &Options) {
        let is_in = |picks: &[Pick]| {
            picks
                .iter()
                .any(|pick| self.subject.covers(pick, &suspect.member))
        };
        let filtered = (options.filter.as_ref())
            .filter(|it| !(it.admits)(&suspect.member, &self.subject.model().sources));
        if is_in(&options.off) || filtered.is_some_and(|it| !it.keeps_others) {
            self.is_complete = false;
        } else if is_in(&options.keep) || filtered.is_some() {
            self.kept.add(&suspect.switch);
            self.kept_suspects.push(suspect);
        } else if options.within.is_empty() || is_in(&options.within) {
            self.suspects.push(suspect);
        } else {
            self.is_complete = false;
        }
    }

    /// What makes these suspects hold, along with those that are kept.
    pub fn switch(&self, set: &[usize]) -> Switch {
        let mut switch = self.kept.clone();
        set.iter()
            .for_each(|&suspect| switch.add(&self.suspects[suspect].switch));
        switch
    }
}

/// An item that holds only where it is compiled in.
fn whole_item(compiler: &dyn Compiler, linker: &Linker, at: usize) -> Suspect {
    Suspect {
        member: linker.link(&compiler.items()[at]),
        switch: Switch {
            items: vec![at],
            ..Switch::default()
        },
    }
}

/// The decisions on the way to the node, and the bound that held there.
fn branches(model: &Model, options: &Options) -> Vec<(Member, Decision)> {
    let decisions = options
        .steps
        .iter()
        .filter_map(|step| step.decision)
        .map(|it| (MemberKind::Decision(it), it));
    let bound = options
        .steps
        .iter()
        .rev()
        .find_map(|step| step.bound)
        .map(|it| (MemberKind::Bound(it), it));
    decisions
        .chain(bound)
        .map(|(kind, decision)| (Member::new(kind, &decision.describe(model)), decision))
        .collect()
}
