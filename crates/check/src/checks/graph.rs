//! Finds the cycles among links between instances, in linear time and without recursion.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;
use stepcheck_express::words::grouped;

/// The rows of two instances, and of the one that links them: a relationship, or `from` itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    pub from: u32,
    pub to: u32,
    pub by: u32,
}

type Graph = DiGraph<(), Link>;

/// One cycle for each set of instances that all lead to one another, in file order. It is the shortest
/// through the set's last link in the file, and starts with that: what was added last is the likeliest fault.
pub(crate) fn cycles(links: &[Link]) -> Vec<Vec<Link>> {
    cycles_through(links, |_| true)
}

/// Likewise, where only a cycle with at least one link that `counts` is a fault. It starts with the last of these.
pub(crate) fn cycles_through(links: &[Link], counts: impl Fn(&Link) -> bool) -> Vec<Vec<Link>> {
    let graph = inner_graph(links);
    let mut set_of = vec![0; graph.node_count()];
    let sets = kosaraju_scc(&graph);
    for (number, set) in sets.iter().enumerate() {
        set.iter().for_each(|node| set_of[node.index()] = number);
    }
    let is_inside =
        |edge: &EdgeReference<'_, Link>| set_of[edge.source().index()] == set_of[edge.target().index()];
    let mut arrivals = vec![None; graph.node_count()];
    let cycle = |set: &Vec<NodeIndex>| {
        let inside = set.iter().flat_map(|&node| graph.edges(node)).filter(is_inside);
        let first =
            inside.filter(|edge| counts(edge.weight())).max_by_key(|edge| (edge.weight().by, edge.id()))?;
        arrivals[first.target().index()] = Some(first);
        let mut queue = VecDeque::from([first.target()]);
        while let Some(node) = queue.pop_front() {
            for edge in graph.edges(node).filter(is_inside) {
                if arrivals[edge.target().index()].is_none() {
                    arrivals[edge.target().index()] = Some(edge);
                    queue.push_back(edge.target());
                }
            }
        }
        let earlier = |edge: &EdgeReference<'_, Link>| {
            arrivals[edge.source().index()].filter(|_| edge.id() != first.id())
        };
        let backwards = std::iter::successors(arrivals[first.source().index()], earlier);
        let mut cycle: Vec<Link> = backwards.map(|edge| *edge.weight()).collect();
        cycle.reverse();
        Some(cycle)
    };
    let mut cycles: Vec<_> = sets.iter().filter_map(cycle).collect();
    cycles.sort_by_key(|cycle| cycle[0].by);
    cycles
}

/// Leaves out the links of roots and leaves, which are nearly all in a real file.
fn inner_graph(links: &[Link]) -> Graph {
    let sources: FixedBitSet = links.iter().map(|link| link.from as usize).collect();
    let targets: FixedBitSet = links.iter().map(|link| link.to as usize).collect();
    let (mut graph, mut nodes) = (Graph::default(), HashMap::default());
    for &link in
        links.iter().filter(|link| targets.contains(link.from as usize) && sources.contains(link.to as usize))
    {
        let [from, to] =
            [link.from, link.to].map(|row| *nodes.entry(row).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, link);
    }
    graph
}

/// `#7 → #8 → #7`, with the middle of a long cycle left out. `name_of` is given a row.
pub(crate) fn chain(cycle: &[Link], name_of: impl Fn(u32) -> String) -> String {
    const SHOWN: usize = 8;
    let name = |link: &Link| name_of(link.from);
    let mut names: Vec<String> = cycle.iter().take(SHOWN).map(name).collect();
    names.extend((cycle.len() > SHOWN).then(|| format!("({} more)", grouped((cycle.len() - SHOWN) as u64))));
    names.extend(cycle.first().map(name));
    names.join(" → ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycles_of(pairs: &[(u32, u32)]) -> Vec<Vec<u32>> {
        let links: Vec<Link> = pairs.iter().zip(0..).map(|(&(from, to), by)| Link { from, to, by }).collect();
        cycles(&links).iter().map(|cycle| cycle.iter().map(|link| link.from).collect()).collect()
    }

    #[test]
    fn a_diamond_is_no_cycle() {
        assert!(cycles_of(&[(0, 1), (1, 2), (1, 3), (2, 4), (3, 4), (4, 5)]).is_empty());
    }

    #[test]
    fn each_tangle_gives_its_shortest_cycle_through_the_last_link() {
        let pairs = [(9, 9), (1, 2), (2, 3), (3, 4), (2, 4), (4, 1), (4, 5), (5, 6), (6, 5), (0, 1)];
        assert_eq!(cycles_of(&pairs), [vec![9], vec![4, 1, 2], vec![6, 5]]);
    }
}
