//! The relaxation's choice of links, which keeps the budget and a least number of links.

use super::{ChargeModel, State};

impl ChargeModel {
    /// Builds the overpaid links, and returns the net cost of all that is built. The price of a
    /// limit that binds goes into the reduced costs.
    pub(super) fn build(&self, states: &[State], reduced: &mut [f64], built: &mut [f64]) -> f64 {
        for ((built, state), &reduced) in built.iter_mut().zip(states).zip(&*reduced) {
            *built = f64::from(*state == State::Open || (*state == State::Free && reduced < 0.0));
        }
        let price = if self.budget.is_finite() { self.ration(states, reduced, built) } else { 0.0 };
        let subsidy = if price == 0.0 { self.top_up(states, reduced, built) } else { 0.0 };
        let net = reduced.iter().zip(&*built).map(|(reduced, built)| reduced * built).sum();
        for (reduced, link) in reduced.iter_mut().zip(&self.links) {
            *reduced += price * link.fixed_cost - subsidy;
        }
        net
    }

    /// Keeps the best links while the budget lasts. Returns what a unit of budget is worth.
    fn ration(&self, states: &[State], reduced: &[f64], built: &mut [f64]) -> f64 {
        let cost = |link: usize| self.links[link].fixed_cost;
        let costly = |&l: &usize| states[l] == State::Free && built[l] > 0.0 && cost(l) > 0.0;
        let mut wanted: Vec<_> = (0..states.len()).filter(costly).collect();
        wanted.sort_by(|&a, &b| (reduced[a] / cost(a)).total_cmp(&(reduced[b] / cost(b))));
        let (mut left, mut price) = (self.budget - self.open_cost(states), 0.0);
        for link in wanted {
            built[link] = (left / cost(link)).clamp(0.0, 1.0);
            if left < cost(link) && price == 0.0 {
                price = -reduced[link] / cost(link);
            }
            left -= cost(link);
        }
        price
    }

    /// Adds the least underpaid links until there are enough. Returns the last one's reduced cost.
    fn top_up(&self, states: &[State], reduced: &[f64], built: &mut [f64]) -> f64 {
        let missing = self.fewest_links.saturating_sub(built.iter().filter(|&&b| b > 0.0).count());
        if missing == 0 {
            return 0.0;
        }
        let is_spare = |&link: &usize| states[link] == State::Free && built[link] == 0.0;
        let mut spare: Vec<_> = (0..states.len()).filter(is_spare).collect();
        let Some(last) = missing.min(spare.len()).checked_sub(1) else { return 0.0 };
        spare.select_nth_unstable_by(last, |&a, &b| reduced[a].total_cmp(&reduced[b]));
        spare[..=last].iter().for_each(|&link| built[link] = 1.0);
        reduced[spare[last]]
    }
}
