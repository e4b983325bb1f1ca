"""Beam search over (set of jobs, last job), guided by job prices.

A state's rank is its cost so far, less the prices of the jobs that it has placed, plus a value for its last job.
The prices make states with different sets comparable: without them, the beam would save the awkward jobs for last.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from heuristics.budget import STEPS_PER_UNIT, Budget
from heuristics.chance import scramble
from heuristics.compiled import kernel
from heuristics.kinds import Kinds, Tally, is_full, tally_of
from heuristics.path import Floats, Ints, weights
from heuristics.trail import Trail

Guide: TypeAlias = Callable[[int], tuple[Floats, Floats]]
"""For a position: each kind's price, and the cost to go from it there."""

LIST_LENGTH = 48
CHUNK = 32
REPRICE_EVERY = 4
PACE_EVERY = 8
SURPLUS = 1.25  # candidates kept for each state wanted, since some turn out to be the same state
LAST, HASH, WORDS = range(3)  # the columns of a state; its tally of visits starts at WORDS


class _Pool(NamedTuple):
    rank: Floats
    parent: Ints
    kind: Ints


class _Lists(NamedTuple):
    """For each last job, its successors by ascending score; made when a state first asks for them."""

    cheapest: Floats  # the least cost of a state that ends there
    size: Ints
    kind: Ints
    score: Floats
    scratch: Floats


