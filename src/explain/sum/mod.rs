//! The sum that explains a conflict: what its members want and allow, added up by their place.

mod wording;

use std::collections::BTreeMap;
use std::time::Duration;

use self::wording::Wording;
use super::system::System;
use super::{By, Member, MemberKind};
use crate::engine::Stop;
use crate::relaxation::{Certificate, Elastic, Exact, Feasibility, Relaxation, Row, Sense, merge};
use crate::source::Span;

/// How long it may take to find the sum of a conflict that search has found. One that was counted gets more.
const TIME_LIMIT: Duration = Duration::from_millis(250);
/// With shorter constraints only, a sum says no more than the members do.
const FEWEST_TERMS: usize = 3;
/// Nor does one with more parts than this, where search has found the conflict.
const MOST_PARTS: usize = 4;

/// Inequalities that follow from the members of a conflict, and contradict each other when added up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sum {
    /// One for each place in the source, demands first. What the declarations add comes last.
    pub parts: Vec<SumPart>,
    /// By how much the demands exceed what is allowed. It is 0 only where an inequality is strict.
    pub short_by: String,
    /// Some members count more than once, so `short_by` is not in the units of each.
    pub is_scaled: bool,
}

/// What the members at one place say together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SumPart {
    /// The place, if it is in the source.
    pub span: Option<Span>,
    /// What to call it, such as `line 4` or `the declarations`.
    pub source: String,
    /// A sum of variables, such as `sum(on)`.
    pub sum: String,
    /// One of `≥`, `>`, `≤` and `<`.
    pub relation: String,
    /// The number that the sum is compared with.
    pub bound: String,
    /// How it comes about, such as `21 passes, d in 1..21, 8 each`. It may be empty.
    pub detail: String,
}

impl SumPart {
    /// Whether it wants its sum to be great.
    pub fn is_demand(&self) -> bool {
        self.relation.starts_with(['≥', '>'])
    }

    /// Its source with a verb, such as `line 4 wants`.
    pub(crate) fn lead(&self) -> String {
        let ending = if self.span.is_some() { "s" } else { "" };
        format!(
            "{} {}{ending}",
            self.source,
            if self.is_demand() { "want" } else { "allow" }
        )
    }

    pub(crate) fn inequality(&self) -> String {
        format!("{} {} {}", self.sum, self.relation, self.bound)
    }
}

impl Sum {
    /// Its last line.
    pub(crate) fn conclusion(&self) -> String {
        match self.short_by.as_str() {
            "0" => "only equality would do, and that is ruled out".into(),
            amount if self.is_scaled => format!("short by {amount}, in these multiples"),
            amount => format!("short by {amount}"),
        }
    }

    /// One line for each part up to the `most`, and its conclusion.
    pub(super) fn text(&self, most: usize) -> String {
        let width = self
            .parts
            .iter()
            .map(|it| it.lead().chars().count())
            .max()
            .unwrap_or(0);
        let line = |part: &SumPart| match part.detail.as_str() {
            "" => format!("{:width$}  {}\n", part.lead(), part.inequality()),
            detail => format!(
                "{:width$}  {}    ({detail})\n",
                part.lead(),
                part.inequality()
            ),
        };
        let more = (self.parts.len() > most).then(|| {
            format!(
                "and {} more, which --verbose lists\n",
                self.parts.len() - most
            )
        });
        self.parts
            .iter()
            .take(most)
            .map(line)
            .chain(more)
            .collect::<String>()
            + &self.conclusion()
    }
}

/// `terms ≤ bound`, or less than it.
#[derive(Default)]
struct Inequality {
    terms: Vec<(usize, Exact)>,
    bound: Exact,
    is_strict: bool,
}

impl Inequality {
    fn add(&mut self, row: &Row, multiplier: &Exact) {
        self.terms.extend(
            row.terms
                .iter()
                .map(|(column, it)| (*column, it * multiplier)),
        );
        self.bound += &(&row.bound * multiplier);
        self.is_strict |= row.sense == Sense::Below;
    }
}

/// The rows of the members at one place.
#[derive(Default)]
struct Place<'a> {
    total: Inequality,
    /// By suspect: its rows with their multipliers.
    passes: BTreeMap<usize, Vec<(&'a Row, &'a Exact)>>,
}

impl System {
    /// The sum that refutes `core`, if there is one that says more than its members do.
    pub fn sum(&self, core: &[usize], stop: &Stop) -> Option<Sum> {
        if core.is_empty() || self.by == By::Propagation || !self.wants_sums() {
            return None;
        }
        // This is also wanted once time has run out.
        let briefly = Stop::new().after(TIME_LIMIT);
        let flattening = self
            .flattening(&self.loose_items(core.iter().copied()), &briefly)
            .ok()?;
        let is_counted = flattening.record.has_refuted();
        let stop = if is_counted && !stop.is_requested() {
            stop.after(40 * TIME_LIMIT)
        } else {
            briefly
        };
        let groups: Vec<_> = core.iter().map(|&it| vec![it]).collect();
        let relaxation = flattening.relaxation(&groups, &Vec::from_iter(0..core.len()), &stop)?;
        let is_long = |row: &Row| !row.owners.is_empty() && row.terms.len() >= FEWEST_TERMS;
        if !is_counted && !relaxation.rows.iter().any(is_long) {
            return None;
        }
        let places = self.places();
        let certificate = relaxation
            .refute_by_families(&|at| Some(places[core[at]]), true, &stop)
            .or_else(
                || match Elastic::default().check(&relaxation, &|_| true, &stop) {
                    Feasibility::Refuted(certificate) => Some(certificate),
                    _ => None,
                },
            )?;
        let wording = Wording {
            model: &flattening.model,
            columns: &relaxation.columns,
        };
        let sum = self.sum_of(core, &relaxation, &certificate, &wording, is_counted)?;
        let is_spelled_out = sum
            .parts
            .iter()
            .all(|it| !it.sum.contains(wording::WEIGHTED));
        (is_counted || sum.parts.len() <= MOST_PARTS && is_spelled_out).then_some(sum)
    }

