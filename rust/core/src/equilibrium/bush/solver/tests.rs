//! Flows with the traces that rounding, or a solve that ends, leaves in them.

use std::sync::Arc;

use super::*;
use crate::equilibrium::{Solved, sensitivity};
use crate::paths::Topology;
use crate::traffic::Class;
use crate::{Delay, Graph, Trips};

/// Two roads lead from 0 to 1. Nothing leads to 2 or 3.
const ENDS: [(u32, u32); 5] = [(0, 1), (0, 1), (2, 1), (2, 4), (3, 4)];

fn twenty_trips() -> Traffic {
    let (tails, heads) = ENDS.into_iter().unzip();
    let graph = Graph::new(tails, heads, vec![true; 5]).unwrap();
    let trips = Trips::new(&graph, &[0], &[1], &[20.0]).unwrap();
    let topology = Arc::new(Topology::new(graph, &[0, 1], &Control::default()).unwrap());
    Traffic::new(topology, vec![Class { trips, layer: 0, pce: 1.0, elasticity: 0.0 }], 0..0)
        .unwrap()
}

fn road(time: f64) -> Link {
    Link::new(Delay::bpr(time, 10.0, 0.5, 2.0), &[0.0])
}

fn loaded_with_traces(traffic: &Traffic, links: &[Link], traced: &[u32]) -> Solver {
    let mut solver = Solver::default();
    solver.load(traffic, (links, Objective::USER), &Control::default()).unwrap();
    let bush = &mut Arc::make_mut(&mut solver.parts[0].bushes)[0];
    bush.links.splice(0..0, traced.iter().copied());
    bush.flows.splice(0..0, traced.iter().map(|_| 1e-13));
    solver
}

#[test]
fn traces_on_links_out_of_reach_do_not_stall_a_solve() {
    let (traffic, links) = (twenty_trips(), [1.0; 5].map(road));
    let goal = Goal { gap: 1e-10, min_iterations: 0, max_iterations: 30, deadline: None };
    for traced in [&[2][..], &[3], &[3, 4], &[2, 3, 4]] {
        let reached = loaded_with_traces(&traffic, &links, traced)
            .solve_until(&traffic, goal, &Control::default(), |_, _| Ok(false))
            .unwrap();
        assert!(reached.relative_gap() <= goal.gap, "{traced:?}: {reached:?}");
    }
}

#[test]
fn a_trace_on_a_dearer_road_changes_no_sensitivity() {
    let (traffic, links) = (twenty_trips(), [1.0, 9.0, 1.0, 1.0, 1.0].map(road));
    let solver = loaded_with_traces(&traffic, &links, &[1]);
    let solved = Solved {
        traffic: &traffic,
        links: &links,
        objective: Objective::USER,
        flows: solver.flows(),
        routes: Some(&solver.routes()),
        reached: Convergence::default(),
    };
    let values = sensitivity(solved, solver.flows(), &[0.0], &Control::default()).unwrap();
    // Travel time is 20 × (1 + 0.5 × (20 / capacity)²).
    assert!((values.capacity[0] + 8.0).abs() < 1e-9, "{values:?}");
}