@kernel
def _select(pool: _Pool, size: int, keep: int) -> float:
    """Move the `keep` best to the front (quickselect). Returns the worst rank among them."""
    rank, parent, kind = pool
    low, high = 0, size - 1
    while low < high:
        pivot, left, right = rank[(low + high) // 2], low, high
        while left <= right:
            while rank[left] < pivot:
                left += 1
            while rank[right] > pivot:
                right -= 1
            if left <= right:
                rank[left], rank[right] = rank[right], rank[left]
                parent[left], parent[right] = parent[right], parent[left]
                kind[left], kind[right] = kind[right], kind[left]
                left, right = left + 1, right - 1
        if keep - 1 <= right:
            high = right
        elif keep - 1 >= left:
            low = left
        else:
            break
    return rank[keep - 1]


@kernel
def _make_list(lengths: Ints, weight: float, bonus: Floats, lists: _Lists, last: int, limit: float) -> None:
    scores, kinds, kept, size = lists.scratch, lists.kind[last], lists.score[last], 0
    for kind in range(len(bonus)):
        scores[kind] = weight * lengths[kind] + bonus[kind]
    for chunk in range(len(scores) // CHUNK):
        hits = 0
        for offset in range(CHUNK):
            hits += scores[chunk * CHUNK + offset] < limit
        for kind in range(chunk * CHUNK, (chunk + 1) * CHUNK if hits else 0):
            score = scores[kind]
            if score < limit:
                place, size = min(size, LIST_LENGTH - 1), min(size + 1, LIST_LENGTH)
                while place > 0 and kept[place - 1] > score:
                    kept[place], kinds[place] = kept[place - 1], kinds[place - 1]
                    place -= 1
                kept[place], kinds[place] = score, kind
                if size == LIST_LENGTH:
                    limit = kept[-1]
    lists.size[last] = size


@kernel
def _collect(
    lengths: Ints,
    weight: float,
    bonus: Floats,
    tally: Tally,
    states: Ints,
    costs: Floats,
    lists: _Lists,
    pool: _Pool,
    cutoff: float,
) -> tuple[int, int]:
    """Fill the pool with the best children below `cutoff`. Returns their number and how many lists were made."""
    for last in range(len(lists.size)):
        lists.cheapest[last], lists.size[last] = np.inf, -1
    for state in range(len(states)):
        lists.cheapest[states[state, LAST]] = min(lists.cheapest[states[state, LAST]], costs[state])
    size, keep, made = 0, len(pool.rank) // 2, 0
    for state in range(len(states)):
        last = states[state, LAST]
        if lists.size[last] < 0:
            _make_list(lengths[last], weight, bonus, lists, last, cutoff - lists.cheapest[last])
            made += 1
        for place in range(lists.size[last]):
            rank, kind = costs[state] + lists.score[last, place], lists.kind[last, place]
            if rank >= cutoff:
                break
            if not is_full(tally, states, state, WORDS, kind):
                pool.rank[size], pool.parent[size], pool.kind[size] = rank, state, kind
                size += 1
                if size == len(pool.rank):
                    size, cutoff = keep, _select(pool, size, keep)
    return size, made


@kernel
def _grow(
    tally: Tally, states: Ints, pool: _Pool, ranking: Ints, table: Ints, children: Ints, chosen: Ints, common: Ints
) -> int:
    """Make states of the best candidates, one for each set and last job. `common` gets the bits that all share.

    Sets are told apart by a 64-bit hash alone: a collision would lose one state of a heuristic.
    """
    size = 0
    for entry in ranking:
        parent, kind = pool.parent[entry], pool.kind[entry]
        key = np.uint64(states[parent, HASH]) + tally.key[kind]
        mark = scramble(key + np.uint64(kind)) | np.uint64(1)
        slot = np.int64(mark >> np.uint64(20)) & (len(table) - 1)
        while table[slot] != 0 and table[slot] != mark:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] == mark:
            continue
        table[slot], chosen[size] = mark, entry
        children[size, LAST], children[size, HASH] = kind, np.int64(key)
        for word in range(tally.words):
            bits = states[parent, WORDS + word] + (tally.one[kind] if word == tally.word[kind] else 0)
            children[size, WORDS + word] = bits
            common[word] &= bits
        size += 1
        if size == len(children):
            break
    return size


@kernel
def _reprice(tally: Tally, states: Ints, costs: Floats, kinds: Ints, change_per_bit: Floats) -> None:
    for state in range(len(states)):
        for index in range(len(kinds)):
            kind = kinds[index]
            costs[state] -= (states[state, WORDS + tally.word[kind]] & tally.mask[kind]) * change_per_bit[index]


class _Beam:
    """The states of one layer, best first. `costs` are relative to the best state's rank."""

    def __init__(self, kinds: Kinds, budget: Budget) -> None:
        count = len(kinds.counts)
        self.lengths, self.tally, self.trail, self.budget = kinds.lengths, tally_of(kinds.counts), Trail(), budget
        self.lists = _Lists(
            cheapest=np.empty(count + 1),
            size=np.empty(count + 1, dtype=np.int64),
            kind=np.empty((count + 1, LIST_LENGTH), dtype=np.int32),
            score=np.empty((count + 1, LIST_LENGTH)),
            scratch=np.full(count + CHUNK, np.inf),
        )
        self.states, self.costs = np.zeros((1, WORDS + self.tally.words), dtype=np.int64), np.zeros(1)
        self.states[0, LAST] = count
        self.prices = np.zeros(count)
        self.is_open = np.ones(count, dtype=np.bool_)  # some state may still place it
        self.reach = np.inf  # how far above the best the last layer's ranks went

    def reprice(self, prices: Floats, least_change: float) -> None:
        changed = np.flatnonzero(self.is_open & (np.abs(prices - self.prices) > least_change))
        _reprice(
            self.tally, self.states, self.costs, changed, (prices - self.prices)[changed] / self.tally.one[changed]
        )
        self.prices[changed] = prices[changed]
        self.budget.spend(len(self.states) * len(changed))

    def _candidates(self, weight: float, bonus: Floats, pool: _Pool) -> int:
        tally, states, costs = self.tally, self.states, self.costs
        for_best = np.where(states[0, WORDS + tally.word] & tally.mask == tally.full, np.inf, bonus)
        anchor = costs[0] + (weight * self.lengths[states[0, LAST], :-1] + for_best).min()
        for cutoff in (anchor + self.reach, np.inf):
            size, made = _collect(self.lengths, weight, bonus, tally, states, costs, self.lists, pool, cutoff)
            self.budget.spend(made * (200 + len(bonus) / 2) + 40 * len(states))
            if size > min(len(states), len(pool.rank) // 2) // 2:
                return size
        if size == 0:  # every list is used up, so the best state goes on alone
            size, _ = _collect(self.lengths, weight, for_best, tally, states[:1], costs[:1], self.lists, pool, np.inf)
        return size

    def advance(self, weight: float, to_go: Floats, width: int) -> None:
        tally, room = self.tally, 2 * int(SURPLUS * width)
        pool = _Pool(np.empty(room), np.empty(room, np.int32), np.empty(room, np.int32))
        size = self._candidates(weight, np.where(self.is_open, to_go - self.prices, np.inf), pool)
        children, chosen = np.empty((min(width, size), self.states.shape[1]), np.int64), np.empty(size, np.int64)
        common, table = np.full(tally.words, -1), np.zeros(1 << (2 * len(children)).bit_length(), np.uint64)
        chosen = chosen[: _grow(tally, self.states, pool, pool.rank[:size].argsort(), table, children, chosen, common)]
        self.states, ranks = children[: len(chosen)], pool.rank[chosen] - pool.rank[chosen[0]]
        self.costs = ranks - to_go[self.states[:, LAST]]
        self.reach = (1.2 if len(chosen) == width else 2) * float(ranks[-1]) + 1e-6 * weight
        self.is_open = common[tally.word] & tally.full != tally.full
        self.trail.add(pool.parent[chosen], self.states[:, LAST])
        self.budget.spend(size * (50 + 2 * tally.words) + 10 * len(to_go) + 40_000)


def beam(kinds: Kinds, guide: Guide, widest: int, budget: Budget) -> Ints | None:
    """The kinds in the best order found, or None if the run ends first.

    The width follows the budget, up to `widest`. Early positions weigh more, and get more of it.
    """
    search, weight = _Beam(kinds, budget), weights(kinds.size, kinds.slope).astype(float)
    effort = weight + 0.4 * weight[0]
    share = effort / np.cumsum(effort[::-1])[::-1]  # of what is left, for each layer
    narrowest = min(widest, 16)
    width = int(np.clip(share[0] * budget.left * STEPS_PER_UNIT / (150 + len(kinds.counts) / 5), narrowest, widest))
    paced_at = budget.used
    for position in range(kinds.size):
        if budget.over:
            return None
        if position % PACE_EVERY == PACE_EVERY - 1:
            per_layer, paced_at = (budget.used - paced_at) / PACE_EVERY, budget.used
            pace = np.clip(share[position] * budget.left / max(per_layer, 1e-9), 0.5, 1.5)
            width = int(np.clip(width * (pace if 2 * len(search.states) > width else min(pace, 1)), narrowest, widest))
        prices, to_go = guide(position)
        if position % REPRICE_EVERY == 0 or kinds.size < 150:
            search.reprice(prices, least_change=0.05 * weight[position])
        search.advance(weight[position], to_go, width)
    return search.trail.visits(int(search.costs.argmin()))
