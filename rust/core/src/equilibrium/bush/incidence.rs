//! The sparse matrix of a Newton step: the links that each exchange takes trips off and puts them on.
//!
//! Exchanges are short, and a loop for each would spend its time on mispredicted ends. So they are
//! padded to groups of one length, and a product is one loop over all groups.

use std::hint::select_unpredictable;

use super::choices::Exchange;
use crate::NONE;
use crate::equilibrium::loads::Loads;

/// The sides in a group. The first sides of all are padding, one for each lane.
const GROUP: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Incidence {
    /// The links that take part, with their slopes. Only the first `count` hold.
    touched: Vec<(u32, f64)>,
    count: usize,
    /// By link: its place in `touched`, or `NONE`.
    place: Vec<u32>,
    /// A link has two sides, for gaining and for losing trips, which spares the products a sign.
    sides: Vec<u32>,
    /// By group: its exchange.
    owners: Vec<u32>,
    /// By side: trips moved, or the change of cost.
    by_side: Vec<f64>,
}

impl Incidence {
    pub fn clear(&mut self, link_count: usize) {
        self.touched[..self.count].iter().for_each(|&(link, _)| self.place[link as usize] = NONE);
        self.place.resize(link_count, NONE);
        // The spare place takes writes that are not kept.
        self.touched.resize(link_count + 1, (0, 0.0));
        self.count = 0;
        self.sides.clear();
        self.owners.clear();
    }

    /// Adds the next exchange, and returns what `Exchange::measure` would.
    #[inline(always)]
    pub fn push(&mut self, exchange: Exchange, loads: &Loads) -> (f64, f64) {
        let (mut saving, mut slope, mut count) = (exchange.offset, 0.0, self.count);
        for (link, sign) in exchange.changes() {
            let fresh = self.place[link] == NONE;
            let place = select_unpredictable(fresh, count as u32, self.place[link]);
            self.place[link] = place;
            self.touched[count] = (link as u32, loads.slope[link]);
            count += usize::from(fresh);
            self.sides.push(GROUP as u32 + 2 * place + u32::from(sign < 0.0));
            saving -= sign * loads.cost[link];
            slope += loads.slope[link];
        }
        self.count = count;
        // Even an exchange without links gets a group, by which the next knows its number.
        let end = self.sides.len();
        self.sides.extend(std::array::from_fn::<_, GROUP, _>(|next| ((end + next) % GROUP) as u32));
        let groups = end.div_ceil(GROUP).max(self.owners.len() + 1);
        self.sides.truncate(groups * GROUP);
        self.owners.resize(groups, self.owners.last().map_or(0, |last| last + 1));
        (saving, slope)
    }

    /// Moves an `amount` of trips in each exchange, for `changes` or `collect` to read.
    #[inline(always)]
    pub fn spread(&mut self, amount: impl Fn(usize) -> f64) {
        self.by_side.clear();
        self.by_side.resize(GROUP + 2 * self.count, 0.0);
        let by_side = self.by_side.as_mut_slice();
        for (sides, &owner) in self.sides.as_chunks::<GROUP>().0.iter().zip(&self.owners) {
            let amount = amount(owner as usize);
            sides.iter().for_each(|&side| by_side[side as usize] += amount);
        }
    }

    /// Each link that takes part, with its change of flow.
    pub fn changes(&self) -> impl Iterator<Item = (usize, f64)> {
        let links = self.touched.iter().zip(self.by_side[GROUP..].as_chunks().0);
        links.map(|(&(link, _), [gained, lost])| (link as usize, gained - lost))
    }

    /// Hands `add` each exchange with the parts of what the moved trips take off its saving.
    #[inline(always)]
    pub fn collect(&mut self, mut add: impl FnMut(usize, f64)) {
        let by_side = self.by_side.as_mut_slice();
        by_side[..GROUP].fill(0.0);
        for (&(_, slope), sides) in self.touched.iter().zip(by_side[GROUP..].as_chunks_mut().0) {
            let [gained, lost] = *sides;
            *sides = [slope * (gained - lost), slope * (lost - gained)];
        }
        for (sides, &owner) in self.sides.as_chunks::<GROUP>().0.iter().zip(&self.owners) {
            let cost = |lane: usize| by_side[sides[lane] as usize];
            add(owner as usize, (cost(0) + cost(1)) + (cost(2) + cost(3)));
        }
    }
}
