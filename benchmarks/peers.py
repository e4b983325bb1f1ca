"""The tools that a user could pick instead. Their orders are scored by our checker. Needs the `peers` extra."""

import subprocess
import sys
from typing import Any

import numpy as np

import nwexact


def lkh(instance: nwexact.Instance, seconds: float, seed: int = 1) -> float:
    """LKH-3 on one thread, as a travelling repairman problem whose node 1 is the start."""
    totals = instance.times.sum(axis=1)
    lengths = np.zeros((instance.n_jobs + 1,) * 2, dtype=np.int64)
    lengths[0, 1:], lengths[1:, 1:] = totals, nwexact.delay_matrix(instance) + totals - totals[:, None]
    np.fill_diagonal(lengths, 0)
    header = f"TYPE : TRP\nDIMENSION : {len(lengths)}\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    problem = header + "EDGE_WEIGHT_SECTION\n" + "\n".join(" ".join(map(str, row)) for row in lengths) + "\n"
    parameters = f"SPECIAL\nRUNS = 1\nMAX_TRIALS = {10**9}\nTIME_LIMIT = {seconds}\nSEED = {seed}\n"
    # LKH keeps global state and can crash on a second call, so each gets a process of its own.
    code = "import sys; from elkai import _elkai; print('tour', *_elkai.solve_problem(sys.argv[1], sys.stdin.read()))"
    command = [sys.executable, "-c", code, parameters + "PROBLEM_FILE = :stdin:\n"]
    tour = list(map(int, subprocess.check_output(command, input=problem, text=True).rpartition("tour")[2].split()))
    start = tour.index(1)
    value = nwexact.verify(instance, sequence=[node - 1 for node in tour[start + 1 :] + tour[:start]]).value
    assert value is not None
    return value


def _no_wait_model(times: np.ndarray, terms: list[dict[str, int]]) -> Any:
    from pyjobshop import Model

    model = Model()
    machines = [model.add_machine() for _ in range(times.shape[1])]
    for row, own in zip(times.tolist(), terms, strict=True):
        job, previous = model.add_job(**own), None
        for machine, time in zip(machines, row, strict=True):
            task = model.add_task(job=job)
            model.add_mode(task, machine, time)
            if previous is not None:
                model.add_end_at_start(previous, task)
            previous = task
    return model


def pyjobshop(instance: nwexact.Instance, seconds: float) -> tuple[float, float]:
    """The value and the bound of a general scheduling model on CP-SAT, with two workers."""
    model = _no_wait_model(instance.times, [{}] * instance.n_jobs)
    model.set_objective(weight_total_flow_time=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=2)
    return result.objective, result.lower_bound


def pyjobshop_dated(plan: dict[str, Any], seconds: float) -> float:
    """Its weighted tardiness, on the arguments of an `Instance`."""
    rows = zip(*(plan[key].tolist() for key in ("weights", "release", "due")), strict=True)
    model = _no_wait_model(plan["times"], [{"weight": w, "release_date": r, "due_date": d} for w, r, d in rows])
    model.set_objective(weight_total_tardiness=1)
    return model.solve(time_limit=seconds, display=False, num_workers=2).objective
