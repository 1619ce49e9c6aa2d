//! Finds the guards of a rewriting in the model that was compiled from it.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Rewritten;
use super::marks::{Mark, Marks, Passed};
use super::text::{Aim, Site, span_of};
use crate::engine::{Decision, PropagatorId, Relation, Run, Space, Stop, Store, Tracer, Var};
use crate::explain::{Guard, Level, Member, MemberKind};
use crate::flatzinc::{SELECTOR_PREDICATE, is_made_up};
use crate::int::IntStore;
use crate::minizinc::Project;
use crate::model::Model;
use crate::source::{Origin, Sources};

/// One pass through a guarded site.
pub(super) struct Pass {
    pub site: usize,
    pub origin: Origin,
    /// The constraint item that it is part of.
    pub item: usize,
    pub selectors: Vec<Var>,
    /// The passes around it from the outermost on, and then itself.
    pub chain: Vec<usize>,
    /// The variables and values of the loops around it, outermost first.
    pub bindings: Vec<(String, String)>,
    /// There are passes within it.
    pub has_parts: bool,
}

impl Pass {
    fn new(site: usize, origin: Origin) -> Self {
        Self {
            site,
            origin,
            item: 0,
            selectors: Vec::new(),
            chain: Vec::new(),
            bindings: Vec::new(),
            has_parts: false,
        }
    }

    pub fn depth(&self) -> usize {
        self.chain.len()
    }

    fn is_false_in(&self, space: &Space) -> bool {
        (self.selectors.iter()).any(|&var| space.as_int(var).is_some_and(|x| space.max(x) == 0))
    }

    fn set(&self, space: &mut Space, value: i64) {
        (self.selectors.iter())
            .for_each(|&it| space.commit(Decision::new(it, Relation::Equal, value)));
    }
}

/// All the passes of one model.
pub(super) struct Passes {
    pub model: Arc<Model>,
    pub rewritten: Arc<Rewritten>,
    pub all: Vec<Pass>,
    /// The `:: "name"` of each selector that has one.
    names: FxHashMap<Var, String>,
}

/// What a pass is known by in every compilation with the same sites: the sites that lead to it, and
/// the values of its loops.
type Name<'a> = (Vec<usize>, Vec<&'a str>);

impl Passes {
    /// `model` is what the `rewritten` text of `project` gave. Gives `None` if a selector is not
    /// where the rewriting put it.
    pub fn new(
        project: &Project,
        rewritten: Arc<Rewritten>,
        model: Arc<Model>,
        marks: Marks,
        is_collapsed: bool,
    ) -> Option<Self> {
        let sites = &rewritten.rewriting.sites;
        let mut all = match rewritten.rewriting.plan.has_paths {
            true => by_paths(&model, sites)?,
            false => by_marks(project, &rewritten, &model, marks.passes)?,
        };
        for at in 0..all.len() {
            all[at].item = sites[all[all[at].chain[0]].site].item?;
            if let [.., outer, _] = all[at].chain[..] {
                all[outer].has_parts = true;
            }
        }
        // Only an item that is left as it is may make the compiler drop the others.
        let items = all.iter().filter(|pass| pass.depth() == 1).count();
        let is_whole = is_collapsed
            || rewritten.rewriting.plan.aim != Aim::Guarded
            || items == sites.iter().filter(|it| it.item.is_some()).count();
        is_whole.then_some(Self {
            model,
            rewritten,
            all,
            names: marks.names,
        })
    }

    pub fn sites(&self) -> &[Site] {
        &self.rewritten.rewriting.sites
    }

    pub fn is_call(&self, pass: &Pass) -> bool {
        self.sites()[pass.site].is_call
    }

    /// For each pass, whether it fails even with all its parts off, as where an index of data is out
    /// of range. Those parts are then not to blame. It shows only once the passes around it are on.
    fn failing(&self, stop: &Stop) -> Vec<bool> {
        let mut is_failing = vec![false; self.all.len()];
        let mut outer: Vec<_> = (0..self.all.len())
            .filter(|&at| self.all[at].has_parts)
            .collect();
        if outer.is_empty() {
            return is_failing;
        }
        outer.sort_by_key(|&at| self.all[at].depth());
        let mut space = self.model.space().clone();
        self.all
            .iter()
            .filter(|pass| !pass.has_parts)
            .for_each(|pass| pass.set(&mut space, 0));
        for level in outer.chunk_by(|&a, &b| self.all[a].depth() == self.all[b].depth()) {
            let mut limit = Runs(100 * (space.propagator_ids().len() + 1));
            space.status_traced(stop, &mut limit);
            if !space.is_stable() {
                break;
            }
            for &at in level {
                is_failing[at] = self.all[at].is_false_in(&space);
                if !is_failing[at] {
                    self.all[at].set(&mut space, 1);
                }
            }
        }
        is_failing
    }

