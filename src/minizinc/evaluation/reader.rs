//! What explanations and graphs ask of the source.

use super::conditions::Rule;
use super::definitions::Definitions;
use super::evaluate::Evaluator;
use super::fill::Filling;
use super::grounds::predicates;
use super::locate::Instance;
use super::operators::compare;
use super::scope::{Scope, Site};
use super::value::{Kind, Value};
use crate::explain::{Cited, Datum, Domains, Ground, GroundKind, Member, Reader, Reading};
use crate::minizinc::syntax::{Form, Item, ItemKind, Kind as Syntax, TypeInst};
use crate::model::{Model, Wording};
use crate::source::{FrameKind, Origin, Sources, Span};

/// The steps that one question may take.
const STEPS: usize = 100_000;
/// Those that the label of one variable or propagator may take.
const LABEL_STEPS: usize = 2_000;
/// One member lists this much data at most.
const MOST_DATA: usize = 24;

/// A declaration, or one element of it, with the expression that defines that.
struct Defined<'a> {
    name: String,
    item: &'a Item,
    scope: Scope<'a>,
    own: Value,
    definition: Option<Site<'a>>,
}

impl<'a> Evaluator<'a> {
    pub fn of_member(&self, member: &Member) -> Option<Instance<'a>> {
        let places = Vec::from_iter(member.span.iter().chain(&member.inner).copied());
        let bindings = Vec::from_iter(member.key().iter().map(|it| (&*it.0, &*it.1)));
        self.instance(&places, &bindings)
            .filter(|it| !it.sites.is_empty())
    }

    fn of_declaration(&self, span: Span, element: Option<usize>) -> Option<Defined<'a>> {
        let name = self.definitions.item_at(span)?.2.name.as_deref()?;
        let declared = self
            .definitions
            .declared(name)
            .filter(|it| it.item.kind == ItemKind::Declaration)?;
        let whole = Defined {
            name: name.into(),
            item: declared.item,
            scope: Scope::of(declared.file),
            own: self.aside(|| self.global(name)).unwrap_or(Value::UNKNOWN),
            definition: self
                .definitions
                .value_of(name)
                .map(|(file, body)| Scope::of(file).site(body)),
        };
        let part = || {
            let (Kind::Array(array), Some(at), Some(all)) =
                (&whole.own.kind, element, &whole.definition)
            else {
                return None;
            };
            let elements = self
                .aside(|| self.written_elements(all.expr, &all.scope))
                .filter(|it| it.len() == array.length())?;
            Some(Defined {
                name: format!("{name}[{}]", array.indices(at)),
                own: self.element(array, at)?,
                definition: Some(elements.get(at)?.0.clone()),
                scope: whole.scope.clone(),
                item: whole.item,
            })
        };
        part().or(Some(whole))
    }

    /// That a range in `written` has no value, if so.
    fn empty_range(&self, name: &str, written: &'a TypeInst, scope: &Scope<'a>) -> Option<String> {
        let domain = match &written.form {
            Form::Array(_, element) => return self.empty_range(name, element, scope),
            Form::Fields(fields) => {
                return fields
                    .iter()
                    .find_map(|it| self.empty_range(name, &it.1, scope));
            }
            Form::Domain(domain) if !written.is_optional => domain,
            _ => return None,
        };
        if let Syntax::Name(synonym) = &domain.kind
            && let Some(declared) = self
                .definitions
                .declared(synonym)
                .filter(|it| it.item.kind == ItemKind::Synonym)
        {
            return self.nested(|| {
                self.empty_range(
                    name,
                    declared.item.declared_type.as_ref()?,
                    &Scope::of(declared.file),
                )
            });
        }
        let range = self.value(domain, scope);
        let is_empty = matches!(range.kind, Kind::FloatRange(low, high) if low > high)
            || range.fixed_set()?.0.is_empty();
        // An empty set has forgotten its bounds, so they are taken from where it is written.
        let mut site = scope.site(domain);
        if let Syntax::Name(set) = &domain.kind
            && scope.find(set).is_none()
            && let Some((file, body)) = self.definitions.value_of(set)
        {
            site = Scope::of(file).site(body);
        }
        let bounds = match &site.expr.bare().kind {
            Syntax::Operation(ends, symbols) if symbols[0].symbol.contains("..") => {
                let [low, high] = [&ends[0], &ends[1]].map(|it| self.value(it, &site.scope).show());
                format!("{}{}{}", low?, symbols[0].symbol, high?)
            }
            _ => self.fill(&site, Filling::Data),
        };
        is_empty.then(|| format!("the domain of {name} is {bounds}, which is empty"))
    }

    fn against_declaration(&self, defined: &Defined<'a>) -> Vec<Ground> {
        let Defined {
            name,
            item,
            scope,
            own,
            definition,
        } = defined;
        if let Some(empty) = item
            .declared_type
            .as_ref()
            .and_then(|it| self.empty_range(name, it, scope))
        {
            return vec![Ground::new(GroundKind::Hidden, empty)];
        }
        let Some(site) = definition else {
            return Vec::new();
        };
        let start = self.conditions_so_far();
        let found = self.value(site.expr, &site.scope);
        if let Some(range) = item
            .declared_type
            .as_ref()
            .and_then(|it| self.range_of(it, scope))
        {
            self.require_range(name, range, site.clone(), &found);
        }
        let mut grounds = self.broken(start);
        if grounds.is_empty() && compare("=", own, &found) == Some(false) {
            let [left, right] = predicates("=", &[own.clone(), found.clone()], false);
            let said = left
                .map(|it| format!("{name} {it}"))
                .into_iter()
                .chain(self.state(site, right));
            grounds.push(Ground::new(
                GroundKind::Values,
                Vec::from_iter(said).join(", and "),
            ));
            grounds.extend(
                found
                    .truth()
                    .map(|it| self.grounds(site, it))
                    .unwrap_or_default(),
            );
        }
        grounds
    }

    /// Evaluates all that an instance demands. Gives why it cannot hold, if that shows.
    fn against_instance(&self, instance: &Instance<'a>) -> Vec<Ground> {
        let site = &instance.sites[instance.sites.len() - 1];
        let truth = match &site.expr.kind {
            Syntax::Let { items, .. } if instance.is_head => {
                self.after(items, &site.scope);
                None
            }
            _ => self.boolean(site.expr, &site.scope).truth(),
        };
        let locals = match &site.expr.bare().kind {
            Syntax::Let { items, .. } => &items[..],
            _ => &[],
        };
        let empty = locals.iter().find_map(|it| {
            self.empty_range(it.name.as_ref()?, it.declared_type.as_ref()?, &site.scope)
        });
        match (empty, self.broken(0)) {
            (Some(empty), _) => vec![Ground::new(GroundKind::Hidden, empty)],
            (_, hidden) if hidden.is_empty() && truth == Some(false) => self.grounds(site, false),
            (_, hidden) => hidden,
        }
    }

    /// The instance as it was written: the call in the item, and the part of a predicate that it leads to.
    fn text_of(&self, instance: &Instance<'a>) -> (String, Vec<(Site<'a>, String)>) {
        let (text, edits) = self.filled(&instance.sites[instance.sites.len() - 1], Filling::Data);
        let premises = Vec::from_iter(
            instance
                .premises
                .iter()
                .map(|it| format!("({})", self.fill(it, Filling::Data))),
        );
        let text = if premises.is_empty() || instance.is_head {
            text
        } else {
            format!("{} -> ({text})", premises.join(" /\\ "))
        };
        let head = text.rfind("} in ").filter(|_| instance.is_head);
        (
            head.map_or(text.clone(), |end| text[..=end].into()),
            edits.computed,
        )
    }

    /// The places of the ranges that have restricted something so far.
    fn ranges(&self) -> Vec<Span> {
        let conditions = self.conditions.borrow();
        let places = conditions.iter().filter_map(|it| match it.rule {
            Rule::Range(_, _, span) => span,
            _ => None,
        });
        places.collect()
    }
}

