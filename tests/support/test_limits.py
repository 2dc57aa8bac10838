"""Refusals under a cap of 1 GB of memory and 5 seconds of processor time."""

import os

import pytest

from processes import finish, posix_only, start_script

HEADER = "<NUMBER OF {}> 4000000000\\n<END OF METADATA>\\n"
CASES = {
    "links": "rw.Network(from_node=endless, to_node=endless, capacity=1, free_flow_time=1)",
    "nodes": "rw.Network(from_node=range(2_600_000), to_node=range(2_600_000, 5_200_000))",
    "pairs": "rw.Demand(origin=endless, destination=endless, volume=1)",
    "zones": "rw.assign(network, rw.Demand(origin=range(10**6), destination=[1]*10**6, volume=1))",
    "matrix": "rw.Demand.from_matrix(np.broadcast_to(1.0, (10**6, 10**6)), zones=range(10**6))",
    "decisions": "rw.ProjectSelection(network, demand, widenings(network, 1) * 2_000_000)",
    "distances": "rw.shortest_distances(network, [1] * 10**5, [1] * 10**5)",
    "designs": "rw.solve(rw.ProjectSelection(*grid(5), widenings(network, 60)), 'enumerate')",
    "designs on a tight budget": """rw.solve(
        rw.ProjectSelection(
            network, demand, [rw.Project(str(n), 1 + n / 1e4, []) for n in range(2000)], budget=3.7
        ),
        'enumerate',
    )""",
    "header of nodes": f"rw.read_network(file('{HEADER.format('NODES')}1 2 1 1 1 0.15 4 0 0 1;'))",
    "header of links": f"rw.read_network(file('{HEADER.format('LINKS')}1 2 1 1 1 0.15 4 0 0 1;'))",
    "header of zones": f"rw.read_demand(file('{HEADER.format('ZONES')}Origin 1\\n2 : 1;'))",
}


@posix_only
@pytest.mark.parametrize("call", CASES.values(), ids=CASES)
def test_past_a_limit_the_refusal_is_quick_and_small(call, tmp_path):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))

    script = f"""
    import pathlib
    import numpy as np
    import roadwright as rw
    from networks import grid, widenings

    def file(text):
        pathlib.Path(sys.argv[1]).write_text(text)
        return sys.argv[1]

    network, demand = grid(5)
    endless = np.broadcast_to(1, 10**10)
    try:
        {call}
    except rw.InputError as error:
        print(error)
    """
    # Each thread reserves address space, so their number must not follow the machine's.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "2"}
    process = start_script(script, tmp_path / "big.tntp", preexec_fn=cap, env=environment)
    code, output, errors = finish(process)
    assert (code, errors) == (0, "")
    assert "more than" in output
