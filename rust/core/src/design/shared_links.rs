//! The links that several projects edit. Their states are worked out for each design as it is
//! solved, so no table of combinations is kept.

use std::sync::Arc;

use super::Touch;
use super::edits::{
    B, CAPACITY, CAPACITY_FACTOR, CLOSED, FUNCTION, LENGTH, LINEAR_TERM, LinkEdits, POWER, PRELOAD,
    Range, TIME, TOLL,
};
use crate::delay::{Shape, Table};
use crate::error::require;
use crate::{Delay, Link, Objective, Result};

/// An undecided project's option, where its links are to be the best that they can become.
pub const AT_BEST: u8 = 2;
/// The same, where they are to be the worst.
pub const AT_WORST: u8 = 3;

/// How one layer of the traffic weighs a link.
#[derive(Debug, Clone)]
pub struct Pricing {
    pub toll_factor: f64,
    pub distance_factor: f64,
    /// For each toll of its own: the column of the toll, and one that is 1 where it is given. The
    /// last that is given takes the place of the general toll.
    pub toll_columns: Vec<(usize, usize)>,
    /// The column that is 1 where it is banned.
    pub ban_column: usize,
}

#[derive(Debug, Clone)]
pub struct SharedLinks {
    table: LinkEdits,
    /// By link of the table: its place in the network.
    places: Vec<usize>,
    /// By link of the table: each (edit, decision), in order of precedence.
    editors: Vec<Vec<(usize, usize)>>,
    curves: Vec<Arc<Table>>,
    /// By layer.
    pricings: Vec<Pricing>,
}

impl SharedLinks {
    /// `owners` has the link and the decision of each edit of the table.
    pub fn new(
        table: LinkEdits,
        places: Vec<usize>,
        owners: &[(usize, usize)],
        curves: Vec<Arc<Table>>,
        pricings: Vec<Pricing>,
    ) -> Result<Self> {
        let priced = |pricing: &Pricing| {
            let tolls = pricing.toll_columns.iter().map(|&(toll, is_given)| toll.max(is_given));
            tolls.chain([pricing.ban_column]).all(|column| column < table.columns())
        };
        let of_edits = table.edits.iter().filter_map(|edit| edit.value(FUNCTION));
        let mut functions = (0..table.links()).map(|at| table.today(at)[FUNCTION]).chain(of_edits);
        let fits = (places.len(), owners.len()) == (table.links(), table.edits.len())
            && owners.iter().all(|owner| owner.0 < places.len())
            && functions.all(|number| (number as usize) < Shape::BUILT_IN + curves.len())
            && !pricings.is_empty()
            && pricings.iter().all(priced);
        require(fits, "the edits do not fit their links")?;
        let mut editors = vec![Vec::new(); places.len()];
        for (edit, &(link, decision)) in owners.iter().enumerate() {
            editors[link].push((edit, decision));
        }
        Ok(Self { table, places, editors, curves, pricings })
    }

    pub fn places(&self) -> &[usize] {
        &self.places
    }

    /// Whether a design of this length decides every edit.
    pub fn is_decided_by(&self, decisions: usize) -> bool {
        self.editors.iter().flatten().all(|&(_, decision)| decision < decisions)
    }

    /// Each link's place, and its state under a design. Option 1 builds a project.
    pub fn states<'a>(&'a self, design: &'a [u8]) -> impl Iterator<Item = (usize, Link)> + 'a {
        let mut row = Vec::new();
        let state = move |(link, &place)| (place, self.state(link, |at| design[at], &mut row));
        self.places.iter().enumerate().map(state)
    }

