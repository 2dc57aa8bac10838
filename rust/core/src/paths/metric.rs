//! Arc weights under one set of link costs.

use std::hint::select_unpredictable;

use super::descents::Descents;
use super::hierarchy::Hierarchy;
use crate::NONE;

/// What the trees under a metric can tell.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The distances to zones.
    #[default]
    Zones,
    /// Those, and the arcs of their routes.
    Routes,
    /// The distances to all vertices.
    Everywhere,
}

/// What an arc stands for: two arcs in a row or, where `second` is `NONE`, the link `first`.
/// One word, so that choosing between two takes no jump.
#[derive(Debug, Clone, Copy)]
pub(super) struct Via(u64);

impl Via {
    #[inline(always)]
    fn new(first: u32, second: u32) -> Self {
        Self(u64::from(first) << 32 | u64::from(second))
    }

    #[inline(always)]
    pub fn parts(self) -> (u32, u32) {
        ((self.0 >> 32) as u32, self.0 as u32)
    }
}

#[derive(Debug, Default)]
pub struct Metric {
    /// By arc. Without a hierarchy the arcs are the links.
    pub(super) weight: Vec<f64>,
    /// By arc, for `Reach::Routes`.
    pub(super) via: Vec<Via>,
    /// By descent within reach: its weight.
    pub(super) down: Vec<f64>,
    /// The vertices within reach are those below this number.
    pub(super) vertices: usize,
    pub(super) reach: Reach,
}

impl Metric {
    pub fn arcs(&self) -> usize {
        self.weight.len()
    }

    pub(super) fn set_plain(&mut self, costs: &[f64]) {
        self.weight.clear();
        self.weight.extend_from_slice(costs);
        self.via.clear();
        self.via.extend((0..costs.len() as u32).map(|link| Via::new(link, NONE)));
    }

    pub(super) fn customise(&mut self, hierarchy: &Hierarchy, costs: &[f64], reach: Reach) {
        let (arcs, routes) = (hierarchy.arc_tail.len(), reach == Reach::Routes);
        self.reach = reach;
        self.weight.clear();
        self.weight.resize(arcs, f64::INFINITY);
        self.via.resize(if routes { arcs } else { 0 }, Via::new(NONE, NONE));
        for (link, (&arc, &cost)) in hierarchy.link_arc.iter().zip(costs).enumerate() {
            if arc != NONE && cost < self.weight[arc as usize] {
                self.weight[arc as usize] = cost;
                if routes {
                    self.via[arc as usize] = Via::new(link as u32, NONE);
                }
            }
        }
        let everywhere = reach == Reach::Everywhere;
        self.vertices = if everywhere { hierarchy.vertices() } else { hierarchy.searched };
        if routes {
            self.close_triangles_with_vias(hierarchy);
        } else {
            self.close_triangles(hierarchy);
        }
        let Descents { arcs, searched, .. } = &hierarchy.descents;
        let arcs = if everywhere { arcs } else { &arcs[..*searched] };
        self.down.clear();
        self.down.extend(arcs.iter().map(|&arc| self.weight[arc as usize]));
    }

    /// Gives each arc the weight of the shortest way between its ends over lower vertices.
    fn close_triangles(&mut self, hierarchy: &Hierarchy) {
        let (weight, _) = self.weight.as_chunks_mut::<2>();
        let mut triangles = hierarchy.triangles.as_slice();
        for vertex in hierarchy.contracted() {
            let edges = hierarchy.edges(vertex);
            let (above, upward) = weight.split_at_mut(edges.start);
            for (position, &[to_middle, from_middle]) in upward[..edges.len()].iter().enumerate() {
                let closing;
                (closing, triangles) = triangles.split_at(position);
                for (&[to_top, from_top], &edge) in upward.iter().zip(closing) {
                    let ways = [from_middle + to_top, to_middle + from_top];
                    for (weight, way) in above[edge as usize].iter_mut().zip(ways) {
                        *weight = if way < *weight { way } else { *weight };
                    }
                }
            }
        }
    }

    fn close_triangles_with_vias(&mut self, hierarchy: &Hierarchy) {
        let (weight, _) = self.weight.as_chunks_mut::<2>();
        let (via, _) = self.via.as_chunks_mut::<2>();
        let mut triangles = hierarchy.triangles.as_slice();
        for vertex in hierarchy.contracted() {
            let edges = hierarchy.edges(vertex);
            let (above, upward) = weight.split_at_mut(edges.start);
            for (position, &[to_middle, from_middle]) in upward[..edges.len()].iter().enumerate() {
                let closing;
                (closing, triangles) = triangles.split_at(position);
                let middle = 2 * (edges.start + position) as u32;
                let mut top = 2 * edges.start as u32;
                for (&[to_top, from_top], &edge) in upward.iter().zip(closing) {
                    let (weights, vias) = (&mut above[edge as usize], &mut via[edge as usize]);
                    let ways = [
                        (from_middle + to_top, Via::new(middle + 1, top)),
                        (from_top + to_middle, Via::new(top + 1, middle)),
                    ];
                    for ((weight, via), way) in weights.iter_mut().zip(vias).zip(ways) {
                        *via = select_unpredictable(way.0 < *weight, way.1, *via);
                        *weight = if way.0 < *weight { way.0 } else { *weight };
                    }
                    top += 2;
                }
            }
        }
    }

    /// Adds the flow on each arc to the links that it stands for.
    pub fn unpack_flows(&self, arc_flows: &mut [f64], link_flows: &mut [f64]) {
        // A shortcut's two halves come after it, so one pass carries all flow down.
        for (arc, via) in self.via.iter().enumerate() {
            let (flow, (first, second)) = (arc_flows[arc], via.parts());
            if flow > 0.0 && second == NONE {
                link_flows[first as usize] += flow;
            } else if flow > 0.0 {
                arc_flows[first as usize] += flow;
                arc_flows[second as usize] += flow;
            }
        }
    }
}
