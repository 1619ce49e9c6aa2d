//! The right-hand sides of projectors. Their constructors keep them in normal form.

/// One of the four parts of a set's domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Lower,
    Upper,
    Least,
    Most,
}

impl Part {
    /// Whether narrowing makes this part grow, rather than shrink.
    pub fn grows(self) -> bool {
        matches!(self, Self::Lower | Self::Least)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Lower => "lower",
            Self::Upper => "upper",
            Self::Least => "least",
            Self::Most => "most",
        }
    }
}

/// A part of one parameter's domain. It also stands for the event that this part changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bound {
    pub part: Part,
    pub parameter: usize,
}

impl Bound {
    pub fn text(self, names: &[&str]) -> String {
        format!("{}({})", self.part.name(), names[self.parameter])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Union,
    Intersection,
    Plus,
    Minus,
    Min,
    Max,
}

/// An expression for a set or for a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Empty,
    Everything,
    Zero,
    Read(Bound),
    Complement(Box<Term>),
    Count(Box<Term>),
    Apply(Operator, Box<[Term; 2]>),
}

impl Term {
    pub fn complement(self) -> Self {
        match self {
            Self::Empty => Self::Everything,
            Self::Everything => Self::Empty,
            Self::Complement(inner) => *inner,
            other => Self::Complement(Box::new(other)),
        }
    }

    pub fn count(self) -> Self {
        if self == Self::Empty {
            Self::Zero
        } else {
            Self::Count(Box::new(self))
        }
    }

    pub fn apply(self, operator: Operator, other: Self) -> Self {
        use Operator::*;
        match (operator, self, other) {
            (Union, Self::Empty, term)
            | (Union, term, Self::Empty)
            | (Intersection, Self::Everything, term)
            | (Intersection, term, Self::Everything)
            | (Plus, Self::Zero, term)
            | (Plus | Minus, term, Self::Zero) => term,
            (Union, Self::Everything, _) | (Union, _, Self::Everything) => Self::Everything,
            (Intersection, Self::Empty, _) | (Intersection, _, Self::Empty) => Self::Empty,
            (Union | Intersection | Min | Max, left, right) if left == right => left,
            (_, left, right) => Self::Apply(operator, Box::new([left, right])),
        }
    }

    /// Adds the events that can make this term grow or, unless `growing`, shrink (thesis figures
    /// 12.3 and 12.4).
    pub fn events(&self, growing: bool, found: &mut Vec<Bound>) {
        match self {
            Self::Empty | Self::Everything | Self::Zero => {}
            Self::Read(bound) => found.extend((bound.part.grows() == growing).then_some(*bound)),
            Self::Complement(inner) => inner.events(!growing, found),
            Self::Count(inner) => inner.events(growing, found),
            Self::Apply(operator, operands) => {
                operands[0].events(growing, found);
                operands[1].events(growing != (*operator == Operator::Minus), found);
            }
        }
    }

    pub fn text(&self, names: &[&str]) -> String {
        let bracketed = |term: &Self| match term {
            Self::Apply(Operator::Min | Operator::Max, _) => term.text(names),
            Self::Apply(..) => format!("({})", term.text(names)),
            _ => term.text(names),
        };
        match self {
            Self::Empty => "∅".into(),
            Self::Everything => "¬∅".into(),
            Self::Zero => "0".into(),
            Self::Read(bound) => bound.text(names),
            Self::Complement(inner) => format!("¬{}", bracketed(inner)),
            Self::Count(inner) => format!("|{}|", inner.text(names)),
            Self::Apply(operator, operands) => {
                let [left, right] = &**operands;
                let infix = |sign| format!("{} {sign} {}", bracketed(left), bracketed(right));
                match operator {
                    Operator::Union => infix('∪'),
                    Operator::Intersection => infix('∩'),
                    Operator::Plus => infix('+'),
                    Operator::Minus => infix('−'),
                    Operator::Min => format!("min({}, {})", left.text(names), right.text(names)),
                    Operator::Max => format!("max({}, {})", left.text(names), right.text(names)),
                }
            }
        }
    }
}