impl Reader for Definitions {
    fn read(&self, cited: Cited, model: &Model) -> Reading {
        let declared = |var| model.space().snapshot(var);
        let evaluator = Evaluator::new(self, Some((model, &declared)), STEPS);
        let mut reading = Reading::default();
        let mut computed = Vec::new();
        match cited {
            Cited::Member(member) => {
                let Some(instance) = evaluator.of_member(member) else {
                    return reading;
                };
                evaluator.against_instance(&instance);
                let text;
                let is_loop = |it: &Site| matches!(&it.expr.kind, Syntax::Name(name) if member.bindings.iter().any(|it| it.0 == *name));
                (text, computed) = evaluator.text_of(&instance);
                computed.retain(|it| !is_loop(&it.0));
                reading.text = Some(text);
                reading.loop_values = instance
                    .values
                    .iter()
                    .map(|it| it.as_ref().filter(|it| it.is_data)?.show())
                    .collect();
                reading.wrapper = instance.wrapper.map(str::to_owned);
                reading.loops.clone_from(&instance.loops);
                reading.ranges = evaluator.ranges();
                if let Syntax::Let { items, .. } =
                    &instance.sites[instance.sites.len() - 1].expr.bare().kind
                {
                    let open = items
                        .iter()
                        .filter(|it| it.body.is_none())
                        .filter_map(|it| it.declared_type.as_ref());
                    let scope = &instance.sites[instance.sites.len() - 1].scope;
                    reading
                        .ranges
                        .extend(open.filter_map(|it| evaluator.range_of(it, scope)?.1));
                }
            }
            Cited::Declaration(span, element) => {
                let Some(defined) = evaluator.of_declaration(span, element) else {
                    return reading;
                };
                evaluator.against_declaration(&defined);
                reading.ranges = evaluator.ranges();
                reading.ranges.retain(|&it| !span.contains(it));
                defined
                    .item
                    .declared_type
                    .iter()
                    .for_each(|it| evaluator.synonyms_in(it, &mut reading.ranges));
                reading.text = defined
                    .definition
                    .map(|it| format!("{} = {}", defined.name, evaluator.fill(&it, Filling::Data)));
            }
        }
        reading.data = evaluator.data(MOST_DATA);
        let computed = computed.into_iter().map(|(site, value)| Datum {
            name: match &site.expr.kind {
                Syntax::Name(name) => name.clone(),
                _ => evaluator.short(&site),
            },
            value,
            span: None,
        });
        reading.data.extend(computed.take(MOST_DATA));
        reading.steps = STEPS - evaluator.steps.get();
        reading
    }

