use std::collections::BTreeSet;

use super::*;
use crate::engine::{PropagatorId, Stop};
use crate::examples;
use crate::model::Model;
use crate::source::Origin;

/// The two tasks of thesis 15.3, which must not overlap.
fn two_tasks() -> Model {
    let mut model = Model::new("tasks");
    let [t1, t2] = ["T1", "T2"].map(|name| model.int(name, 0..=5));
    let [b1, b2] = ["B1", "B2"].map(|name| model.bool(name));
    model.post((t1 + 2).le(t2).iff(b1));
    model.post((t2 + 3).le(t1).iff(b2));
    model.post((b1 + b2).equals(1));
    model.finish().unwrap()
}

/// `chains` procedures, each of which orders a row of 30 variables.
fn chains(chains: usize) -> Model {
    let mut model = Model::new("chains");
    for chain in 0..chains {
        let row = model.ints(&format!("x{chain}"), 30, 0..=99);
        model.procedure(&format!("chain {chain}"), |m| {
            row.windows(2).for_each(|pair| m.post(pair[0].lt(pair[1])))
        });
    }
    model.finish().unwrap()
}

fn root(model: &Model) -> Network {
    let mut space = model.space().clone();
    space.status();
    Network::new(model, space, &Stop::new())
}

fn draw(model: &Model, view: View, filter: &Filter, folding: &Folding) -> Diagram {
    Scene::new(model, &root(model), folding).draw(view, filter, &Stop::new())
}

fn plain(model: &Model, view: View) -> Diagram {
    draw(model, view, &Filter::default(), &Folding::default())
}

fn edges(diagram: &Diagram) -> BTreeSet<String> {
    let name = |node: petgraph::graph::NodeIndex| diagram.graph[node].label();
    diagram
        .graph
        .raw_edges()
        .iter()
        .map(|edge| format!("{} / {}", name(edge.source()), name(edge.target())))
        .collect()
}

fn set<const N: usize>(texts: [&str; N]) -> BTreeSet<String> {
    texts.map(String::from).into()
}

fn propagator(model: &Model, index: usize) -> PropagatorId {
    model.space().propagator_ids().nth(index).unwrap()
}

fn procedure(model: &Model, name: &str) -> Origin {
    model
        .sources
        .origins()
        .find(|&origin| model.sources.frame(origin).label() == name)
        .unwrap()
}

