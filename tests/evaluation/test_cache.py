"""What the evaluators of a problem share stays right when their searches run side by side."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import programmes
import roadwright as rw


def test_threads_that_learn_at_once_keep_each_outcome_with_its_design():
    problem, count = rw.Programme(programmes.town(2, 1, rules=False)), 1000

    def learn(thread):
        equilibria = problem.new_evaluator().equilibria
        for numbers in np.arange(thread * count, (thread + 1) * count).reshape(-1, 1) * 20:
            numbers = numbers + np.arange(20.0)
            equilibria.learn(0, [n.tobytes() for n in numbers], {"number": numbers[:, None]})

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(learn, range(4)))
    finally:
        sys.setswitchinterval(interval)
    cache, numbers = (
        problem.informed().new_evaluator().equilibria.caches[0],
        np.arange(80.0 * count),
    )
    rows = cache.find([number.tobytes() for number in numbers])
    assert (cache.get("number", rows, 1)[:, 0] == numbers).all()
