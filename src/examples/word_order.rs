//! The word orders of "(dass) Maria einen Mann lieben können wird" (thesis 13.2.3).
//!
//! The syntax tree says which word governs which, and nothing of their order. The unknown is a
//! topological tree: each word lands in a field of its governor, or climbs to one of a word further
//! up. Reading the fields of that tree from left to right gives the sentence.

use std::sync::Arc;

use crate::engine::{Space, Stop};
use crate::model::{
    Axis, Int, Model, Output, Set, SetConstant, SetExpression, partition, selected_union, sequence,
};
use crate::set::SetBranching;
use crate::source::Diagnostic;

/// The fields, from left to right: determiner, middle, verb cluster, extraposed.
const FIELDS: [&str; 4] = ["df", "mf", "vc", "xf"];

struct Word {
    text: &'static str,
    /// Its governor in the syntax tree.
    governor: Option<usize>,
    /// The fields that it can land in.
    lands_in: &'static [&'static str],
    /// The fields that it has, and `*` for its own place among them.
    offers: &'static [&'static str],
}

const fn word(
    text: &'static str,
    governor: Option<usize>,
    lands_in: &'static [&'static str],
    offers: &'static [&'static str],
) -> Word {
    Word {
        text,
        governor,
        lands_in,
        offers,
    }
}

const LEXICON: [Word; 6] = [
    word("Maria", Some(5), &["mf"], &["*"]),
    word("einen", Some(2), &["df"], &["*"]),
    word("Mann", Some(3), &["mf"], &["df", "*"]),
    word("lieben", Some(4), &["vc"], &["*"]),
    word("können", Some(5), &["vc", "xf"], &["mf", "vc", "*"]),
    word("wird", None, &[], &["mf", "vc", "*", "xf"]),
];
const WORDS: usize = LEXICON.len();
const LAST: i64 = WORDS as i64 - 1;
const MARIA: usize = 0;
const MANN: usize = 2;
const KOENNEN: usize = 4;

/// A word as the element of a set, where the lexicon is counted from 1.
fn element(word: usize) -> i64 {
    word as i64 + 1
}

/// The words above `word` in the syntax tree.
fn governors(word: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(LEXICON[word].governor, |&above| LEXICON[above].governor)
}

/// The words that may land in `field` of `host`. Only nouns climb.
fn candidates(host: usize, field: &str) -> SetConstant {
    let reaches = |word| {
        governors(word)
            .take(if field == "mf" { WORDS } else { 1 })
            .any(|above| above == host)
    };
    let fits = |&word: &usize| {
        LEXICON[host].offers.contains(&field)
            && LEXICON[word].lands_in.contains(&field)
            && reaches(word)
    };
    (0..WORDS).filter(fits).map(element).collect()
}

pub fn write(model: &mut Model) {
    model.embed_source(file!(), include_str!("word_order.rs"));

    // A field is a set of words. The other sets hold positions in the sentence, counted from 0.
    let texts = LEXICON.map(|word| word.text);
    let words = || Axis::named(texts);
    let fields = model.enum_set_array("field", [words(), Axis::named(FIELDS)], &texts);
    let position = model.int_array("position", [words()], 0..=LAST);
    let here = model.set_array("here", [words()], 0..=LAST);
    let subtree = model.set_array("subtree", [words()], 0..=LAST);
    let subtree_by_element: Vec<SetExpression> = std::iter::once([].into())
        .chain(subtree.iter().map(Into::into))
        .collect();
    let field = |host: usize, name: &str| -> Set {
        fields[host * FIELDS.len() + FIELDS.iter().take_while(|&&it| it != name).count()]
    };

    model.procedure("each word but the root has one mother", |m| {
        let dependents = (0..WORDS)
            .filter(|&word| LEXICON[word].governor.is_some())
            .map(element);
        m.post(partition(&fields, dependents.collect::<SetConstant>()));
    });
    model.procedure("each word has one position", |m| {
        m.post(partition(&here, 0..=LAST));
        for word in 0..WORDS {
            m.post(here[word].matches([position[word]]));
        }
    });
    for (word, entry) in LEXICON.iter().enumerate() {
        model.procedure(entry.text, |m| {
            m.for_each("field", FIELDS, |m, name| {
                m.post(field(word, name).is_subset(candidates(word, name)))
            });
            let parts = m.set_array(
                &format!("around_{}", entry.text),
                [Axis::named(entry.offers)],
                0..=LAST,
            );
            for (&name, part) in entry.offers.iter().zip(&parts) {
                match name {
                    "*" => m.post(part.equals(here[word])),
                    _ => m.post(part.equals(selected_union(
                        subtree_by_element.clone(),
                        field(word, name),
                    ))),
                }
            }
            m.post(partition(&parts, subtree[word]));
            m.procedure("projective", |m| m.post(subtree[word].is_convex()));
            m.procedure("well ordered", |m| m.post(sequence(&parts)));
        });
    }
    model.procedure("only an extraposed verb has a middle field", |m| {
        let is_extraposed = field(WORDS - 1, "xf").contains(element(KOENNEN));
        m.post(field(KOENNEN, "mf").has_size(1..).implies(is_extraposed));
    });
    model.procedure("subject before object", |m| {
        m.post(position[MARIA].lt(position[MANN]))
    });

    model.branch_on_sets(&fields, SetBranching::naive);
    model.output = Some(Arc::new(Sentence(position)));
}

struct Sentence(Vec<Int>);

impl Output for Sentence {
    fn show(&self, solution: &Space, _stop: &Stop) -> Result<String, Diagnostic> {
        let mut words: Vec<_> = self.0.iter().zip(&LEXICON).collect();
        words.sort_by_key(|(position, _)| position.value_in(solution));
        let words: Vec<&str> = words.iter().map(|(_, word)| word.text).collect();
        Ok(format!("(dass) {}\n", words.join(" ")))
    }
}
