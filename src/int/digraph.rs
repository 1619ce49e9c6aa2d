//! A directed graph that a filter rebuilds at each run without allocating, and its strongly
//! connected components.

/// Nodes are numbered from 0 in the order in which they are [finished](Self::finish_node).
#[derive(Default)]
pub(super) struct Digraph {
    /// Where each node's arcs end in `targets`.
    ends: Vec<u32>,
    targets: Vec<u32>,
    components: Vec<u32>,
    /// The time at which each node was first seen, from 1.
    seen: Vec<u32>,
    /// The nodes that are seen but in no component yet.
    pending: Vec<u32>,
    path: Vec<Visit>,
}

struct Visit {
    node: u32,
    next_arc: u32,
    earliest: u32,
}

const PLACED: u32 = u32::MAX;

impl Digraph {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.targets.clear();
    }

    pub fn node_count(&self) -> usize {
        self.ends.len()
    }

    /// Adds an arc from the node that will be finished next.
    #[inline]
    pub fn add_arc(&mut self, target: usize) {
        self.targets.push(target as u32);
    }

    #[inline]
    pub fn finish_node(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    #[inline]
    fn first_arc(&self, node: usize) -> u32 {
        node.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    #[inline]
    pub fn successors(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let arcs = self.first_arc(node) as usize..self.ends[node] as usize;
        self.targets[arcs].iter().map(|&target| target as usize)
    }

    /// A node's component, once they are [found](Self::find_components). No arc leads to a higher one.
    #[inline]
    pub fn component(&self, node: usize) -> usize {
        self.components[node] as usize
    }

    /// Numbers the strongly connected components by Tarjan's method, and counts them.
    pub fn find_components(&mut self) -> usize {
        let nodes = self.node_count();
        self.seen.clear();
        self.seen.resize(nodes, 0);
        self.components.resize(nodes, 0);
        let (mut time, mut count) = (0, 0);
        for root in 0..nodes {
            if self.seen[root] != 0 {
                continue;
            }
            let mut visit = self.enter(root as u32, &mut time);
            loop {
                if visit.next_arc < self.ends[visit.node as usize] {
                    let target = self.targets[visit.next_arc as usize];
                    visit.next_arc += 1;
                    match self.seen[target as usize] {
                        0 => {
                            self.path.push(visit);
                            visit = self.enter(target, &mut time);
                        }
                        seen => visit.earliest = visit.earliest.min(seen),
                    }
                    continue;
                }
                if visit.earliest == self.seen[visit.node as usize] {
                    self.close_component(visit.node, count);
                    count += 1;
                }
                let Some(parent) = self.path.pop() else { break };
                visit = Visit {
                    earliest: parent.earliest.min(visit.earliest),
                    ..parent
                };
            }
        }
        count as usize
    }

    #[inline]
    fn enter(&mut self, node: u32, time: &mut u32) -> Visit {
        *time += 1;
        self.seen[node as usize] = *time;
        self.pending.push(node);
        Visit {
            node,
            next_arc: self.first_arc(node as usize),
            earliest: *time,
        }
    }

    fn close_component(&mut self, head: u32, number: u32) {
        while let Some(member) = self.pending.pop() {
            self.seen[member as usize] = PLACED;
            self.components[member as usize] = number;
            if member == head {
                break;
            }
        }
    }
}