    /// Gives `None` if it would name what the compiler has introduced, unless it `is_wanted` even so.
    fn sum_of(
        &self,
        core: &[usize],
        relaxation: &Relaxation,
        certificate: &Certificate,
        wording: &Wording,
        is_wanted: bool,
    ) -> Option<Sum> {
        let (mut places, mut definitions) = (BTreeMap::<usize, Place>::new(), Vec::new());
        let mut is_rest_strict = false;
        for (row, multiplier) in &certificate.multipliers {
            let row = &relaxation.rows[*row];
            match row.owners[..] {
                [] if row.sense == Sense::Equal => definitions.push(row),
                [] => is_rest_strict |= row.sense == Sense::Below,
                [owner] => {
                    let place = places.entry(self.places()[core[owner]]).or_default();
                    place.total.add(row, multiplier);
                    place
                        .passes
                        .entry(core[owner])
                        .or_default()
                        .push((row, multiplier));
                }
                // No one place says this.
                _ => return None,
            }
        }
        let mut rest = Inequality {
            terms: Vec::new(),
            bound: -&certificate.shortage,
            is_strict: is_rest_strict,
        };
        let mut parts = Vec::new();
        let members = || core.iter().map(|&it| &self.suspects[it].member);
        let file = |member: &Member| member.span.map(|it| it.file);
        let is_one_file = members()
            .filter_map(file)
            .all(|it| Some(it) == members().find_map(file));
        for Place { mut total, passes } in places.into_values() {
            expand(&mut total, &definitions, wording);
            let is_unnamed = total.terms.iter().any(|term| !wording.is_named(term.0));
            if total.terms.is_empty() || is_unnamed && !is_wanted {
                return None;
            }
            rest.terms
                .extend(total.terms.iter().map(|(column, it)| (*column, -it)));
            rest.bound = &rest.bound - &total.bound;
            let members: Vec<_> = passes.keys().map(|&it| &self.suspects[it].member).collect();
            let source = match (members[0].kind, members[0].span) {
                (MemberKind::Constraint(_), Some(span)) if is_one_file => {
                    format!("line {}", span.start.line)
                }
                (MemberKind::Constraint(_), Some(span)) => {
                    self.subject.model().sources.place(span).to_string()
                }
                (MemberKind::Constraint(_), None) => "the constraints".into(),
                (MemberKind::Given, _) => "the given values".into(),
                _ => "the decisions".into(),
            };
            let mut part = wording.part(&total, members[0].span, source);
            part.detail = wording::detail(
                &members,
                &Vec::from_iter(passes.into_values()),
                part.is_demand(),
                &total.bound,
            );
            parts.push(part);
        }
        parts.sort_by_key(|part| !part.is_demand());
        merge(&mut rest.terms);
        if !rest.terms.is_empty() {
            let is_kept = !self.kept.items.is_empty()
                || !self.kept.propagators.is_empty()
                || !self.kept.facts.is_empty()
                || !self.loose_items(core.iter().copied()).is_empty();
            let source = if is_kept {
                "the declarations and other constraints"
            } else {
                "the declarations"
            };
            parts.push(wording.part(&rest, None, source.into()));
        } else if rest.bound.sign() != 0 {
            return None;
        }
        Some(Sum {
            parts,
            short_by: certificate.shortage.to_string(),
            is_scaled: (certificate.multipliers.iter()).any(|(row, it)| {
                !relaxation.rows[*row].owners.is_empty() && it.abs() != Exact::ONE
            }),
        })
    }
}

/// Puts the `definitions` of introduced variables in their place, as far as that gets rid of them.
fn expand(total: &mut Inequality, definitions: &[&Row], wording: &Wording) {
    // An equation is taken to define the last of its introduced variables. Definitions nest a few deep.
    let defined = |row: &Row| {
        row.terms
            .iter()
            .filter(|term| !wording.is_named(term.0))
            .max_by_key(|term| wording.columns[term.0].var)
            .cloned()
    };
    let definitions: BTreeMap<_, _> = definitions
        .iter()
        .filter_map(|&row| defined(row).map(|(column, factor)| (column, (row, factor))))
        .collect();
    for _ in 0..8 {
        merge(&mut total.terms);
        for (column, own) in total.terms.clone() {
            if let Some((row, factor)) = definitions.get(&column) {
                total.add(row, &-&(&own / factor));
            }
        }
    }
    merge(&mut total.terms);
}
