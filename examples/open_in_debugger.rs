//! A model with a fault, opened in the debugger. The window shows the conflict in this very file.

use investigator::model::{Model, disjunctive};
use investigator::source::Diagnostic;

fn main() -> Result<(), Diagnostic> {
    let mut model = Model::new("breakfast");
    model.embed_source(file!(), include_str!("open_in_debugger.rs"));

    let [boil, fry, toast, eat] =
        ["boil", "fry", "toast", "eat"].map(|name| model.int(name, 0..=30));

    model.procedure("one stove", |m| m.post(disjunctive([boil, fry], [6, 8])));
    model.procedure("cook first", |m| {
        m.post((boil + 6).le(eat));
        m.post((fry + 8).le(eat));
        m.post((toast + 3).le(eat));
    });
    model.procedure("catch the train", |m| m.post((eat + 10).le(22)));

    investigator::gui::open(model)
}
