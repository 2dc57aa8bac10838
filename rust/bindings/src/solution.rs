//! One equilibrium, and the questions that it answers.

use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use roadwright_core::equilibrium::{
    self, Conjugacy, Convergence, Counterparts, Goal, Routes, Solved, Solver, Split, check_links,
    needs_split,
};
use roadwright_core::error::require;
use roadwright_core::link::travel_time;
use roadwright_core::{self as core, Control, Link, Objective, Result};

use crate::arrays::vector;
use crate::runtime::run;

type Column<'py> = Bound<'py, PyArray1<f64>>;
type Nodes<'py> = Bound<'py, PyArray1<u32>>;

pub struct Task {
    pub traffic: Arc<core::Traffic>,
    pub links: Vec<Link>,
    pub system: bool,
    pub goal: Goal,
}

impl Task {
    fn objective(&self) -> Objective {
        if self.system { Objective::SYSTEM } else { Objective::USER }
    }

    pub fn by_paths(
        self,
        start: Option<(&Solution, Option<Counterparts>)>,
        control: &Control,
    ) -> Result<Solution> {
        let (traffic, links, problem) =
            (&*self.traffic, &self.links[..], (&self.links[..], self.objective()));
        check_links(traffic, links)?;
        let mut solver = Solver::default();
        solver.parallel = traffic.is_large();
        match start
            .and_then(|(start, old)| Some((&start.task.traffic, start.routes.as_ref()?, old)))
        {
            Some((earlier, routes, Some(old)))
                if !earlier.is_like(traffic) || !old.are_in_place() =>
            {
                let routes = routes.transferred(earlier, traffic, old)?;
                solver.resume(traffic, problem, (&routes, false), control)?;
            }
            Some((earlier, routes, _)) => {
                require(earlier.is_like(traffic), "a start of another traffic needs counterparts")?;
                let same_trips = earlier.has_same_volumes(traffic)
                    && earlier.is_elastic() == traffic.is_elastic();
                solver.resume(traffic, problem, (routes, same_trips), control)?;
            }
            None => solver.load(traffic, problem, control)?,
        }
        let (reached, objective) = if self.system {
            solver.solve_for_least_cost(traffic, links, self.goal, control)?
        } else {
            (
                solver
                    .solve_for_quickest(traffic, problem, self.goal, control, |_, _| Ok(false))?,
                Objective::USER,
            )
        };
        let vehicles = match traffic.pce_range() {
            (least, most) if least == most => {
                solver.flows().iter().map(|flow| flow / least).collect()
            }
            _ => solver.vehicles(traffic, |_| true),
        };
        let (flows, routes, extra_cost) =
            (solver.flows().to_vec(), Some(solver.routes()), solver.extra_cost());
        drop(solver);
        let (split, class_flows) = Default::default();
        let mut solution = Solution {
            task: self,
            objective,
            flows,
            vehicles,
            extra_cost,
            reached,
            routes,
            split,
            class_flows,
        };
        // Routes of the same marginal cost differ in time, so it matters who takes which.
        let Task { traffic, links, system, .. } = &solution.task;
        let (least, most) = traffic.pce_range();
        if (*system && least < most) || needs_split(traffic, links) {
            solution.vehicles = added_up(&solution.split_flows(control)?.0, solution.flows.len());
        }
        Ok(solution)
    }

    pub fn by_frank_wolfe(self, conjugacy: Conjugacy, control: &Control) -> Result<Solution> {
        let (traffic, links, objective) = (&*self.traffic, &self.links[..], self.objective());
        check_links(traffic, links)?;
        let (mut flows, reached, objective) =
            equilibrium::frank_wolfe(traffic, (links, objective), conjugacy, self.goal, control)?;
        let mut by_class = flows.split_off(links.len());
        if traffic.classes == 1 {
            by_class.extend(flows.iter().map(|flow| flow / traffic.pce_range().0));
        }
        let mut extra_cost = 0.0;
        for (layer, stream) in traffic.streams() {
            for member in &stream.members {
                let loaded = links
                    .iter()
                    .zip(&by_class[member.class * links.len()..])
                    .filter(|&(_, &flow)| flow > 0.0);
                extra_cost +=
                    stream.pce * loaded.map(|(link, flow)| flow * link.extra(layer)).sum::<f64>();
            }
        }
        let (vehicles, class_flows) = (added_up(&by_class, links.len()), (by_class, 0.0).into());
        let (routes, split) = Default::default();
        Ok(Solution {
            task: self,
            objective,
            flows,
            vehicles,
            extra_cost,
            reached,
            routes,
            split,
            class_flows,
        })
    }
}

/// The sum of the rows of a matrix.
fn added_up(cells: &[f64], width: usize) -> Vec<f64> {
    (0..width).map(|column| cells[column..].iter().step_by(width).sum()).collect()
}

#[pyclass(frozen, module = "roadwright._core")]
pub struct Solution {
    task: Task,
    objective: Objective,
    /// By link.
    flows: Vec<f64>,
    /// By link.
    vehicles: Vec<f64>,
    extra_cost: f64,
    reached: Convergence,
    routes: Option<Routes>,
    split: OnceLock<Split>,
    /// As `Split::class_flows` returns them.
    class_flows: OnceLock<(Vec<f64>, f64)>,
}