    /// Adds to `losses`, by decision and option, how much a bound rises once that is chosen.
    /// `flows`, by shared link, are those of the partial design's relaxed network.
    ///
    /// A link loses at least as much as any one choice costs it. Those losses need not add up, so
    /// each undecided project counts with a share of its own, and the shares sum to one.
    pub fn add_losses(
        &self,
        partial: &[u8],
        objective: Objective,
        flows: &[f64],
        losses: &mut [[f64; 2]],
    ) {
        let mut row = Vec::new();
        for (link, &flow) in flows.iter().enumerate().filter(|&(_, &flow)| flow > 0.0) {
            let best = self.state(link, |at| partial[at], &mut row);
            let mut loss = |decision: usize, option: u8| {
                let choice = |at: usize| if at == decision { option } else { partial[at] };
                let narrowed = self.state(link, choice, &mut row);
                if narrowed == best {
                    return 0.0;
                }
                Touch::replacing(narrowed, best.clone()).losses(objective, 0.0, flow)[0]
            };
            let undecided =
                self.decisions_of(link).into_iter().filter(|&at| partial[at] == AT_BEST);
            let found: Vec<_> = undecided.map(|at| (at, [loss(at, 0), loss(at, 1)])).collect();
            let total: f64 = found.iter().map(|(_, [out, built])| out.max(*built)).sum();
            for (decision, [out, built]) in found.into_iter().filter(|_| total > 0.0) {
                let share = out.max(built) / total;
                losses[decision][0] += share * out;
                losses[decision][1] += share * built;
            }
        }
    }

    /// By decision: whether to build it makes the best that some link can become any worse.
    pub fn narrowing(&self, decisions: usize) -> Vec<bool> {
        let (mut narrows, mut row) = (vec![false; decisions], Vec::new());
        for link in 0..self.places.len() {
            let best = self.state(link, |_| AT_BEST, &mut row);
            for decision in self.decisions_of(link) {
                let choice = |at: usize| if at == decision { 1 } else { AT_BEST };
                narrows[decision] |= self.state(link, choice, &mut row) != best;
            }
        }
        narrows
    }

    fn decisions_of(&self, link: usize) -> Vec<usize> {
        let mut decisions: Vec<_> = self.editors[link].iter().map(|editor| editor.1).collect();
        decisions.sort_unstable();
        decisions.dedup();
        decisions
    }

    fn state(&self, link: usize, option: impl Fn(usize) -> u8, row: &mut Vec<Range>) -> Link {
        let options = self.editors[link].iter().map(|&(edit, decision)| (edit, option(decision)));
        let at_worst = options.clone().any(|(_, option)| option == AT_WORST);
        let open = options.filter(|&(_, option)| option != 0);
        self.table.combine(link, open.map(|(edit, option)| (edit, option == 1)), row);
        let end = |range: Range| if at_worst { range.high } else { range.low };
        let surcharge = |pricing: &Pricing| {
            if end(row[pricing.ban_column]) > 0.0 {
                return f64::INFINITY;
            }
            let toll = end(pricing.toll(row)) * pricing.toll_factor;
            // An overflow must not pass for a ban.
            (toll + end(row[LENGTH]) * pricing.distance_factor).min(f64::MAX)
        };
        let surcharges: Vec<f64> = self.pricings.iter().map(surcharge).collect();
        Link::new(self.delay(link, row, at_worst), &surcharges)
    }

    /// Time rises with every value but the capacity, as long as the form of the curve is certain.
    fn delay(&self, link: usize, row: &[Range], at_worst: bool) -> Delay {
        let end = |range: Range| if at_worst { range.high } else { range.low };
        let flat = |time: f64| Delay::bpr(time, f64::INFINITY, 0.0, 0.0);
        if end(row[CLOSED]) > 0.0 || end(row[TIME]) == f64::INFINITY {
            return flat(f64::INFINITY);
        }
        let (function, length) = (row[FUNCTION].low as usize, end(row[LENGTH]));
        let parameters = [B, POWER, LINEAR_TERM].map(|column| end(row[column]));
        let shape = self.shape(function, parameters, length);
        let is_certain = row[FUNCTION].is_certain()
            && match shape {
                Shape::Bpr { .. } | Shape::ModifiedBpr { .. } => row[POWER].is_certain(),
                Shape::Conical { .. } => row[B].is_certain() && row[POWER].is_certain(),
                Shape::Akcelik { .. } | Shape::Table(_) => true,
            };
        // Curves of different forms may cross. Only a flat one lies below them all.
        if !is_certain {
            return flat(if at_worst { f64::INFINITY } else { row[TIME].low * self.floor(link) });
        }
        let capacity = row[CAPACITY].times(row[CAPACITY_FACTOR]);
        Delay {
            free_flow_time: end(row[TIME]),
            capacity: if at_worst { capacity.low } else { capacity.high },
            preload: end(row[PRELOAD]),
            shape,
        }
    }

