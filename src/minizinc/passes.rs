//! Finds the guards of a rewriting in the model that was compiled from it.

use rustc_hash::FxHashMap;

use super::rewriting::{Site, span_of};
use super::shape::is_head;
use crate::engine::{Space, Var};
use crate::explain::{Guard, Level, Member, MemberKind};
use crate::flatzinc::{SELECTOR_PREDICATE, is_made_up};
use crate::int::IntStore;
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
    /// There are passes within it.
    pub has_parts: bool,
}

impl Pass {
    pub fn depth(&self) -> usize {
        self.chain.len()
    }

    pub fn is_false_in(&self, space: &Space) -> bool {
        (self.selectors.iter()).any(|&var| space.as_int(var).is_some_and(|x| space.max(x) == 0))
    }
}

/// All the passes of one model.
pub(super) struct Passes<'a> {
    pub model: &'a Model,
    pub sites: &'a [Site],
    pub all: Vec<Pass>,
}

/// What a pass is known by in every compilation with the same sites: the sites that lead to it, and
/// the values of its loops.
type Name<'a> = (Vec<usize>, Vec<&'a str>);

impl<'a> Passes<'a> {
    /// Gives `None` if a selector is not where the rewriting put it.
    pub fn new(model: &'a Model, sites: &'a [Site]) -> Option<Self> {
        let (space, sources) = (model.space(), &model.sources);
        let (mut all, mut scopes) = (Vec::<Pass>::new(), FxHashMap::default());
        let is_marker = |&id: &_| space.propagator(id).name() == SELECTOR_PREDICATE;
        for id in space.propagator_ids().filter(is_marker) {
            let site = usize::try_from(*space.propagator(id).constants().first()?).ok()?;
            sites.get(site)?;
            let origin = (sources.ancestors(space.origin(id)))
                .find(|&node| sources.frame(node).label() == "->")?;
            // A loop that repeats a value makes passes that cannot be told apart. They go together.
            let at = *scopes.entry(origin).or_insert_with(|| {
                all.push(Pass {
                    site,
                    origin,
                    item: 0,
                    selectors: Vec::new(),
                    chain: Vec::new(),
                    has_parts: false,
                });
                all.len() - 1
            });
            all[at].selectors.push(space.parameters(id).first()?.0);
        }
        for at in 0..all.len() {
            let path = sources.path(all[at].origin);
            all[at].chain = path
                .iter()
                .filter_map(|node| scopes.get(node).copied())
                .collect();
            all[at].item = sites[all[all[at].chain[0]].site].item?;
            if let [.., outer, _] = all[at].chain[..] {
                all[outer].has_parts = true;
            }
        }
        Some(Self { model, sites, all })
    }

    pub fn is_call(&self, pass: &Pass) -> bool {
        self.sites[pass.site].is_call
    }

    /// The innermost passes, as members of the `items` of the `users` own files. A pass that
    /// `is_whole` stands for all that are within it.
    pub fn guards(
        &self,
        is_whole: &[bool],
        level: Level,
        items: &[Member],
        users: &Sources,
    ) -> Option<Vec<Guard>> {
        let mut selectors = vec![None::<Vec<Var>>; self.all.len()];
        let of_chain = |chain: &[usize]| {
            chain
                .iter()
                .flat_map(|&at| self.all[at].selectors.clone())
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
            let Some(selectors) = selectors else {
                continue;
            };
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
        let (site, outer) = (&self.sites[pass.site], pass.chain.iter().rev().nth(1)?);
        let text = users.text(span_of(users, site.file, &site.bytes)?)?;
        let selector = self.all[*outer].selectors.first().copied();
        selector.filter(|_| text.starts_with("let") && is_head(text))
    }

    fn instance(&self, pass: &Pass, whole: &Member, users: &Sources) -> Option<Member> {
        let outer = pass.chain[..pass.chain.len() - 1].iter();
        let calls = outer
            .map(|&at| &self.sites[self.all[at].site])
            .filter(|site| site.is_call);
        let mut places = (calls.chain([&self.sites[pass.site]]))
            .filter_map(|site| span_of(users, site.file, &site.bytes));
        let span = places.next()?;
        let mut member = Member::new(MemberKind::Constraint(Level::Instance), users.text(span)?);
        (member.item, member.name) = (whole.item, whole.name.clone());
        (member.span, member.inner) = (Some(span), places.collect());
        let bindings = self.model.sources.bindings(pass.origin).into_iter();
        member.bindings = bindings
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        Some(member)
    }

    fn name(&self, pass: &Pass) -> Name<'a> {
        let sites = pass.chain.iter().map(|&at| self.all[at].site);
        let values = self.model.sources.bindings(pass.origin).into_iter();
        // A loop over variables has values that differ from one compilation to the next.
        let values = values.map(|(_, value)| if is_made_up(value) { "" } else { value });
        (sites.collect(), values.collect())
    }

    /// Each selector, with those of another compilation that it is on with. A pass that only this
    /// one has, as where a loop runs over a domain, is on with the whole of its item.
    pub fn selectors_in(&self, other: &Passes) -> Vec<(Var, Vec<Var>)> {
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
