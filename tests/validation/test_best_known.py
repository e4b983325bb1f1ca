import csv
import re
import subprocess
import sys

import pytest

import nwexact
from nwexact.instance import shop_of
from nwexact.shop.data import fingerprint
from support import FIXTURES, ROOT, SHARED, line_of, needs_shared
from validation import best_known
from validation.checker import evaluate
from validation.taillard import INSTANCES

TABLE = best_known.load()


def test_every_order_replays_to_its_value():
    assert list(TABLE) == list(INSTANCES)
    for name, entry in TABLE.items():
        instance = nwexact.read(name)
        assert entry.lower_bound <= entry.value == evaluate(line_of(instance), entry.order)
        assert entry.fingerprint == fingerprint(shop_of(instance))


@needs_shared
def test_no_entry_contradicts_the_prototype():
    with open(SHARED / "reference" / "taillard.csv") as file:
        for row in csv.DictReader(file):
            entry = TABLE[row["instance"]]
            assert entry.value >= int(row["prototype_bound"] or 0) and entry.lower_bound <= int(row["prototype_tct"])


def test_only_the_reports_read_the_table():
    sources = [file for package in ("nwexact", "heuristics") for file in (ROOT / package).rglob("*.py")]
    readers = [file.name for file in sources if re.search(r"\bbest_known\b", file.read_text())]
    assert readers == ["references.py"]


def test_merging_keeps_the_best_of_each_and_refuses_a_contradiction():
    old = best_known.Entry("f", 100, 90, 5, [0, 1])
    assert old.merged(best_known.Entry("f", 105, 95, 1, [1, 0])) == ("f", 100, 95, 5, [0, 1], False)
    with pytest.raises(ValueError, match="contradict"):
        old.merged(best_known.Entry("f", 89, 80, 1, [1, 0]))


def test_the_script_resumes_a_table_of_format_1(tmp_path):
    table = tmp_path / "table.json"
    table.write_bytes((FIXTURES / "best_known_v1.json").read_bytes())
    script = [sys.executable, ROOT / "benchmarks" / "best_known.py", "ta001-ta003", "--table", table]
    assert subprocess.check_output(script, text=True).split() == ["ta003", "15821", "15821", "optimal", "rechecked"]
    assert [entry.value for entry in best_known.load(table).values()] == [15674, 17250, 15821]
    assert [entry.rechecked for entry in best_known.load(table).values()] == [False, False, True]


def test_compare_measures_against_the_table_and_says_when_it_is_beaten(monkeypatch):
    (run,) = nwexact.compare("ta111", ["rc1"]).runs
    assert (run["reference"], run["reference_kind"]) == (TABLE["ta111"].value, "best known value")
    monkeypatch.setitem(best_known.by_fingerprint(), TABLE["ta111"].fingerprint, TABLE["ta111"]._replace(value=10**8))
    beaten = nwexact.compare("ta111", ["rc1"])
    assert beaten.runs[0]["beats_best_known"] and "beats the best known value of ta111" in str(beaten)
