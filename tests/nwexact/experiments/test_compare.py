import contextlib
import json
import sqlite3
import subprocess
import sys

import numpy as np
import pytest

import nwexact
from nwexact.experiments.grid import grid
from nwexact.experiments.paper_tables import cells
from nwexact.experiments.record import Record
from support import FIXTURES, ROOT, run_cli

PLANS = [nwexact.generate(25, 6, seed=seed) for seed in range(3)]


def rows_in(store):
    with sqlite3.connect(store) as connection:
        return connection.execute("SELECT rowid, method, seed, value, seconds FROM runs").fetchall()


def test_each_gap_says_what_it_is_measured_against():
    plain = nwexact.compare(PLANS, ["rc1", "PH1(p)"])
    assert {run["reference_kind"] for run in plain.runs} == {"best in this run"}
    true = nwexact.compare(PLANS[0], ["rc1"], true_gaps=60, workers=1)
    (run,) = true.runs
    assert (run["reference_kind"], run["reference"]) == ("proved optimum", nwexact.certify(PLANS[0]).value)
    assert run["gap_percent"] == run["bound_gap_percent"] == pytest.approx(100 * (run["value"] / run["reference"] - 1))
    assert "proved optimum" in str(true)


def test_only_stochastic_methods_run_on_several_seeds():
    runs = nwexact.compare(PLANS[0], ["isa", "cna"], seed=5, seeds=2).runs
    assert [(run["method"], run["seed"]) for run in runs] == [("isa", 0), ("cna", 5), ("cna", 6)]


def test_a_users_methods_are_checked_and_a_failure_stops_nothing():
    methods = {
        "file": lambda instance: range(instance.n_jobs),
        "shuffle": lambda instance, seed: np.random.default_rng(seed).permutation(instance.n_jobs),
        "short": lambda instance: [0],
        "crash": lambda instance: 1 / 0,
        "rc1": "rc1",
    }
    comparison = nwexact.compare(PLANS, methods)
    runs = {run["method"]: run for run in comparison.runs}
    assert runs["file"]["value"] == nwexact.verify(PLANS[-1], sequence=range(1, 26)).value
    assert "row 1 is missing" in runs["short"]["error"] and "ZeroDivisionError" in runs["crash"]["error"]
    assert [(row["best"], row["failed"]) for row in comparison.summary] == [(0, 0), (0, 0), (0, 3), (0, 3), (3, 0)]
    assert "crash failed in 3 runs" in str(comparison)
    json.dumps(comparison.to_dict(), allow_nan=False)


def test_a_store_resumes_and_never_reuses_a_stale_run(tmp_path):
    store, plan = tmp_path / "runs.db", tmp_path / "plan.csv"
    plan.write_text("Job,A,B\nx,1,5\ny,4,1\n")
    options = {"store": store, "seeds": 1, "workers": 1}
    nwexact.compare(plan, ["rc1", "auto"], **options)
    first = rows_in(store)
    nwexact.compare(plan, ["rc1", "auto"], **options)
    assert rows_in(store) == first and len(first) == 2
    nwexact.compare(plan, ["rc1", "auto"], time_limit=7, **options)
    assert len(rows_in(store)) == 3
    plan.write_text("Job,A,B\nx,10,50\ny,40,10\n")
    assert nwexact.compare(plan, ["rc1"], **options).runs[0]["value"] == 130
    assert len({run["instance"] for run in nwexact.Comparison.load(store).runs}) == 2


def test_an_edited_function_is_run_again(tmp_path):
    def values(function):
        return nwexact.compare(PLANS[0], {"mine": function}, store=tmp_path / "runs.db").runs[0]["value"]

    assert values(lambda plan: range(plan.n_jobs)) != values(lambda plan: range(plan.n_jobs)[::-1])


@pytest.mark.parametrize("damage", ["text", "other database", "later version"])
def test_what_is_not_our_store_is_refused_untouched(tmp_path, damage):
    store = tmp_path / "runs.db"
    store.write_bytes({"text": b"notes", "other database": b""}.get(damage, (FIXTURES / "store_v1.db").read_bytes()))
    if damage != "text":
        with sqlite3.connect(store) as connection:
            connection.executescript("CREATE TABLE other (a); PRAGMA user_version = 2;")
    before = store.read_bytes()
    with pytest.raises(nwexact.InputError, match="left as it is"):
        nwexact.compare(PLANS, ["rc1"], store=store)
    assert store.read_bytes() == before and list(tmp_path.iterdir()) == [store]


def test_a_store_of_version_1_opens_whole_and_resumes(tmp_path):
    store = tmp_path / "runs.db"
    store.write_bytes((FIXTURES / "store_v1.db").read_bytes())
    before = rows_in(store)
    assert len(nwexact.Comparison.load(store).runs) == len(before) == 15
    nwexact.compare("ta001-ta003", ["rc1", "ph1p", "cna"], store=store)
    assert rows_in(store) == before


