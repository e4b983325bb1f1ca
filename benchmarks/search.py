"""How good `solve` is: beside LKH-3, against fixed target values, and on 4,000 jobs."""

from statistics import fmean

import peers

import nwexact
from harness import main, peak_megabytes, run_all, shaped, target

# The targets are stated against what a prototype of this project found. They are not published values.
# fmt: off
PROTOTYPE = dict(enumerate([
    302640, 295768, 289826, 274392, 287943, 284787, 295147, 285137, 302659, 295587,
    407174, 388562, 400814, 416562, 395323, 385207, 389106, 396064, 410561, 405765,
    555580, 559097, 556236, 556987, 549645, 556056, 568184, 571908, 557946, 565130,
    1476336, 1458315, 1475193, 1444980, 1458749, 1452046, 1488734, 1478251, 1459843, 1469083,
    1963783, 2004369, 1990110, 1993129, 1983301, 1994459, 1998497, 1998143, 1980943, 1997859,
    11256964, 11476507, 11319755, 11357613, 11365878, 11421021, 11352338, 11341437, 11387870, 11401517,
], start=61))
# fmt: on


def _against_prototype(instances: str, seconds: float, most: float) -> None:
    results = run_all(nwexact.solve, instances, seconds)
    above = fmean(100 * (result.value / PROTOTYPE[int(result.instance.name[2:])] - 1) for result in results)
    measured = f"{above:+.3f}%; mean gap to our own bound {fmean(result.gap_percent for result in results):.3f}%"
    target(f"{instances}, {seconds} s: at most {most:+}% from the prototype", measured, above <= most)


def huge() -> None:
    """First, so that the peak of memory is its own."""
    instance = nwexact.generate(4000, 25)
    (result,) = run_all(nwexact.solve, [instance], 30)
    gain = 100 * (1 - result.value / nwexact.solve(instance, "ph1p").value)
    measured = f"{gain:.2f}% better, gap to the bound {result.gap_percent:.2f}%, {peak_megabytes():.0f} MB"
    target("4,000 x 25: 6% better than PH1(p) in 30 s and 1 GB", measured, gain >= 6 and peak_megabytes() <= 1000)


def lkh() -> None:
    instances = [nwexact.read(name) for name in ("ta061", "ta081", "ta091", "ta101", "ta111")]
    sizes = ((100, 5), (200, 20), (500, 10))
    instances += [shaped(shape, *size, seed=1) for shape in ("ties", "long-short", "bottleneck") for size in sizes]
    for instance in instances:
        (ours,), theirs = run_all(nwexact.solve, [instance], 5, workers=1), peers.lkh(instance, 20)
        measured = f"{ours.value:,} against {theirs:,} ({100 * (ours.value / theirs - 1):+.2f}%)"
        target(f"{instance.name}: 5 s on one worker against LKH-3's 20 s", measured, ours.value <= theirs)


def hundred() -> None:
    _against_prototype("ta061-ta090", 10, 0.03)


def two_hundred() -> None:
    _against_prototype("ta091-ta110", 30, 0)


def five_hundred() -> None:
    _against_prototype("ta111-ta120", 60, -0.2)


main(huge, lkh, hundred, two_hundred, five_hundred)
