"""How far `certify` gets, by size and by shape of data, beside PyJobShop."""

from statistics import fmean

import peers

import nwexact
from harness import SHAPES, all_proved, main, run_all, shaped, target


def fifty() -> None:
    by_default = run_all(nwexact.certify, "ta001-ta060", 3)
    all_proved("ta001 to ta060, 3 s each", by_default)
    small = run_all(nwexact.certify, "ta001-ta030", 3, engine="cpsat")
    all_proved("ta001 to ta030 by CP-SAT, 3 s each", small)
    large = run_all(nwexact.certify, "ta031-ta060", 60, engine="cpsat")
    all_proved("ta031 to ta060 by CP-SAT, 60 s each", large)
    (whole,) = run_all(nwexact.certify, "ta001", 60, prune=False)
    all_proved("ta001 without pruning", [whole])
    pairs = [*zip(by_default, small + large, strict=True), (by_default[0], whole)]
    differing = sum(one.value != other.value for one, other in pairs)
    target("the engines agree", f"{differing} values differ", differing == 0)


def shapes() -> None:
    for shape in (*SHAPES, "lots"):
        instances = [shaped(shape, 50, machines, seed) for machines in (5, 10, 20) for seed in range(3)]
        seconds = 10 if shape == "lots" else 3
        all_proved(f"50 jobs, {shape}, {seconds} s each", run_all(nwexact.certify, instances, seconds))


def two_hundred() -> None:
    gap = fmean(result.gap_percent for result in run_all(nwexact.certify, "ta091-ta110", 60))
    target("ta091 to ta110: mean gap 0.25%", f"{gap:.3f}%", gap <= 0.25)


def five_hundred() -> None:
    (result,) = run_all(nwexact.certify, "ta111", 60)
    target("ta111: bound 11,140,000", f"{result.lower_bound:,}", result.lower_bound >= 11_140_000)


def peer() -> None:
    for result in run_all(nwexact.certify, map(nwexact.read, ("ta001", "ta031", "ta061")), 30):
        value, bound = peers.pyjobshop(result.instance, 30)
        print(f"        PyJobShop on {result.instance.name}, 30 s: value {value:,.0f}, bound {bound:,.0f}", flush=True)


main(fifty, shapes, two_hundred, five_hundred, peer)