def test_the_report_has_every_format_and_keeps_names_as_text(capsys, tmp_path):
    store, folder = tmp_path / "runs.db", tmp_path / "report"
    nwexact.compare(PLANS, {"=a_b & $\\x$": lambda plan: range(plan.n_jobs), "rc1": "rc1"}, store=store)
    assert "=a_b & $\\x$" in run_cli(capsys, "report", store, "-o", folder).out
    assert "'=a_b & $\\x$" in (folder / "summary.csv").read_text()
    assert r"=a\_b \& \$\\x\$" in (folder / "summary.md").read_text()
    assert r"=a\_b \& \$\textbackslash{}x\$" in (folder / "summary.tex").read_text()
    assert [file.read_bytes()[:4] for file in folder.glob("*.png")] == [b"\x89PNG"] * 3
    assert len(run_cli(capsys, "report", store, "--format", "csv").out.splitlines()) == 7


def test_an_instance_of_the_grid_does_not_depend_on_the_rest_of_it():
    wide = {instance.name: instance.times for instance, _ in grid([5, 9], [2, 3], [10, 100], 3)}
    ((alone, _),) = grid([9], [3], [100], 1)
    assert (wide[alone.name] == alone.times).all()
    assert len({times.tobytes() for times in wide.values()}) == 24
    assert (grid([9], [3], [100], 1, seed=1)[0][0].times != alone.times).any()


def test_ph2_is_measured_but_does_not_define_the_best():
    values = dict.fromkeys(["cna", "rc1", "rc2", "ph1", "ph3", "ph3p", "ph4", "ph4p"], 110) | {"ph1p": 100, "ph2": 90}
    records = [Record("i", "f", "tct", name, "method", 0, "{}", 50, 5, "U(1,100)", "", v) for name, v in values.items()]
    rows = {row["method"]: row for row in cells(records)}
    assert [(rows[name]["avg"], rows[name]["cnt"]) for name in ("cna", "ph1p", "ph2")] == [(10, 0), (0, 1), (-10, 1)]
    assert rows["ph1p"]["published"]["avg"] == 0.407


def test_paper_prints_its_tables_beside_the_published_ones(capsys):
    out = run_cli(capsys, "paper", "--jobs", 50, "--machines", 5, "--high", 100, "--replicates", 2).out
    assert "Table 1" in out and "Table 2" in out and "2.635" in out and "PH2(p)" in out and "nan" not in out


def test_the_example_runs():
    assert "shortest_first" in subprocess.check_output([sys.executable, ROOT / "examples" / "own_method.py"], text=True)


def test_equal_mean_values_tie_whatever_the_seeds():
    records = [
        Record(str(base), "f", "tct", method, "method", seed, "{}", 5, 2, "", "", (base + step) / 10)
        for base in range(1000, 1090)
        for method, steps in {"best": [0], "once": [7], "thrice": [7, 7, 7], "spread": [4, 6, 11]}.items()
        for seed, step in enumerate(steps)
    ]
    pairs = nwexact.Comparison(records).to_dict()["wilcoxon"]
    assert [pair["ties"] for pair in pairs if pair["first"] != "best"] == [90] * 3


def test_seeds_stop_at_the_highest(tmp_path):
    options = {"seeds": 3, "store": tmp_path / "runs.db"}
    with pytest.raises(nwexact.InputError, match=f"at most {2**63 - 3}"):
        nwexact.compare(PLANS[0], ["cna"], seed=np.int64(2**63 - 2), **options)
    runs = nwexact.compare(PLANS[0], ["cna"], seed=2**63 - 3, **options).runs
    assert (runs[-1]["seed"], runs[-1]["error"]) == (2**63 - 1, None)


@pytest.mark.parametrize(
    ("trouble", "cure"),
    [
        ("PRAGMA max_page_count = 1", "Free some space"),
        ("PRAGMA query_only = 1", "writable"),
        ("lock", "Another program"),
    ],
)
def test_a_failed_write_does_not_call_the_store_damaged(monkeypatch, tmp_path, trouble, cure):
    store, connect = tmp_path / "runs.db", sqlite3.connect
    nwexact.compare(PLANS[0], ["rc1"], store=store)

    def troubled(path, timeout):
        connection = connect(path, timeout=0)
        other.execute("BEGIN IMMEDIATE") if trouble == "lock" else connection.execute(trouble)
        return connection

    with contextlib.closing(connect(store)) as other, monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", troubled)
        with pytest.raises(nwexact.InputError, match=cure) as caught:
            nwexact.compare(PLANS, ["rc1", "cna"], seeds=10, store=store)
    assert "Restore" not in str(caught.value)
    assert len(nwexact.compare(PLANS, ["rc1"], store=store).runs) == 3


def test_a_damaged_store_is_called_so(tmp_path):
    (tmp_path / "runs.db").write_bytes((FIXTURES / "store_v1.db").read_bytes()[:5000])
    with pytest.raises(nwexact.InputError, match="Restore a copy"):
        nwexact.Comparison.load(tmp_path / "runs.db")
