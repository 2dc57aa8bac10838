//! The order in which a sweep goes down the hierarchy.
//!
//! A vertex has few arcs, so the end of the loop over them must be easy to predict. Vertices that
//! need nothing of each other therefore stand together, sorted by their number of arcs.

use std::cmp::Reverse;

use super::hierarchy::Hierarchy;
use crate::NONE;

/// A vertex, and how many downward arcs reach it.
#[derive(Debug, Clone, Copy)]
pub struct Stop {
    pub vertex: u32,
    pub count: u32,
}

/// The downward arcs that stand for a route if all links are open.
#[derive(Debug, Default)]
pub struct Descents {
    /// Each comes after all that its arcs leave, and the `searched` vertices come first.
    pub stops: Vec<Stop>,
    /// By descent, in the order of the stops.
    pub arcs: Vec<u32>,
    /// By descent: the vertex that it leaves.
    pub tails: Vec<u32>,
    /// How many of them reach `searched` vertices.
    pub searched: usize,
}

impl Descents {
    pub fn new(hierarchy: &Hierarchy) -> Self {
        let is_open = open_arcs(hierarchy);
        let down =
            |vertex: usize| hierarchy.edges(vertex).filter(|&edge| is_open[edge] & DOWN != 0);
        // By vertex: the longest chain of descents from it.
        let mut heights = vec![0u32; hierarchy.vertices()];
        let mut stops = Vec::with_capacity(heights.len());
        for vertex in (0..heights.len()).rev() {
            let (height, mut count) = (heights[vertex], 0);
            for edge in down(vertex) {
                let above = &mut heights[hierarchy.higher[edge] as usize];
                (*above, count) = ((*above).max(height + 1), count + 1);
            }
            stops.push(Stop { vertex: vertex as u32, count });
        }
        stops.reverse();
        let (searched, others) = stops.split_at_mut(hierarchy.searched);
        for part in [&mut *searched, others] {
            part.sort_by_key(|stop| (Reverse(heights[stop.vertex as usize]), stop.count));
        }
        let searched = searched.iter().map(|stop| stop.count as usize).sum();
        let (mut arcs, mut tails) = (Vec::new(), Vec::new());
        for edge in stops.iter().flat_map(|stop| down(stop.vertex as usize)) {
            arcs.push(2 * edge as u32 + 1);
            tails.push(hierarchy.higher[edge]);
        }
        Self { stops, arcs, tails, searched }
    }
}

const UP: u8 = 1;
const DOWN: u8 = 2;

/// By edge: the directions in which it stands for a route.
fn open_arcs(hierarchy: &Hierarchy) -> Vec<u8> {
    let mut open = vec![0; hierarchy.higher.len()];
    for &arc in hierarchy.link_arc.iter().filter(|&&arc| arc != NONE) {
        open[arc as usize / 2] |= [UP, DOWN][arc as usize % 2];
    }
    let mut triangles = hierarchy.triangles.as_slice();
    for vertex in hierarchy.contracted() {
        let edges = hierarchy.edges(vertex);
        let (above, upward) = open.split_at_mut(edges.start);
        for (position, &middle) in upward[..edges.len()].iter().enumerate() {
            let closing;
            (closing, triangles) = triangles.split_at(position);
            let reversed = (middle & UP) << 1 | (middle & DOWN) >> 1;
            for (&top, &edge) in upward.iter().zip(closing) {
                above[edge as usize] |= reversed & top;
            }
        }
    }
    open
}
