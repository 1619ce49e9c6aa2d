use std::sync::Arc;

use super::*;
use crate::graph::Item;
use crate::model::{Model, circuit, cumulative, no_overlap};

/// The sketch of a model's last propagator, before any propagation.
fn sketch(model: &Model) -> Sketch {
    Item::Propagator(model.space().propagator_ids().last().unwrap())
        .sketch(model, model.space())
        .unwrap()
}

fn marks(sketch: &Sketch, form: Form, ink: Ink) -> Vec<&Mark> {
    sketch
        .marks
        .iter()
        .filter(|mark| (mark.form, mark.ink) == (form, ink))
        .collect()
}

#[test]
fn a_gantt_chart_shows_compulsory_parts_and_overloads() {
    let mut model = Model::new("tasks");
    let starts = [
        model.int("a", 0..=1),
        model.int("b", 2..=2),
        model.int("c", 7..=8),
        model.int("d", 0..=9),
    ];
    model.post(cumulative(starts, [4, 3, 2, 1], [2, 2, 1, 1], 3));
    let sketch = sketch(&model);
    let spans = |ink| {
        marks(&sketch, Form::Rectangle, ink)
            .iter()
            .map(|mark| mark.points.map(|point| point[0]))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        spans(Ink::Possible),
        [[0.0, 5.0], [2.0, 5.0], [7.0, 10.0], [0.0, 10.0]]
    );
    assert_eq!(spans(Ink::Certain), [[8.0, 9.0]]);
    assert_eq!(spans(Ink::Alarm), [[1.0, 4.0], [2.0, 5.0], [2.0, 4.0]]);
}

#[test]
fn rectangles_that_must_overlap_are_alarming() {
    let mut model = Model::new("squares");
    let x = [
        model.int("a", 0..=0),
        model.int("b", 1..=1),
        model.int("c", 3..=3),
    ];
    model.post(no_overlap(x, [0; 3], [2; 3], [2; 3]));
    let sketch = sketch(&model);
    let labels = |ink| {
        marks(&sketch, Form::Rectangle, ink)
            .iter()
            .map(|mark| mark.label.as_str())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (labels(Ink::Alarm), labels(Ink::Certain)),
        (vec!["a", "b"], vec!["c"])
    );
}

#[test]
fn a_tour_has_arrows_for_fixed_successors_and_lines_for_the_rest() {
    let mut model = Model::new("tour");
    let next = [
        model.int("a", 1..=1),
        model.int("b", 0..=3),
        model.int("c", 0..=1),
        model.int("d", 0..=0),
    ];
    model.post(circuit(next));
    let sketch = sketch(&model);
    assert_eq!(
        (
            marks(&sketch, Form::Arrow, Ink::Certain).len(),
            marks(&sketch, Form::Line, Ink::Possible).len()
        ),
        (2, 5)
    );
}

#[test]
fn a_plug_in_goes_before_the_built_in_display() {
    struct Blank;
    impl Display for Blank {
        fn propagator(&self, _: PropagatorId, _: &Space, _: &dyn Names) -> Option<Sketch> {
            Some(Sketch::new([0.0; 2], [0.0; 2]))
        }
    }
    let mut model = Model::new("tour");
    let next = model.ints("next", 4, 0..=3);
    model.post(circuit(next));
    model.displays.push(Arc::new(Blank));
    assert_eq!(sketch(&model).marks, []);
    assert_eq!(
        sketch(&model).project([f64::NAN, 1.0], [1.0; 2], [10.0; 2]),
        [1.0, 11.0]
    );
}