    fn grounds(&self, cited: Cited, model: &Model, domains: Domains) -> Vec<Ground> {
        let evaluator = Evaluator::new(self, Some((model, domains)), STEPS);
        let (mut grounds, site) = match cited {
            Cited::Member(member) => match evaluator.of_member(member) {
                Some(mut instance) => (
                    evaluator.against_instance(&instance),
                    instance.sites.pop().filter(|_| !instance.is_head),
                ),
                None => return Vec::new(),
            },
            Cited::Declaration(span, element) => (
                evaluator
                    .of_declaration(span, element)
                    .map_or_else(Vec::new, |it| evaluator.against_declaration(&it)),
                None,
            ),
        };
        if grounds.is_empty() {
            let open = Vec::from_iter(
                evaluator
                    .conditions
                    .borrow()
                    .iter()
                    .filter(|it| !matches!(it.rule, Rule::Holds | Rule::Range(..)))
                    .take(2)
                    .cloned(),
            );
            grounds.extend(site.iter().flat_map(|it| evaluator.lost_sides(it)));
            grounds.extend(open.iter().map(|it| {
                Ground::new(
                    GroundKind::Open,
                    format!("besides, {}", evaluator.demand(it)),
                )
            }));
        }
        grounds
    }

    fn ordinal(&self, member: &str) -> Option<i64> {
        Evaluator::new(self, None, STEPS)
            .member(member)?
            .fixed_int()
    }
}

impl Wording for Definitions {
    fn text(&self, sources: &Sources, origin: Origin) -> Option<String> {
        // The last place in each function, before the call that leads on.
        let mut places = Vec::<Span>::new();
        let frames = sources.path(origin).into_iter().map(|it| sources.frame(it));
        let spans = frames
            .filter(|it| it.kind() != FrameKind::Binding)
            .filter_map(|it| it.span());
        for span in spans.filter(|it| !sources.file(it.file).is_library()) {
            let item = |span| self.item_at(span).map(|it| (it.0, it.2.bytes.start));
            places.pop_if(|last| {
                last.contains(span)
                    || item(*last) == item(span)
                        && self
                            .item_at(span)
                            .is_some_and(|it| it.2.kind != ItemKind::Function)
            });
            places.push(span);
        }
        let evaluator = Evaluator::new(self, None, LABEL_STEPS);
        let instance = evaluator.instance(&places, &sources.bindings(origin))?;
        let (site, (_, bytes, item)) = (instance.sites.last()?, self.item_at(*places.last()?)?);
        let is_whole = bytes.start == item.bytes.start && item.kind == ItemKind::Constraint;
        (is_whole || site.expr.bytes.start <= bytes.start)
            .then(|| evaluator.fill(site, Filling::Data))
    }
}
