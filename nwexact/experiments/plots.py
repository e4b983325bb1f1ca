"""The three plots of a report. A method looks the same in each."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nwexact.experiments.analysis import Analysis, label
from nwexact.outputs.escaping import one_line
from nwexact.shop.units import counted

MARKERS = "osD^vP<>Xh*p"
MOST_NAMED_SIZES = 8
LOG_RATIO = 30  # of the slowest method to the quickest, above which time gets a log axis


def _look(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "linestyle": ("-", "--", ":")[index // 10 % 3], "linewidth": 1.4}


def _marked(index: int) -> dict[str, Any]:
    return {**_look(index), "marker": MARKERS[index % len(MARKERS)], "markersize": 5}


def _name(analysis: Analysis, method: str) -> str:
    missed = len(analysis.above_zero(method))
    return one_line(label(method)) + f" (missed 0 on {missed:,})" * bool(missed)


def _left_out(figure: Figure, analysis: Analysis) -> None:
    if undivided := analysis.undivided():
        note = f"Without {counted(len(undivided), 'instance')} on which a method missed a reference of 0."
        figure.supxlabel(note, fontsize="medium")


def _finish(figure: Figure, axes: Axes, analysis: Analysis, title: str, across: str, up: str) -> None:
    axes.set(title=title, xlabel=across, ylabel=up)
    axes.grid(True)
    names = [_name(analysis, method) for method in analysis.by_method]
    figure.legend(axes.get_lines(), names, loc="outside right center", frameon=False)


def gap_by_size(figure: Figure, analysis: Analysis) -> None:
    axes = figure.subplots()
    for index, gaps in enumerate(analysis.gaps_by_size().values()):
        axes.plot(list(gaps), np.array(list(gaps.values()), dtype=float), **_marked(index))
    if len(gaps) <= MOST_NAMED_SIZES:
        axes.set_xticks(list(gaps))
    _left_out(figure, analysis)
    _finish(figure, axes, analysis, "Gap by size", "Jobs", "Mean gap to the reference, %")


def gap_against_time(figure: Figure, analysis: Analysis) -> None:
    axes = figure.subplots()
    for index, row in enumerate(analysis.summary):
        point = np.array([row["mean_seconds"], row["mean_gap_percent"]], dtype=float)
        axes.plot(*point, **{**_marked(index), "linestyle": "none", "markersize": 8})
    quickest, slowest = axes.dataLim.intervalx
    if slowest > LOG_RATIO * quickest > 0:
        axes.set_xscale("log")
    _left_out(figure, analysis)
    _finish(figure, axes, analysis, "Gap against time", "Mean seconds per run", "Mean gap to the reference, %")


def performance_profile(figure: Figure, analysis: Analysis) -> None:
    """For each gap, the share of instances that a method solved at least that well.

    A failed run never counts, and nor does one that missed a reference of 0.
    """
    axes = figure.subplots()
    gaps = [sorted(analysis.every_gap(method)) for method in analysis.by_method]
    widest = 1.03 * max([0.01, *(own[-1] for own in gaps if own)])
    for index, own in enumerate(gaps):
        shares = 100 * np.array([*range(len(own) + 1), len(own)]) / len(analysis.references)
        axes.step([0, *own, widest], shares, where="post", **_look(index))
    _finish(figure, axes, analysis, "Performance profile", "Gap to the reference, %", "Instances within that gap, %")


PLOTS = {"gap_by_size": gap_by_size, "gap_against_time": gap_against_time, "performance_profile": performance_profile}
