//! Carrying out requests for explanations.

use std::sync::Arc;

use super::Case;
use crate::advice::Advisor;
use crate::explain::{By, Effect, Level, Member, Pick, Subject, Wanted};
use crate::graph::Item;
use crate::minizinc::locate;
use crate::model::Model;
use crate::session::reasons::steps_to;
use crate::session::{Advise, Notes, Switches, Values};

/// A request for an explanation, or for a change to what is explained.
#[derive(Clone, Debug)]
pub enum Ask {
    Conflicts(Wanted),
    Repairs(Wanted),
    ShowConflict(usize),
    SetLevel(Level),
    SetBy(By),
    /// Asks about the selected node, or else about the whole model.
    AtNode(bool),
    /// Takes a member as given, or suspects it again.
    ToggleKept(Box<Member>),
    /// Looks for a conflict among the parts of the one that is shown.
    DrillDown,
    DrillUp,
    /// Switches constraints on (`true`) or off, and starts search afresh.
    Switch(Vec<Member>, bool),
    /// Switches off the constraint at this level that an item belongs to.
    SwitchOff(Item, Level),
    /// Explains an effect at the selected node.
    Why(Effect),
    /// Records the propagation of the selected node.
    Trace,
    StepTo(u64),
    Judge(Values),
    Advise(Advise),
}

impl Case {
    pub(super) fn ask(&mut self, ask: Ask) {
        let (workers, inspection) = (&self.workers, self.views.inspection.get());
        match ask {
            Ask::Conflicts(wanted) => self.conflicts.find(wanted, workers),
            Ask::Repairs(wanted) => self.conflicts.find_repairs(wanted, workers),
            Ask::ShowConflict(index) => self.conflicts.show(index),
            Ask::SetLevel(level) => self.conflicts.set_level(level, workers),
            Ask::SetBy(by) => self
                .conflicts
                .revise(workers, |terms| terms.options.by = by),
            Ask::AtNode(is_wanted) => self.conflicts.revise(workers, |terms| {
                let node = inspection.filter(|inspection| {
                    is_wanted
                        && steps_to(inspection)
                            .iter()
                            .any(|step| step.decision.or(step.bound).is_some())
                });
                terms.node = node.map(|node| node.path_text());
                terms.options.steps = node.map(|node| steps_to(node)).unwrap_or_default();
                terms.options.within.clear();
            }),
            Ask::ToggleKept(member) => self.conflicts.revise(workers, |terms| {
                super::apply::toggle(&mut terms.options.keep, Pick::Member(member))
            }),
            Ask::DrillDown => self.conflicts.drill_down(workers),
            Ask::DrillUp => self.conflicts.drill_up(workers),
            Ask::Switch(members, is_on) => self.switch(members, is_on),
            Ask::SwitchOff(item, level) => {
                let member = match item {
                    Item::Propagator(id)
                        if item.exists_in(self.conflicts.subject.model().space())
                            && level == Level::Propagator =>
                    {
                        Some(Member::of_propagator(&self.model, id, level))
                    }
                    _ => item
                        .origin(&self.model, self.space())
                        .and_then(|origin| Member::of_origin(&self.model, origin, level)),
                };
                if let Some(member) = member {
                    self.switch(vec![member], false);
                }
            }
            Ask::Advise(request) => {
                let (subject, project) = (self.conflicts.subject.clone(), self.project().cloned());
                let need = request.use_of_compiler().filter(|_| project.is_some());
                let advisor = move || {
                    need.map_or(Ok(()), locate::require)?;
                    Ok(Advisor::of(subject, project.as_ref()))
                };
                self.advice
                    .ask(request, advisor, inspection.cloned(), workers);
            }
            Ask::Why(effect) => {
                self.advice.forget_solution();
                // The pane asks about a failure by itself.
                let subject = match self.avoids_compiler && effect == Effect::Failure {
                    true => Subject::new(self.model.clone()),
                    false => self.conflicts.subject.clone(),
                };
                inspection.inspect(|node| {
                    self.reasons
                        .ask(subject, &self.model, node, effect, workers)
                });
            }
            Ask::Trace => inspection
                .into_iter()
                .for_each(|node| self.reasons.record(&self.model, node, workers)),
            Ask::StepTo(index) => self.reasons.step_to(index),
            Ask::Judge(values) => self
                .trial
                .start(self.conflicts.subject.clone(), values, workers),
        }
    }

    fn switch(&mut self, members: Vec<Member>, is_on: bool) {
        let (model, notes) = (self.model.clone(), self.notes.clone());
        self.switches
            .set(members, is_on, model, notes, &self.workers);
    }

    pub(super) fn update_answers(&mut self) {
        self.trial.judgement.collect();
        self.advice.collect();
        if let Some(item) = self
            .reasons
            .update(&self.workers)
            .map(|run| Item::Propagator(run.propagator))
        {
            self.select(vec![item]);
        }
        if let Some((subject, notes)) = self.switches.update(&self.workers) {
            let (model, passes) = (subject.model().clone(), self.passes().clone());
            self.restart_with(subject, model, notes);
            self.choose_passes(passes);
        }
    }

    /// Starts afresh on a model with other constraints switched off, or other passes. Its variables
    /// and propagators may be numbered anew, and the `carried` notes are in those numbers.
    pub(super) fn restart_with(&mut self, subject: Subject, model: Arc<Model>, carried: Notes) {
        let mut next = Self::of(
            self.loaded.clone(),
            subject.clone(),
            model,
            self.workers.clone(),
        );
        next.switches = std::mem::replace(&mut self.switches, Switches::new(subject.clone()));
        (next.input, next.focus) = (self.input.take(), self.focus);
        (next.notes.layout, next.notes.memory_limit) = (
            std::mem::take(&mut self.notes.layout),
            self.notes.memory_limit,
        );
        let notes = &mut next.notes;
        (notes.marks, notes.folding) = (carried.marks, carried.folding);
        (notes.breakpoints, notes.variables) = (carried.breakpoints, carried.variables);
        notes
            .marks
            .retain(|item| item.exists_in(subject.model().space()));
        let (earlier, options) = (
            &self.conflicts.terms.options,
            &mut next.conflicts.terms.options,
        );
        (options.level, options.by) = (earlier.level, earlier.by);
        options.keep = self
            .conflicts
            .kept()
            .filter(|member| member.level().is_some())
            .cloned()
            .map(Pick::from)
            .collect();
        if let Some(values) = self.trial.values.take() {
            next.trial.start(subject, values, &next.workers);
        }
        *self = next;
    }
}