    fn shape(&self, function: usize, [b, power, linear]: [f64; 3], length: f64) -> Shape {
        match Shape::numbered(function, [b, power, linear], &self.curves) {
            Shape::Akcelik { scale, beta } => Shape::Akcelik { scale: scale * length, beta },
            shape => shape,
        }
    }

    /// The least share of its free-flow time that a link takes under any of its curves. An edit
    /// that sets the function sets the parameters too.
    fn floor(&self, link: usize) -> f64 {
        let today = self.table.today(link);
        let of_edits = self.editors[link].iter().filter_map(|&(edit, _)| {
            let edit = &self.table.edits[edit];
            Some([edit.value(FUNCTION)?, edit.value(B)?, edit.value(POWER)?])
        });
        let when_empty = |[function, b, power]: [f64; 3]| {
            let shape = self.shape(function as usize, [b, power, 0.0], 0.0);
            Delay { free_flow_time: 1.0, capacity: f64::INFINITY, preload: 0.0, shape }.time(0.0)
        };
        let curves = of_edits.chain([[today[FUNCTION], today[B], today[POWER]]]);
        curves.map(when_empty).fold(1.0, f64::min)
    }
}

impl Pricing {
    fn toll(&self, row: &[Range]) -> Range {
        self.toll_columns.iter().fold(row[TOLL], |general, &(toll, is_given)| match row[is_given] {
            Range { high: 0.0, .. } => general,
            Range { low: 0.0, .. } => general.or(row[toll]),
            _ => row[toll],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::edits::tests::{edit, road};
    use super::*;

    /// Each edit is a project.
    fn shared(edits: &[Vec<f64>]) -> SharedLinks {
        let owners: Vec<_> = (0..edits.len()).map(|decision| (0, decision)).collect();
        let pricing = Pricing {
            toll_factor: 2.0,
            distance_factor: 0.5,
            toll_columns: vec![],
            ban_column: CLOSED,
        };
        SharedLinks::new(road(edits), vec![0], &owners, vec![], vec![pricing]).unwrap()
    }

    fn mixed() -> SharedLinks {
        shared(&[
            edit(&[("lanes", 3.0), ("toll", 1.0)]),
            edit(&[("capacity", 1000.0), ("length", 8.0)]),
            edit(&[("lanes_added", -2.0), ("free_flow_time", 17.0)]),
            edit(&[("capacity_multiplier", 1.2), ("power", 2.0)]),
            edit(&[("lanes_added", 1.0), ("pace", 2.5)]),
        ])
    }

    fn designs(options: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        let base = options.len();
        (0..base.pow(5)).map(move |n| (0..5).map(|at| options[n / base.pow(at) % base]).collect())
    }

    fn cost(links: &SharedLinks, design: &[u8], flow: f64) -> f64 {
        let (_, link) = links.states(design).next().unwrap();
        link.delay.time(flow) + link.surcharge
    }

    #[test]
    fn every_completion_lies_between_the_best_and_the_worst() {
        let links = mixed();
        for partial in designs(&[0, 1, AT_BEST]) {
            let worst: Vec<u8> = partial.iter().map(|&o| o + u8::from(o == AT_BEST)).collect();
            let completes = |d: &Vec<u8>| d.iter().zip(&partial).all(|(a, &b)| *a == b || b > 1);
            for design in designs(&[0, 1]).filter(completes) {
                for flow in [0.0, 500.0, 4000.0] {
                    let [low, mid, high] =
                        [&partial, &design, &worst].map(|d| cost(&links, d, flow));
                    assert!(low <= mid && mid <= high, "{partial:?} {design:?} {flow}");
                }
            }
        }
    }

    #[test]
    fn the_best_of_widenings_is_all_of_them() {
        let links = shared(&[
            edit(&[("lanes", 3.0)]),
            edit(&[("lanes", 4.0)]),
            edit(&[("capacity_multiplier", 1.1)]),
        ]);
        assert_eq!(cost(&links, &[AT_BEST; 3], 5000.0), cost(&links, &[1; 3], 5000.0));
        assert_eq!(cost(&links, &[AT_WORST; 3], 5000.0), cost(&links, &[0; 3], 5000.0));
        assert_eq!(links.narrowing(3), [false; 3]);
    }
}