#[test]
fn propagators_are_joined_by_the_variables_that_they_share() {
    let model = two_tasks();
    let diagram = plain(&model, View::Propagators);
    assert!(
        diagram
            .graph
            .node_weights()
            .all(|node| node.shape == Shape::Rectangle)
    );
    let shared = |edge: &Edge| {
        edge.shared
            .iter()
            .map(|&item| label::item(item, &model, model.space(), &[]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let found: Vec<_> = diagram
        .graph
        .raw_edges()
        .iter()
        .map(|edge| {
            (
                edge.source().index(),
                edge.target().index(),
                shared(&edge.weight),
            )
        })
        .collect();
    assert_eq!(
        found,
        [
            (0, 1, "T1 T2".into()),
            (0, 2, "B1".into()),
            (1, 2, "B2".into())
        ]
    );
}

#[test]
fn the_variable_graph_of_the_two_tasks_is_complete() {
    let diagram = plain(&two_tasks(), View::Variables);
    assert!(
        diagram
            .graph
            .node_weights()
            .all(|node| node.shape == Shape::Ellipse)
    );
    assert_eq!(
        edges(&diagram),
        set([
            "T1 / T2", "T1 / B1", "T1 / B2", "T2 / B1", "T2 / B2", "B1 / B2"
        ])
    );
    assert_eq!(
        diagram
            .graph
            .edge_weights()
            .map(|edge| edge.count)
            .collect::<Vec<_>>(),
        [2, 1, 1, 1, 1, 1]
    );
}

#[test]
fn a_single_propagator_groups_its_parameters_by_event() {
    let model = two_tasks();
    let diagram = plain(&model, View::Propagator(propagator(&model, 0)));
    let top = diagram.graph.raw_nodes()[0].weight.label();
    assert_eq!(
        edges(&diagram),
        set([
            &format!("{top} / bounds"),
            &format!("{top} / fixed"),
            "bounds / T1",
            "bounds / T2",
            "fixed / B1"
        ])
    );
}

#[test]
fn a_single_variable_has_events_that_nothing_waits_for() {
    let model = two_tasks();
    let diagram = plain(
        &model,
        View::Variable(model.catalog.arrays()[0].elements[0]),
    );
    let [first, second] = [0, 1].map(|index| {
        format!(
            "bounds / {}",
            model
                .space()
                .propagator(propagator(&model, index))
                .describe(&model)
        )
    });
    assert_eq!(
        edges(&diagram),
        set([
            "T1 / fixed",
            "T1 / bounds",
            "T1 / any change",
            &first,
            &second
        ])
    );
    assert_eq!(
        diagram
            .graph
            .node_weights()
            .filter(|node| node.shape == Shape::Rhombus)
            .count(),
        3
    );
}

#[test]
fn every_example_has_exactly_the_edges_of_the_definition() {
    for name in ["conference", "money", "packing"] {
        let model = examples::load(name).unwrap();
        let network = root(&model);
        for folding in [Folding::flat(), Folding::default()] {
            let scene = Scene::new(&model, &network, &folding);
            let graph = scene
                .draw(View::Propagators, &Filter::default(), &Stop::new())
                .graph;
            let parameters = |node: petgraph::graph::NodeIndex| -> BTreeSet<_> {
                let members = scene.members(&[graph[node].item]);
                let ids = network
                    .space()
                    .propagator_ids()
                    .filter(|&id| members.has_propagator(id));
                ids.flat_map(|id| network.space().parameters(id))
                    .map(|it| it.0)
                    .filter(|&var| !model.space().is_determined(var))
                    .collect()
            };
            for (first, second) in graph
                .node_indices()
                .flat_map(|a| graph.node_indices().map(move |b| (a, b)))
                .filter(|(a, b)| a < b)
            {
                let count = graph
                    .find_edge(first, second)
                    .map_or(0, |edge| graph[edge].count);
                assert_eq!(
                    count,
                    parameters(first).intersection(&parameters(second)).count(),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn a_large_model_starts_collapsed_and_expanding_moves_nothing() {
    let (model, stop, mut folding) = (chains(3), Stop::new(), Folding::default());
    let mut before = plain(&model, View::Propagators);
    before.lay_out(None, &stop);
    assert_eq!(
        before.notes,
        ["87 propagators", "87 collapsed into 3 circles"]
    );

    let chain = Item::Procedure(procedure(&model, "chain 1"));
    folding.expand(chain, false);
    let mut after = draw(&model, View::Propagators, &Filter::default(), &folding);
    after.lay_out(Some(&before), &stop);
    assert_eq!(after.graph.node_count(), 2 + 29);
    assert_eq!(
        after
            .graph
            .node_weights()
            .filter(|node| node.parent == Some(chain))
            .count(),
        29
    );
    for node in before
        .graph
        .node_weights()
        .filter(|node| node.item != chain)
    {
        assert_eq!(
            after.graph[after.find(node.item).unwrap()].position,
            node.position
        );
    }
    folding.collapse(chain);
    assert_eq!(
        draw(&model, View::Propagators, &Filter::default(), &folding)
            .graph
            .node_count(),
        3
    );
}

#[test]
fn what_does_not_fit_is_kept_in_one_node_and_nothing_is_lost() {
    let (model, mut folding) = (chains(50), Folding::default());
    let mut counts = Vec::new();
    for _ in 0..2 {
        let graph = draw(&model, View::Propagators, &Filter::default(), &folding).graph;
        assert_eq!(
            graph.node_weights().map(|node| node.count).sum::<usize>(),
            50 * 29
        );
        counts.push(graph.node_count());
        folding.expand(Item::Procedure(Origin::ROOT), true);
    }
    assert_eq!(counts, [37, 50]);
}

#[test]
fn filters_and_boxes_choose_what_is_shown() {
    let model = chains(2);
    let count = |filter: Filter| {
        draw(&model, View::Propagators, &filter, &Folding::flat())
            .graph
            .node_count()
    };
    let tenth = Item::Propagator(propagator(&model, 10));
    assert_eq!(
        count(Filter {
            text: "X1[29]".into(),
            ..Filter::default()
        }),
        1
    );
    assert_eq!(
        count(Filter {
            near: Some((vec![tenth], 2)),
            ..Filter::default()
        }),
        5
    );
    assert_eq!(
        count(Filter {
            within: vec![Item::Procedure(procedure(&model, "chain 0"))],
            ..Filter::default()
        }),
        29
    );
    assert_eq!(
        count(Filter {
            variable_type: Some("set".into()),
            ..Filter::default()
        }),
        0
    );
    assert_eq!(
        count(Filter {
            liveness: Some(Liveness::Finished),
            ..Filter::default()
        }),
        0
    );
    assert_eq!(
        count(Filter {
            kind: Some(
                model
                    .space()
                    .propagator(propagator(&model, 0))
                    .name()
                    .into()
            ),
            ..Filter::default()
        }),
        58
    );

    let mut folding = Folding::default();
    folding.boxes.push(NamedBox {
        name: "mine".into(),
        items: vec![tenth, Item::Propagator(propagator(&model, 40))],
    });
    assert_eq!(
        edges(&draw(
            &model,
            View::Propagators,
            &Filter::default(),
            &folding
        )),
        set(["mine / chain 0", "mine / chain 1"])
    );
}

#[test]
fn a_procedure_is_selected_with_or_without_its_sub_procedures() {
    let mut model = Model::new("nested");
    let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 0..=9));
    model.procedure("outer", |m| {
        m.post(x.lt(y));
        m.procedure("inner", |m| m.post(y.lt(z)));
    });
    let model = model.finish().unwrap();
    let count = |item| Members::of(&[item], &model, &root(&model), &[]).counts().0;
    let outer = procedure(&model, "outer");
    assert_eq!(
        (count(Item::Procedure(outer)), count(Item::OwnPosts(outer))),
        (2, 1)
    );
}

#[test]
fn layouts_are_the_same_every_time_and_nothing_overlaps() {
    for model in [two_tasks(), chains(2), examples::load("packing").unwrap()] {
        let last = model.space().propagator_ids().last().unwrap();
        let first = model.catalog.arrays()[0].elements[0];
        for view in [
            View::Propagators,
            View::Variables,
            View::Procedures,
            View::Propagator(last),
            View::Variable(first),
        ] {
            let [nodes, again] = [(); 2].map(|()| {
                let mut diagram = draw(&model, view, &Filter::default(), &Folding::flat());
                diagram.lay_out(None, &Stop::new());
                diagram.graph.node_weights().cloned().collect::<Vec<_>>()
            });
            assert_eq!(nodes, again);
            for (index, a) in nodes.iter().enumerate() {
                let is_apart = |b: &Node| {
                    (0..2).any(|axis| {
                        (a.position[axis] - b.position[axis]).abs()
                            >= (a.size()[axis] + b.size()[axis]) / 2.0
                    })
                };
                assert!(
                    nodes[..index].iter().all(is_apart),
                    "{view:?} of {}: {a:?}",
                    model.name
                );
            }
        }
    }
}

#[test]
fn names_stay_text_in_dot_and_svg() {
    let mut model = Model::new("names");
    model.int("a\"];<b>&\\", 0..=1);
    let diagram = plain(&model.finish().unwrap(), View::Variables);
    assert!(diagram.to_dot().contains(r#"label="a\"];<b>&amp;\\\n"#));
    assert!(
        diagram
            .to_svg()
            .contains(">a&quot;];&lt;b&gt;&amp;\\</text>")
    );
}

#[test]
fn a_distance_or_a_page_beyond_the_graph_shows_all_of_it() {
    let (model, mut folding) = (chains(1), Folding::default());
    let filter = Filter {
        near: Some((vec![Item::Propagator(propagator(&model, 0))], u32::MAX)),
        ..Filter::default()
    };
    let root = Item::Procedure(Origin::ROOT);
    folding.pages.insert(root, usize::MAX);
    let count = |folding: &Folding| {
        draw(&model, View::Propagators, &filter, folding)
            .graph
            .node_count()
    };
    assert_eq!(count(&folding), 29);
    folding.expand(root, true);
    assert_eq!(count(&folding), 29);
}

#[test]
fn the_label_of_a_circle_lies_in_a_frame_that_is_drawn_over_the_edges() {
    let mut diagram = plain(&chains(3), View::Propagators);
    diagram.lay_out(None, &Stop::new());
    let framed: Vec<_> = (diagram.graph.node_weights())
        .filter_map(|node| Some((node, node.label_frame()?)))
        .collect();
    assert!(!framed.is_empty());
    for (node, [[left, top], [right, bottom]]) in &framed {
        assert!(node.text_size()[0] < right - left);
        for (_, size, offset) in node.lines() {
            let middle = node.position[1] + offset;
            assert!(*top < middle - size / 2.0 && middle + size / 2.0 < *bottom);
        }
    }
    let svg = diagram.to_svg();
    let after_edges = svg.rsplit("<polyline").next().unwrap();
    assert_eq!(
        after_edges.matches("rx=\"6\" fill=\"white\"").count(),
        framed.len()
    );
}
