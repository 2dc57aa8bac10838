//! Turns the arcs of a route into its links.

use super::Metric;
use crate::{Graph, NONE};

/// Scratch memory for `Router::append_route`. It must always be used with the same `Metric`.
#[derive(Debug, Default)]
pub struct Tracer {
    /// The arcs of the route in hand, last first.
    pub(super) arcs: Vec<u32>,
    /// By arc: where its links lie in `unpacked`; empty until it is first needed. Most routes run
    /// over the same few shortcuts.
    spans: Vec<(u32, u32)>,
    unpacked: Vec<u32>,
    version: u64,
    pending: Vec<u32>,
    /// By node: where in the list of links a route last left it.
    left_at: Vec<u32>,
}

impl Tracer {
    /// Appends the links of `arcs` in the order of travel, and empties it.
    pub(super) fn append_arcs(&mut self, metric: &Metric, links: &mut Vec<u32>) {
        if self.version != metric.version {
            self.version = metric.version;
            self.spans.clear();
            self.spans.resize(metric.arcs(), (0, 0));
            self.unpacked.clear();
        }
        while let Some(arc) = self.arcs.pop() {
            if self.spans[arc as usize].1 == 0 {
                self.unpack(metric, arc);
            }
            let (start, end) = self.spans[arc as usize];
            links.extend_from_slice(&self.unpacked[start as usize..end as usize]);
        }
    }

    fn unpack(&mut self, metric: &Metric, arc: u32) {
        let start = self.unpacked.len() as u32;
        self.pending.push(arc);
        while let Some(part) = self.pending.pop() {
            let (first, second) = metric.via[part as usize].parts();
            let (from, to) = self.spans[part as usize];
            if second == NONE {
                self.unpacked.push(first);
            } else if to > 0 {
                self.unpacked.extend_from_within(from as usize..to as usize);
            } else {
                self.pending.extend([second, first]);
            }
        }
        self.spans[arc as usize] = (start, self.unpacked.len() as u32);
    }

    /// Shortcuts can tie across a cycle of zero cost. Cuts those out of the route `links[start..]`.
    pub(super) fn cut_cycles(&mut self, graph: &Graph, links: &mut Vec<u32>, start: usize) {
        self.left_at.resize(graph.nodes(), NONE);
        let (tails, mut end) = (graph.tails(), start);
        for place in start..links.len() {
            let link = links[place];
            self.left_at[tails[link as usize] as usize] = end as u32;
            links[end] = link;
            end += 1;
            let head = graph.heads()[link as usize];
            let earlier = self.left_at[head as usize] as usize;
            if (start..end).contains(&earlier) && tails[links[earlier] as usize] == head {
                end = earlier;
            }
        }
        links.truncate(end);
    }
}