impl Solution {
    fn solved(&self) -> Solved<'_> {
        let Self { task: Task { traffic, links, .. }, objective, flows, routes, reached, .. } =
            self;
        Solved {
            traffic,
            links,
            objective: *objective,
            flows,
            routes: routes.as_ref(),
            reached: *reached,
        }
    }

    fn split(&self, control: &Control) -> Result<&Split> {
        remembered(&self.split, || Split::new(self.solved(), control))
    }

    fn split_flows(&self, control: &Control) -> Result<&(Vec<f64>, f64)> {
        remembered(&self.class_flows, || self.split(control)?.class_flows(self.solved(), control))
    }
}

fn remembered<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

#[pymethods]
impl Solution {
    fn flow<'py>(&self, py: Python<'py>) -> Column<'py> {
        PyArray1::from_slice(py, &self.flows)
    }

    fn vehicles<'py>(&self, py: Python<'py>) -> Column<'py> {
        PyArray1::from_slice(py, &self.vehicles)
    }

    fn time<'py>(&self, py: Python<'py>) -> Column<'py> {
        PyArray1::from_iter(
            py,
            self.task.links.iter().zip(&self.flows).map(|(link, &flow)| link.delay.time(flow)),
        )
    }

    #[getter]
    fn total_travel_time(&self) -> f64 {
        travel_time(&self.task.links, &self.flows, &self.vehicles)
    }

    #[getter]
    fn beckmann(&self) -> f64 {
        Objective::USER.value(&self.task.links, &self.flows) + self.extra_cost
    }

    #[getter]
    fn relative_gap(&self) -> f64 {
        self.reached.relative_gap()
    }

    #[getter]
    fn excess(&self) -> f64 {
        self.reached.excess()
    }

    #[getter]
    fn iterations(&self) -> usize {
        self.reached.iterations
    }

    #[getter]
    fn has_routes(&self) -> bool {
        self.routes.is_some()
    }

    fn class_flows<'py>(
        &self,
        py: Python<'py>,
        threads: usize,
    ) -> PyResult<(Bound<'py, PyArray2<f64>>, f64)> {
        let (flows, error) = run(py, threads, f64::INFINITY, |control| self.split_flows(control))?;
        Ok((
            PyArray1::from_slice(py, flows)
                .reshape([self.task.traffic.classes, self.flows.len()])?,
            *error,
        ))
    }

    fn class_totals(&self, py: Python<'_>, threads: usize) -> PyResult<Vec<(f64, f64)>> {
        let parallel = self.task.traffic.is_large();
        let tallies = run(py, threads, f64::INFINITY, |control| {
            let solved = Solved { routes: None, ..self.solved() };
            equilibrium::tally(solved, (1, |_| 0), parallel, control)
        })?;
        Ok(tallies.iter().map(|tally| (tally.trips, tally.cost)).collect())
    }

    fn select<'py>(
        &self,
        py: Python<'py>,
        chosen: PyReadonlyArray1<bool>,
        threads: usize,
    ) -> PyResult<Vec<(Nodes<'py>, Nodes<'py>, Column<'py>, Column<'py>)>> {
        let chosen = vector(&chosen);
        let by_class = run(py, threads, f64::INFINITY, |control| {
            self.split(control)?.select(self.solved(), &chosen, control)
        })?;
        let arrays = |selected: equilibrium::Selected| {
            let (from, to, trips): (Vec<_>, Vec<_>, Vec<_>) = selected.pairs.into_iter().collect();
            (
                from.into_pyarray(py),
                to.into_pyarray(py),
                trips.into_pyarray(py),
                selected.flows.into_pyarray(py),
            )
        };
        Ok(by_class.into_iter().map(arrays).collect())
    }

    fn skims<'py>(
        &self,
        py: Python<'py>,
        layer: usize,
        zones: PyReadonlyArray1<u32>,
        columns: Vec<PyReadonlyArray1<f64>>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray3<f64>>> {
        let (zones, columns): (_, Vec<_>) = (vector(&zones), columns.iter().map(vector).collect());
        let cells = run(py, threads, f64::INFINITY, |control| {
            self.split(control)?.skims(&self.task.traffic, (layer, &zones), &columns, control)
        })?;
        cells.into_pyarray(py).reshape([zones.len(), columns.len(), zones.len()])
    }

    fn sensitivity<'py>(
        &self,
        py: Python<'py>,
        toll_weights: Vec<f64>,
        threads: usize,
    ) -> PyResult<(Column<'py>, Column<'py>, Column<'py>)> {
        let found = run(py, threads, f64::INFINITY, |control| {
            equilibrium::sensitivity(self.solved(), &self.vehicles, &toll_weights, control)
        })?;
        Ok([found.capacity, found.free_flow_time, found.toll]
            .map(|column| column.into_pyarray(py))
            .into())
    }
}
