use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn delays() -> impl Strategy<Value = Delay> {
    let table = |points: &[(f64, f64)]| Just(Shape::Table(Arc::new(Table::new(points).unwrap())));
    let shape = prop_oneof![
        (0.3..6.0).prop_map(|power| Shape::Bpr { b: 0.5, power }),
        prop_oneof![Just(0.0), 0.3..6.0].prop_map(|power| Shape::ModifiedBpr {
            linear: 0.4,
            b: 0.5,
            power
        }),
        (1.5..9.0).prop_map(|a| Shape::Conical { alpha: a, beta: (a - 0.5) / (a - 1.0) }),
        (0.1..80.0).prop_map(|beta| Shape::Akcelik { scale: 3.0, beta }),
        table(&[(0.5, 1.0), (1.0, 1.5), (1.2, 3.0)]),
        table(&[(0.0, 1.0), (0.7, 4.0), (1.5, 4.5)]),
    ];
    (shape, prop_oneof![Just(0.0), 0.0..12.0]).prop_map(|(shape, preload)| Delay {
        free_flow_time: 2.0,
        capacity: 10.0,
        preload,
        shape,
    })
}

const MIXED: Blend = Blend { on_integral: 0.3, on_total: 0.7, offset: 1.5, ramp: 0.05 };

fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-4 * (1.0 + expected.abs()), "{found}, {expected}");
}

fn derivative(function: impl Fn(f64) -> f64, at: f64) -> f64 {
    (function(at + 1e-6) - function(at - 1e-6)) / 2e-6
}

#[test]
fn odd_parameters_give_finite_slopes() {
    for (b, power) in [(0.0, 0.0), (0.5, 0.0), (0.5, 0.3), (4e-71, 16.83)] {
        let (time, slope) = Delay::bpr(2.0, 10.0, b, power).cost(Blend::TIME, 0.0);
        assert!(time.is_finite() && slope.is_finite());
    }
}

#[test]
fn a_linear_term_congests_by_itself() {
    let shape = Shape::ModifiedBpr { linear: 0.5, b: 0.0, power: 4.0 };
    let road = Delay { free_flow_time: 2.0, capacity: 10.0, preload: 0.0, shape };
    assert_eq!((road.time(30.0), road.area(Blend::TIME, 30.0)), (5.0, 105.0));
    assert!(Delay { capacity: 0.0, ..road }.is_closed());
}

#[test]
fn rent_is_the_area_above_the_curve() {
    let road = Delay::bpr(2.0, 10.0, 0.5, 2.0);
    assert_eq!((road.time(30.0), road.area(Blend::TIME, 30.0)), (11.0, 150.0));
    assert_near(road.rent(Blend::TIME, 30.0), 180.0);
    assert_eq!(road.rent_at_price(Blend::TIME, 1.0), 0.0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn area_cost_and_slope_are_derivatives_of_each_other(delay in delays(), flow in 0.1..25.0) {
        for blend in [Blend::TIME, MIXED] {
            let (cost, slope) = delay.curve(blend).at(flow);
            assert_eq!(delay.area(blend, 0.0), 0.0);
            assert_near(cost, derivative(|flow| delay.area(blend, flow), flow));
            assert_near(slope, derivative(|flow| delay.cost(blend, flow).0, flow).max(0.0));
        }
    }

    #[test]
    fn derivatives_by_the_parameters(delay in delays(), flow in 0.1..25.0) {
        let (by_capacity, by_time) = delay.derivatives(flow);
        let wider = |capacity| Delay { capacity, ..delay.clone() }.time(flow);
        let slower = |free_flow_time| Delay { free_flow_time, ..delay.clone() }.time(flow);
        assert_near(by_capacity, derivative(wider, 10.0));
        assert_near(by_time, derivative(slower, 2.0));
    }

    #[test]
    fn no_fall_is_steeper_than_the_steepest(delay in delays(), leaving in 0.0..12.0f64) {
        let (time, steepest) = delay.time_and_steepest_fall(12.0);
        prop_assert!(time - delay.time(12.0 - leaving) <= steepest * leaving + 1e-9);
    }

    #[test]
    fn a_link_earns_its_rent_at_its_own_cost(delay in delays(), flow in 0.1..25.0) {
        prop_assume!(delay.has_convex_total());
        let price = delay.cost(MIXED, flow).0;
        assert_near(delay.rent_at_price(MIXED, price), delay.rent(MIXED, flow));
    }

    #[test]
    fn what_is_never_slower_is_not(old in delays(), time in 1.0..3.0, capacity in 5.0..20.0, flow in 0.0..40.0) {
        let new = Delay { free_flow_time: time, capacity, ..old.clone() };
        prop_assert!(!new.is_never_slower_than(&old) || new.time(flow) <= old.time(flow) + 1e-12);
    }
}
