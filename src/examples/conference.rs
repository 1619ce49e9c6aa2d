//! Seven talks must fit into four slots. One wish too many leaves no timetable.

use crate::int::{ValueChoice, VariableChoice};
use crate::model::{Axis, Model};

const TALKS: [&str; 7] = [
    "Keynote", "Search", "Sets", "Globals", "Tracing", "Demo", "Panel",
];

pub fn write(model: &mut Model) {
    model.embed_source(file!(), include_str!("conference.rs"));

    let slots = model.int_array("slot", [Axis::named(TALKS)], 1..=4);
    let [keynote, search, sets, globals, tracing, demo, panel] =
        std::array::from_fn(|talk| slots[talk]);

    model.procedure("keynote first", |m| {
        for talk in [search, sets, globals, tracing, demo] {
            m.post(keynote.lt(talk));
        }
    });
    model.procedure("one speaker", |m| {
        m.post(search.differs(sets));
        m.post(search.differs(globals));
        m.post(sets.differs(globals));
    });
    model.procedure("one projector", |m| {
        m.post(tracing.differs(search));
        m.post(tracing.differs(demo));
    });
    model.procedure("demo follows tracing", |m| m.post(tracing.lt(demo)));
    model.procedure("panel closes", |m| m.post(panel.equals(4)));
    model.procedure("speaker sits on the panel", |m| {
        for talk in [search, sets, globals] {
            m.post(talk.differs(panel));
        }
    });

    model.branch(&slots, VariableChoice::InputOrder, ValueChoice::Min);
}
