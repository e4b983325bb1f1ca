"""Make or improve the best-known table. It saves after each instance, and no entry ever gets worse.

An instance is skipped if it is proved, or has already had `--seconds`; so the same command resumes.
With `--recheck`, an optimum is proved again, starting from its order, and its proof is replayed.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import nwexact
from nwexact.system.files import write_text
from validation import best_known

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("instances", nargs="?", default="ta001-ta120")
parser.add_argument("--seconds", type=float, default=60)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--table", type=Path, default=best_known.SHIPPED)
parser.add_argument("--merge", type=Path, metavar="FOLDER", help="first take in the result files that --save wrote")
parser.add_argument("--recheck", action="store_true", help="prove and recheck each optimum again")
parser.add_argument("--memory-limit", type=float, default=4000, metavar="MB")
arguments = parser.parse_args()
table = best_known.load(arguments.table) if arguments.table.exists() else {}


def record(instance: nwexact.Instance, result: dict[str, Any]) -> None:
    if not (verdict := nwexact.verify(instance, result, memory_limit=arguments.memory_limit)):
        sys.exit(f"{instance.name}: {verdict}")
    order = [int(job) - 1 for job in result["sequence"]]
    new = best_known.Entry(
        result["fingerprint"], result["value"], result["lower_bound"], round(result["seconds"]), order, verdict.optimal
    )
    table[instance.name] = entry = table.get(instance.name, new).merged(new)
    write_text(arguments.table, best_known.dumps(table))
    print(instance.name, entry.value, entry.lower_bound, entry.status, *["rechecked"] * verdict.optimal, flush=True)


for instance in nwexact.read_all(arguments.instances):
    for file in sorted(arguments.merge.glob(f"{instance.name}-tct-*.json")) if arguments.merge else []:
        record(instance, json.loads(file.read_text()))
    old = table.get(instance.name)
    is_open = old is None or (old.status != "optimal" and old.seconds < round(arguments.seconds))
    if is_open or arguments.recheck:
        solver = nwexact.certify if instance.n_jobs <= 200 else nwexact.solve
        limits = {"time_limit": arguments.seconds, "memory_limit": arguments.memory_limit}
        result = solver(instance, seed=arguments.seed, start=old.order if old else None, **limits)
        record(instance, result.to_dict())
        if result.interrupted:
            sys.exit(130)
