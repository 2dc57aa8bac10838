use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::paths::Dijkstra;

/// Small whole costs, so that sums are exact and ties and zero cycles are common.
fn networks() -> impl Strategy<Value = (Graph, Vec<f64>, Trips)> {
    (2u32..24).prop_flat_map(|nodes| {
        let cost =
            prop_oneof![3 => Just(0.0), 1 => Just(f64::INFINITY), 6 => (1..5).prop_map(f64::from)];
        let links = vec((0..nodes, 0..nodes, cost), 0..90);
        let through = vec(prop::bool::weighted(0.8), nodes as usize);
        (links, through, vec((0..nodes, 0..nodes), 0..60)).prop_map(|(links, through, pairs)| {
            let (tail, head) = links.iter().map(|link| (link.0, link.1)).unzip();
            let graph = Graph::new(tail, head, through).unwrap();
            let (from, to): (Vec<u32>, Vec<u32>) = pairs.into_iter().unzip();
            let trips = Trips::new(&graph, &from, &to, &vec![1.0; to.len()]).unwrap();
            (graph, links.iter().map(|link| link.2).collect(), trips)
        })
    })
}

fn assert_is_simple_route(graph: &Graph, links: &[u32], from: u32, to: u32) {
    let mut visited = vec![from];
    for &link in links {
        let at = visited[visited.len() - 1];
        assert_eq!(graph.tails()[link as usize], at);
        assert!(at == from || graph.is_through(at));
        assert!(!visited.contains(&graph.heads()[link as usize]));
        visited.push(graph.heads()[link as usize]);
    }
    assert_eq!(visited.last(), Some(&to));
}

fn assert_agrees_with_dijkstra(router: &Router, costs: &[f64]) {
    let (mut metric, mut trees, mut tracer) = Default::default();
    let (mut single, mut links) = (Dijkstra::default(), Vec::new());
    router.set_costs(costs, &mut metric);
    for (origin, &from) in router.trips.origins().iter().enumerate() {
        router.grow(&metric, origin / LANES, &mut trees);
        single.grow(&router.graph, costs, from);
        for pair in router.trips.pairs_of(origin) {
            let to = router.trips.destinations()[pair];
            let expected = single.distance[to as usize];
            assert_eq!(router.distance(&trees, origin, pair), expected);
            if expected.is_finite() {
                let start = links.len();
                router.append_route((&metric, &trees), (origin, pair), &mut tracer, &mut links);
                assert_is_simple_route(&router.graph, &links[start..], from, to);
                let cost: f64 = links[start..].iter().map(|&link| costs[link as usize]).sum();
                assert_eq!(cost, expected);
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn hierarchy_agrees_with_dijkstra_on_every_instruction_set((graph, costs, trips) in networks()) {
        let mut router = Router::new(graph, trips, &Control::default()).unwrap();
        assert!(router.hierarchy.is_some());
        for instructions in Instructions::available() {
            router.instructions = instructions;
            assert_agrees_with_dijkstra(&router, &costs);
        }
    }

    #[test]
    fn plain_search_agrees_with_dijkstra((graph, costs, trips) in networks()) {
        assert_agrees_with_dijkstra(&Router::with(graph, trips, None), &costs);
    }
}

#[test]
fn a_dense_graph_gets_no_hierarchy() {
    let nodes = 300;
    let (tail, head) = (0..nodes * nodes).map(|link| (link / nodes, link % nodes)).unzip();
    let graph = Graph::new(tail, head, vec![true; nodes as usize]).unwrap();
    let trips = Trips::new(&graph, &[0], &[1], &[1.0]).unwrap();
    assert!(Router::new(graph, trips, &Control::default()).unwrap().hierarchy.is_none());
}
