import json

import pytest

import nwexact
from nwexact.experiments.comparison import analysis_of
from nwexact.experiments.plots import PLOTS
from nwexact.experiments.record import Record
from support import run_cli

# In the file's order the jobs end at 2.5 and 3.5, and the second is 2.5 late. The other way round, none is late.
PLAN = nwexact.Instance([[2.5], [1]], due=[4, 1], weights=[1, 0.5])


def in_file_order(instance):
    return range(instance.n_jobs)


def comparison_of(**values):
    """Each method's tardiness on the instances 0, 1, 2 and so on."""
    return nwexact.Comparison(
        [
            Record(str(instance), "f", "tardiness", method, "method", 0, "{}", 5, 2, "", "", value, seconds=1.0)
            for method, own in values.items()
            for instance, value in enumerate(own)
        ]
    )


@pytest.mark.parametrize(("objective", "values"), [("wct", [4.25, 4]), ("tardiness", [1.25, 0]), ("late", [0.5, 0])])
def test_values_are_in_the_objectives_own_unit_and_a_store_keeps_them(tmp_path, objective, values):
    comparison = nwexact.compare(PLAN, [in_file_order, "edd"], objective=objective, store=tmp_path / "runs.db")
    assert [run["value"] for run in comparison.runs] == values
    assert [run["value"] for run in nwexact.Comparison.load(tmp_path / "runs.db").runs] == values[::-1]


@pytest.mark.parametrize(("plan", "objective"), [(PLAN, "late"), (nwexact.Instance([[2], [1]], release=[0, 1]), "tct")])
def test_the_default_methods_are_those_that_can_run(plan, objective):
    comparison = nwexact.compare(plan, objective=objective, seeds=1, workers=1, work_limit=0.1)
    assert [(run["method"], run["error"]) for run in comparison.runs] == [("edd", None), ("atc", None), ("auto", None)]
    assert [record.settings == "{}" for record in analysis_of(comparison).records] == [True, True, False]


def test_a_note_that_files_share_is_given_once_and_a_store_says_that_it_pools_objectives(capsys, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("Job,Mix,Due\nRye,3,2\nBun,1,5\n")
    options = ["--methods", "edd", "--workers", 1, "--store", tmp_path / "runs.db"]
    for objective in ("late", "tardiness"):
        _, out, err = run_cli(capsys, "compare", tmp_path, "--objective", objective, *options)
        assert "a.csv, b.csv: Read the due dates" in err and "pool" not in out
    assert "pool the objectives late, tardiness" in repr(nwexact.Comparison.load(tmp_path / "runs.db"))


def test_a_method_that_cannot_keep_a_rule_is_recorded_as_failed():
    (run,) = nwexact.compare(nwexact.Instance([[2], [1]], deadlines=[9, 9]), ["rc1"]).runs
    assert run["error"].startswith("RC1 cannot keep deadlines")


def test_a_plan_without_a_schedule_fails_its_runs_and_the_rest_go_on():
    cramped = nwexact.Instance([[2], [1]], due=[4, 1], deadlines=[1, 9], name="cramped", job_names=["Rye", "Bun"])
    comparison = nwexact.compare([cramped, PLAN], ["edd"], objective="tardiness", workers=1)
    assert {run["instance"]: run["value"] for run in comparison.runs} == {"cramped": None, PLAN.name: 0}
    assert "On cramped: Rye" in str(comparison)
    assert "No run has given an order" in str(nwexact.compare(cramped, ["edd"], objective="tardiness"))


def test_a_plan_without_due_dates_is_refused_before_any_run():
    with pytest.raises(nwexact.InputError, match="no due dates in ta001"):
        nwexact.compare([PLAN, "ta001"], [in_file_order], objective="tardiness")


def test_a_run_above_a_reference_of_zero_is_stated_everywhere():
    comparison = comparison_of(good=[0, 110, 0], poor=[7, 100, 0])
    keys = ("instances", "best", "missed_zero", "mean_gap_percent")
    assert [[row[key] for key in keys] for row in comparison.summary] == [[3, 2, 0, 5], [3, 2, 1, 0]]
    assert all(words in str(comparison) for words in ("missed 0", "Missed 0", "On 1 instance a run is above"))
    (pair,) = json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["wilcoxon"]
    assert (pair["wins"], pair["ties"], pair["losses"]) == (1, 1, 1)


def test_missing_zero_weighs_more_than_any_gap_in_the_tests():
    friedman, (pair, *_) = analysis_of(
        comparison_of(good=[0] * 9 + [900], poor=[0.01 * step for step in range(1, 10)] + [1], worst=[5] * 9 + [999])
    ).tests
    assert (pair.p, pair.statement) == (pytest.approx(4 / 2**10), "good is better")
    assert "on 10 instances: the methods differ" in friedman.statement


@pytest.mark.parametrize("plot", PLOTS)
def test_each_plot_says_who_missed_zero(plot):
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    PLOTS[plot](figure, analysis_of(comparison_of(good=[0, 0], poor=[7, 0])))
    assert [text.get_text() for text in figure.legends[0].texts] == ["good", "poor (missed 0 on 1)"]
    if plot == "performance_profile":
        assert [line.get_ydata()[-1] for line in figure.axes[0].lines] == [100, 50]
