"""Simulated annealing on exchanges of two adjacent blocks.

An exchange makes three new arcs. Two are drawn from lists of each job's likeliest successors. The temperature is
per unit of weight, so that the front and the back of the order freeze together.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heuristics.budget import Budget
from heuristics.chance import new_state, random_bits
from heuristics.compiled import inline_kernel, kernel
from heuristics.moves import Tour, exchange, exchange_price, tour_of
from heuristics.path import Floats, Ints, Order, Path, cost

SUCCESSORS = 16  # a power of two
LUCK = -np.log((np.arange(1024) + 0.5) / 1024)  # quantiles of the exponential distribution
TRIALS_PER_SLICE = 200_000
STEPS_PER_TRIAL = 12


class Neighbours(NamedTuple):
    """The likely successors of each job and of the start node, and how much they typically differ in length."""

    successors: Ints
    spread: float


class _Chain(NamedTuple):
    place: Ints  # each job's position; the start node's is the one after the last job
    best: Ints
    costs: Ints  # of the current order and of the best
    state: Ints
    luck: Floats


@inline_kernel
def _draw(bits: np.uint64, shift: int, end: int) -> Any:
    """A number below `end` from 20 of the bits."""
    return np.int64((((bits >> np.uint64(shift)) & np.uint64(2**20 - 1)) * np.uint64(end)) >> np.uint64(20))


@kernel
def _save_if_best(tour: Tour, chain: _Chain) -> None:
    if chain.costs[0] < chain.costs[1]:
        chain.costs[1] = chain.costs[0]
        for position in range(len(chain.best)):
            chain.best[position] = tour.jobs[position + 1]


@kernel
def _trials(path: Path, tour: Tour, successors: Ints, chain: _Chain, temperature: float, trials: int) -> int:
    """Returns how many positions the accepted exchanges spanned, as a measure of their work."""
    jobs, place, size, moved = tour.jobs, chain.place, len(chain.best), 0
    for _ in range(trials):
        bits = random_bits(chain.state)
        one = 1 + _draw(bits, 44, size + 1)
        two = place[successors[jobs[one - 1], min(_draw(bits, 24, SUCCESSORS), _draw(bits, 20, SUCCESSORS))]]
        three = place[successors[jobs[two - 1], min(_draw(bits, 0, SUCCESSORS), _draw(bits, 12, SUCCESSORS))]]
        if (one < two) + (two < three) + (three < one) != 2:  # the three cuts must go round the tour in order
            continue
        start, end = min(one, two, three), max(one, two, three)
        middle = one + two + three - start - end
        price = exchange_price(path, tour, start, middle, end)
        if price > temperature * (1 + path.slope * (size - start)) * chain.luck[bits & np.uint64(1023)]:
            continue
        if price > 0:
            _save_if_best(tour, chain)
        exchange(path, tour, start, middle, end)
        for position in range(start, end):
            place[jobs[position]] = position
        chain.costs[0] += price
        moved += end - start + 20
    _save_if_best(tour, chain)
    return moved


def anneal(
    path: Path,
    start: Order,
    neighbours: Neighbours,
    heat: tuple[float, float],
    rng: np.random.Generator,
    budget: Budget,
    offer: Callable[[Order], None] = lambda order: None,
) -> Order:
    """Cool from `heat[0]` to `heat[1]`, in units of `neighbours.spread`, over the whole of `budget`."""
    tour, value = tour_of(path, start), cost(path, start)
    chain = _Chain(np.argsort(tour.jobs[1:]) + 1, start.copy(), np.array([value, value]), new_state(rng), LUCK)
    whole = budget.left
    trials = int(min(TRIALS_PER_SLICE, 1000 + whole * 1e9 / STEPS_PER_TRIAL / 50))
    while not budget.expired:
        temperature = neighbours.spread * heat[1] * (heat[0] / heat[1]) ** (budget.left / whole)
        moved = _trials(path, tour, neighbours.successors, chain, temperature, trials)
        budget.spend(trials * STEPS_PER_TRIAL + 3 * moved)
        if chain.costs[1] < value:
            value = chain.costs[1]
            offer(chain.best)
    return chain.best


def nearest(path: Path, enter: Floats, rng: np.random.Generator) -> Neighbours:
    """Rank each job's successors by length less `enter`. The last entry of each list is the end of the order."""
    size, wanted = path.size, min(SUCCESSORS - 1, max(1, path.size - 1))
    successors, spreads = np.full((size + 1, SUCCESSORS), size, dtype=np.int32), np.empty(size + 1)
    for first in range(0, size + 1, 256):
        reduced = path.lengths[first : first + 256, :size] - enter.astype(np.float64)
        rows = np.arange(len(reduced))
        reduced += 1e-3 * rng.random(reduced.shape, dtype=np.float32)  # equal jobs must not all share one list
        own = rows[first + rows < size]
        reduced[own, first + own] = 1e18
        near = np.argpartition(reduced, wanted - 1, axis=1)[:, :wanted]
        near = np.take_along_axis(near, np.take_along_axis(reduced, near, axis=1).argsort(axis=1), axis=1)
        successors[first + rows, :-1] = near[:, np.arange(SUCCESSORS - 1) % wanted]
        spreads[first + rows] = reduced[rows, near[:, min(4, wanted - 1)]] - reduced[rows, near[:, 0]]
    return Neighbours(successors, float(spreads.mean()))