    /// The innermost passes, as members of the `items` of the `users` own files. One that fails by
    /// itself stands for all that are within it.
    pub fn guards(
        &self,
        level: Level,
        items: &[Member],
        users: &Sources,
        stop: &Stop,
    ) -> Option<Vec<Guard>> {
        let is_whole = self.failing(stop);
        let mut selectors = vec![None::<Vec<Var>>; self.all.len()];
        let of_chain = |chain: &[usize]| {
            chain
                .iter()
                .flat_map(|&at| &self.all[at].selectors)
                .copied()
                .collect()
        };
        for (at, pass) in self.all.iter().enumerate() {
            let whole = pass.chain.iter().copied().find(|&outer| is_whole[outer]);
            if let Some(own) = whole.or((!pass.has_parts).then_some(at)) {
                let own_selectors =
                    selectors[own].get_or_insert_with(|| of_chain(&self.all[own].chain));
                own_selectors.extend(pass.selectors.iter().filter(|_| own != at));
            }
        }
        let mut guards = Vec::new();
        for (pass, selectors) in self.all.iter().zip(selectors) {
            let Some(selectors) = selectors else { continue };
            let whole = items.get(pass.item)?;
            guards.push(Guard {
                member: match level {
                    Level::Item => whole.clone(),
                    _ => self.instance(pass, whole, users)?,
                },
                origin: pass.origin,
                item: pass.item,
                selectors,
                declares_for: self.let_of(pass, users),
            });
        }
        guards.sort_by_key(|guard| guard.item);
        Some(guards)
    }

    /// The selector of the `let` whose declarations `pass` stands for, if it does.
    fn let_of(&self, pass: &Pass, users: &Sources) -> Option<Var> {
        let outer = &self.all[*pass.chain.iter().rev().nth(1)?];
        let site = &self.sites()[pass.site];
        let text = users.files().nth(site.file)?.1.text()?;
        outer
            .selectors
            .first()
            .copied()
            .filter(|_| site.is_head(text))
    }

    fn instance(&self, pass: &Pass, whole: &Member, users: &Sources) -> Option<Member> {
        let outer = pass.chain[..pass.chain.len() - 1].iter();
        let calls = outer
            .map(|&at| &self.sites()[self.all[at].site])
            .filter(|site| site.is_call);
        let mut places = (calls.chain([&self.sites()[pass.site]]))
            .filter_map(|site| span_of(users, site.file, &site.bytes));
        let span = places.next()?;
        let mut member = Member::new(MemberKind::Constraint(Level::Instance), users.text(span)?);
        let selectors = pass
            .chain
            .iter()
            .rev()
            .flat_map(|&at| &self.all[at].selectors);
        member.expression_name = selectors
            .filter_map(|it| self.names.get(it))
            .next()
            .cloned();
        member.name = whole
            .name
            .clone()
            .or_else(|| member.expression_name.clone());
        (member.item, member.bindings) = (whole.item, pass.bindings.clone());
        (member.span, member.inner) = (Some(span), places.collect());
        Some(member)
    }

    fn name<'a>(&self, pass: &'a Pass) -> Name<'a> {
        let sites = pass.chain.iter().map(|&at| self.all[at].site);
        // A loop over variables has values that differ from one compilation to the next.
        let values = pass
            .bindings
            .iter()
            .map(|(_, value)| if is_made_up(value) { "" } else { value });
        (sites.collect(), values.collect())
    }

    /// Each selector, with those of another compilation that it is on with. A pass that only this
    /// one has, as where a loop runs over a domain, is on with the whole of its item.
    pub fn selectors_in(&self, other: &Self) -> Vec<(Var, Vec<Var>)> {
        let mut namesakes = FxHashMap::<Name, Vec<&Pass>>::default();
        for pass in other.all.iter().rev() {
            namesakes.entry(other.name(pass)).or_default().push(pass);
        }
        let mut links = Vec::new();
        for pass in &self.all {
            let theirs = match namesakes.get_mut(&self.name(pass)).and_then(Vec::pop) {
                Some(same) => same.selectors.clone(),
                None => (other.all.iter().filter(|it| it.item == pass.item))
                    .flat_map(|it| it.selectors.clone())
                    .collect(),
            };
            links.extend(pass.selectors.iter().map(|&own| (own, theirs.clone())));
        }
        links
    }
}

