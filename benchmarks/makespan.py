"""`certify --objective makespan` on Taillard's instances, against the best published no-wait makespans."""

import nwexact
from harness import all_proved, main, run_all, target

# As tabulated in PyJobShop/Experiments and in anitaagardi/production-optimization-DBMEA, which agree.
# fmt: off
PUBLISHED = dict(enumerate([
    1486, 1528, 1460, 1588, 1449, 1481, 1483, 1482, 1469, 1377,
    2044, 2166, 1940, 1811, 1933, 1892, 1963, 2057, 1973, 2051,
    2973, 2852, 3013, 3001, 3003, 2998, 3052, 2839, 3009, 2979,
    3160, 3432, 3210, 3338, 3356, 3346, 3231, 3235, 3070, 3317,
    4274, 4177, 4099, 4399, 4322, 4289, 4420, 4318, 4155, 4283,
    6129, 5725, 5862, 5788, 5886, 5863, 5962, 5926, 5876, 5957,
    6361, 6212, 6104, 5999, 6179, 6056, 6221, 6109, 6355, 6365,
    8055, 7853, 8016, 8328, 7936, 7773, 7846, 7880, 8131, 8092,
    10675, 10562, 10587, 10588, 10506, 10623, 10793, 10801, 10703, 10747,
    15225, 14990, 15257, 15103, 15088, 14976, 15277, 15133, 14985, 15213,
    19531, 19942, 19759, 19759, 19697, 19826, 19946, 19872, 19784, 19768,
    46121, 46627, 46013, 46396, 46251, 46490, 46043, 46368, 46240, 46292,
], start=1))
# fmt: on


def _prove(instances: str, seconds: float) -> None:
    results = run_all(nwexact.certify, instances, seconds, objective="makespan")
    all_proved(f"{instances}, {seconds} s each", results)
    values = {result.instance.name: (result.value, PUBLISHED[int(result.instance.name[2:])]) for result in results}
    differing = [f"{name} {ours} against {theirs}" for name, (ours, theirs) in values.items() if ours != theirs]
    target("the published values", "; ".join(differing) or "all equal", not differing)


def small() -> None:
    _prove("ta001-ta110", 60)


def large() -> None:
    _prove("ta111-ta120", 180)


main(small, large)
