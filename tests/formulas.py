"""Problems whose objective is a formula, for testing methods without solving equilibria."""

import numpy as np

import roadwright as rw
from roadwright.evaluation.evaluator import Evaluator


class Formula(Evaluator):
    def __init__(self, objective, log):
        self.objective, self.log = objective, log

    def evaluate(self, designs, values, batch):
        self.log.extend(designs.copy())
        values[:] = [self.objective(design) for design in designs]


class FormulaProblem(rw.Problem):
    """`log` lists the designs evaluated, in order."""

    def __init__(self, decisions, objective):
        super().__init__(decisions)
        self.objective, self.log = objective, []

    def new_evaluator(self):
        return Formula(self.objective, self.log)


class FormulaProjects(FormulaProblem, rw.ProjectSelection):
    accuracy = 0.0

    def __init__(self, costs, objective, **rules):
        names = [f"P{index}" for index in range(len(costs))]
        matrix = np.array([(0, cost) for cost in costs]).reshape(-1, 2)
        rw.Problem.__init__(self, rw.Decisions(names, matrix, **rules))
        self.objective, self.log = objective, []

    def __repr__(self):
        return f"<FormulaProjects: {self.decisions.costs[:, 1]}, budget {self.budget}>"


def knapsack(savings, costs, **rules):
    return FormulaProjects(costs, lambda design: 1000.0 - design @ np.array(savings), **rules)