/// The propagator, the site and the selector of each constraint that keeps a selector.
fn markers(space: &Space) -> impl Iterator<Item = (PropagatorId, usize, Var)> {
    space
        .propagator_ids()
        .filter(|&id| space.propagator(id).name() == SELECTOR_PREDICATE)
        .filter_map(|id| {
            let site = usize::try_from(*space.propagator(id).constants().first()?).ok()?;
            Some((id, site, space.parameters(id).first()?.0))
        })
}

fn by_paths(model: &Model, sites: &[Site]) -> Option<Vec<Pass>> {
    let (space, sources) = (model.space(), &model.sources);
    let (mut all, mut scopes) = (Vec::new(), FxHashMap::default());
    for (id, site, selector) in markers(space) {
        sites.get(site)?;
        let origin = (sources.ancestors(space.origin(id)))
            .find(|&node| sources.frame(node).label() == "->")?;
        // A loop that repeats a value makes passes that cannot be told apart. They go together.
        let at = *scopes.entry(origin).or_insert_with(|| {
            all.push(Pass::new(site, origin));
            all.len() - 1
        });
        all[at].selectors.push(selector);
    }
    for pass in &mut all {
        pass.chain = sources
            .path(pass.origin)
            .iter()
            .filter_map(|node| scopes.get(node).copied())
            .collect();
        pass.bindings = sources
            .bindings(pass.origin)
            .into_iter()
            .map(|it| (it.0.into(), it.1.into()))
            .collect();
    }
    Some(all)
}

fn by_marks(
    project: &Project,
    rewritten: &Rewritten,
    model: &Model,
    marks: Vec<Mark>,
) -> Option<Vec<Pass>> {
    let (sites, enums) = (&rewritten.rewriting.sites, &rewritten.flattened.enums);
    let (mut all, mut owners, mut loop_enums) = (
        Vec::<Pass>::new(),
        FxHashMap::default(),
        FxHashMap::default(),
    );
    // An item has no mark: if it is false, its selector is a constant, which could carry none.
    let is_item = |site: usize| sites.get(site).is_some_and(|it| it.item.is_some());
    let items = markers(model.space())
        .filter(|it| is_item(it.1))
        .map(|(_, site, selector)| Mark {
            selector,
            site,
            outer: None,
            values: Vec::new(),
        });
    for Mark {
        selector,
        site: number,
        outer,
        values,
    } in items.chain(marks)
    {
        let (site, mut pass) = (sites.get(number)?, Pass::new(number, Origin::ROOT));
        if site.item.is_none() {
            // A selector that the compiler has found to be false is no variable. Its parts never hold.
            let Some(outer) = outer else { continue };
            let Some(outer) = owners.get(&outer).map(|&at: &usize| &all[at]) else {
                continue;
            };
            (pass.chain, pass.bindings) = (outer.chain.clone(), outer.bindings.clone());
        }
        for (variable, value) in site
            .loops
            .iter()
            .filter(|it| it.passed != Passed::Not)
            .zip(values)
        {
            let text = &project.files()[site.file].text[variable.at..];
            let of_enum = *loop_enums
                .entry((site.file, variable.at))
                .or_insert_with(|| enums.of_generator(&variable.name, text));
            let member = of_enum
                .zip(value.parse().ok())
                .and_then(|(name, value)| enums.member(name, value));
            pass.bindings
                .push((variable.name.clone(), member.map_or(value, str::to_owned)));
        }
        pass.chain.push(all.len());
        pass.selectors.push(selector);
        owners.insert(selector, all.len());
        all.push(pass);
    }
    Some(all)
}

/// Ends propagation after so many runs.
struct Runs(usize);

impl Tracer for Runs {
    fn after(&mut self, _run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        self.0 = self.0.saturating_sub(1);
        if self.0 == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
