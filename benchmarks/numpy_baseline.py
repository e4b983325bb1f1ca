"""PH1(p) and CNA as one would write them in plain NumPy. Kept only to be timed against the kernels."""

import numpy as np

from heuristics.paper.cna import cds, dannenbring


def arc_lengths(times: np.ndarray) -> np.ndarray:
    """With the start as the last node."""
    ends, totals = np.cumsum(times, axis=1), times.sum(axis=1)
    delays = (ends[:, None, :] - (ends - times)[None, :, :]).max(axis=2)
    return np.pad(np.vstack([delays + totals - totals[:, None], totals]), ((0, 0), (0, 1)))


def cost(lengths: np.ndarray, orders: np.ndarray) -> np.ndarray:
    before = np.concatenate([np.full((*orders.shape[:-1], 1), -1), orders[..., :-1]], axis=-1)
    return lengths[before, orders] @ np.arange(orders.shape[-1], 0, -1)


def rebuild(lengths: np.ndarray, jobs: np.ndarray, rear_half: bool = False) -> np.ndarray:
    tour = np.array([-1, -1])
    for size, job in enumerate(jobs):
        arcs, arrival = lengths[tour[:-1], tour[1:]], lengths[tour[:-1], job]
        delay = arrival + lengths[job, tour[1:]] - arcs
        prices = np.cumsum(arcs) - arcs + arrival + np.arange(size, -1, -1) * delay
        first = size // 2 if rear_half else 0
        tour = np.insert(tour, 1 + first + prices[first:].argmin(), job)
    return tour[1:-1]


def ph1p(times: np.ndarray) -> list[int]:
    lengths, size = arc_lengths(times), len(times)
    order, waiting = [-1], list(range(size))
    while waiting:
        order.append(waiting.pop(lengths[order[-1], waiting].argmin()))
    rounds = [np.array(order[1:])]
    for _ in range(10):
        rounds.append(rebuild(lengths, rounds[-1]))
    best = min(rounds, key=lambda order: cost(lengths, order))
    for early in range(size):
        late = np.arange(early + 1, size)
        while len(late):
            swapped = np.tile(best, (len(late), 1))
            swapped[:, early], swapped[np.arange(len(late)), late] = best[late], best[early]
            gains = np.flatnonzero(cost(lengths, swapped) < cost(lengths, best))
            best, late = (swapped[gains[0]], late[gains[0] + 1 :]) if len(gains) else (best, late[:0])
    return best.tolist()


def crossed(parent: np.ndarray, donor: np.ndarray, start: int, end: int) -> np.ndarray:
    child, mapping = parent.copy(), np.arange(len(parent))
    mapping[donor[start:end]] = parent[start:end]
    outside = np.r_[:start, end : len(parent)]
    while ((mapped := mapping[child[outside]]) != child[outside]).any():
        child[outside] = mapped
    child[start:end] = donor[start:end]
    return child


def cna(times: np.ndarray) -> list[int]:
    lengths, size, rng = arc_lengths(times), len(times), np.random.default_rng(0)

    def mutated(member: np.ndarray) -> np.ndarray:
        pair, member = rng.choice(size, 2, replace=False), member.copy()
        member[pair] = member[pair[::-1]]
        return member

    keys = times @ np.arange(times.shape[1], 0, -1), times.sum(axis=1)
    rc = [rebuild(lengths, np.lexsort(order), rear_half=True) for order in (keys, keys[::-1])]
    members = [min(rc, key=lambda order: cost(lengths, order)), dannenbring(times), *cds(times, 46)]
    while len(members) < 48:
        members.append(mutated(members[rng.integers(len(members))]))
    population = np.array(members + [rng.permutation(size) for _ in range(47)])
    for _ in range(60):
        costs = cost(lengths, population)
        if (costs == costs.min()).mean() >= 0.6:
            break
        fitness, children = costs.max() - costs, [population[costs.argmin()]]
        for one, other in population[rng.choice(95, (47, 2), p=fitness / fitness.sum())]:
            if rng.random() < 0.725:
                start, last = np.sort(rng.integers(size, size=2))
                one, other = crossed(one, other, start, last + 1), crossed(other, one, start, last + 1)
            children += [mutated(child) if rng.random() < 0.009 else child for child in (one, other)]
        population = np.array(children)
    return population[cost(lengths, population).argmin()].tolist()
