//! A path that visits each node of a graph once, stated forwards and again backwards (thesis 14.3).

use crate::int::{Consistency, ValueChoice, VariableChoice};
use crate::model::{Axis, Int, Model, Proposition, all_different_by, sum};
use crate::symbolic::alternatives;

/// Each node's neighbours: a hidden path, and half as many edges again.
fn graph(nodes: usize) -> Vec<Vec<usize>> {
    let mut random = fastrand::Rng::with_seed(nodes as u64);
    let mut any_node = || random.u32(..nodes as u32) as usize;
    let mut path: Vec<usize> = (0..nodes).collect();
    (0..nodes).for_each(|at| path.swap(at, any_node()));
    let extra = (0..nodes / 2).map(|_| [any_node(), any_node()]);
    let mut neighbours = vec![Vec::new(); nodes];
    for [a, b] in path.array_windows().copied().chain(extra) {
        if a != b && !neighbours[a].contains(&b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    neighbours.iter_mut().for_each(|list| list.sort_unstable());
    neighbours
}

/// Declares each node's position on the path. `one_of` must make one of its ways hold, and give the
/// variables that say which.
fn write(
    model: &mut Model,
    nodes: usize,
    one_of: fn(&mut Model, &str, Vec<Proposition>) -> Vec<Int>,
    value: ValueChoice,
) {
    model.embed_source(file!(), include_str!("hamiltonian.rs"));

    let (neighbours, last) = (graph(nodes), nodes as i64);
    let position = model.ints("position", nodes, 1..=last);
    model.post(all_different_by(&position, Consistency::Value));

    let mut choices = Vec::new();
    for (direction, step, end) in [("next", 1, last), ("previous", -1, 1)] {
        model.procedure(direction, |m| {
            m.for_each("node", 0..nodes, |m, node| {
                let moves = neighbours[node]
                    .iter()
                    .map(|&other| position[other].equals(position[node] + step));
                let ways = moves.chain([position[node].equals(end)]).collect();
                choices.extend(one_of(m, &format!("{direction}_{node}"), ways));
            });
        });
    }
    model.branch(&choices, VariableChoice::InputOrder, value);
    model.branch(&position, VariableChoice::InputOrder, ValueChoice::Min);
}

/// Each choice is a disjunction over subordinate spaces.
pub fn with_combinators(model: &mut Model, nodes: usize) {
    let one_of = |m: &mut Model, name: &str, ways: Vec<Proposition>| {
        let way = m.int(name, 0..=ways.len() as i64 - 1);
        m.post(alternatives(way, ways));
        vec![way]
    };
    write(model, nodes, one_of, ValueChoice::Min);
}

/// Each choice is a sum of reified equations.
pub fn with_reification(model: &mut Model, nodes: usize) {
    let one_of = |m: &mut Model, name: &str, ways: Vec<Proposition>| {
        let taken = m.bool_array(name, [Axis::new(0, ways.len())]);
        ways.into_iter()
            .zip(&taken)
            .for_each(|(way, &taken)| m.post(way.iff(taken)));
        m.post(sum(&taken).equals(1));
        taken
    };
    write(model, nodes, one_of, ValueChoice::Max);
}
