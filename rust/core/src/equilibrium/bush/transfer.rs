//! Carries routes over to a traffic with other links, nodes, pairs or classes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::flows::{Bush, Routes};
use crate::error::require;
use crate::traffic::{Block, Stream};
use crate::{Graph, NONE, Result, Traffic};

/// For each part of a traffic, its number in an earlier one, or `NONE`.
#[derive(Debug, Clone, Copy)]
pub struct Counterparts<'a> {
    pub links: &'a [u32],
    pub nodes: &'a [u32],
    pub classes: &'a [u32],
}

impl Counterparts<'_> {
    /// Whether everything has the number that it had.
    pub fn are_in_place(&self) -> bool {
        [self.links, self.nodes, self.classes]
            .iter()
            .all(|old| old.iter().copied().eq(0..old.len() as u32))
    }
}

impl Routes {
    /// What is left of these routes of an `earlier` traffic, for a solve that takes them as the
    /// routes of other trips. That solve joins up what is broken, so a poor match only costs time.
    pub fn transferred(
        &self,
        earlier: &Traffic,
        traffic: &Traffic,
        old: Counterparts,
    ) -> Result<Self> {
        let graph = traffic.topology.graph();
        let sizes = [old.links.len(), old.nodes.len(), old.classes.len()];
        let fits = sizes == [graph.links(), graph.nodes(), traffic.classes]
            && old.links.iter().all(|&link| link == NONE || (link as usize) < earlier.links());
        require(fits, "every link, node and class needs its counterpart")?;
        let mut new_links = vec![NONE; earlier.links()];
        for (new, &link) in (0..).zip(old.links).filter(|&(_, &link)| link != NONE) {
            new_links[link as usize] = new;
        }
        let mut known = FxHashMap::default();
        for (bushes, &block) in self.blocks.iter().zip(&earlier.blocks) {
            for (bush, (stream, node)) in bushes.iter().zip(senders(earlier, block)) {
                known.extend(
                    stream.members.iter().map(|member| ((member.class as u32, node), bush)),
                );
            }
        }
        let new_turns: Vec<usize> =
            traffic.turns.clone().filter(|&turn| old.links[turn] == NONE).collect();
        let mut inflows = vec![0.0; graph.nodes()];
        let mut transfer = |(stream, node): (&Stream, u32)| {
            let mut classes = stream.members.iter().map(|member| old.classes[member.class]);
            let mut bush = Bush::default();
            if let Some(found) =
                classes.find_map(|class| known.get(&(class, old.nodes[node as usize])))
            {
                let entries = found.entries().map(|(link, flow)| (new_links[link], flow));
                (bush.links, bush.flows) = entries.filter(|&(link, _)| link != NONE).unzip();
                if !new_turns.is_empty() {
                    bridge(&mut bush, (graph, node), &new_turns, &mut inflows);
                }
            }
            bush
        };
        let of_block = |&block| Arc::new(senders(traffic, block).map(&mut transfer).collect());
        let flow = |&link: &u32| self.flows.get(link as usize).copied().unwrap_or(0.0);
        Ok(Self {
            blocks: traffic.blocks.iter().map(of_block).collect(),
            flows: old.links.iter().map(flow).collect(),
            ..Self::default()
        })
    }
}

/// The streams of a block's bushes, each with the node of its origin.
fn senders(traffic: &Traffic, block: Block) -> impl Iterator<Item = (&Stream, u32)> {
    let layer = &traffic.layers[block.layer];
    let nodes = layer.router.trips().origins();
    layer.senders(block.index).map(|(stream, origin)| (stream, nodes[origin]))
}

/// Leads the bush through junctions that had no turns before. `inflows` is scratch memory, by node.
fn bridge(bush: &mut Bush, (graph, origin): (&Graph, u32), turns: &[usize], inflows: &mut [f64]) {
    inflows.fill(0.0);
    inflows[origin as usize] = 1.0;
    bush.entries().for_each(|(link, flow)| inflows[graph.heads()[link] as usize] += flow);
    for &turn in turns {
        let [from, to] = [graph.tails(), graph.heads()].map(|ends| inflows[ends[turn] as usize]);
        if from > 0.0 && to == 0.0 {
            bush.links.push(turn as u32);
            bush.flows.push(from);
        }
    }
}
