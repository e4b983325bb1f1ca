"""A Gantt chart: the machines above, and below them a row per job, which also serves as the legend."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from heuristics.path import Floats
from nwexact.outputs.escaping import one_line
from nwexact.outputs.figures import save_figure
from nwexact.outputs.marks import LATE_COLOUR, bars, mark_due_dates, shade_closed
from nwexact.outputs.timetable import SECONDS, Clock, schedule_of, show_lateness
from nwexact.shop.solution import Solution
from nwexact.shop.units import format_time
from nwexact.system.files import FilePath

MOST_LABELS = 120
LONGEST_LABEL = 60
CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400)
DAYS, HOURS = 2, 3  # matplotlib's levels of date ticks
RED = 3  # in the palette. Beside due dates it means late, so no job has it
WEEKDAY = "%a %d %b"
THINNEST_POINTS = 0.8  # of a job, which weeks on the axis would shrink to less than a pixel


def _label(name: str) -> str:
    name = one_line(name)
    return name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 3] + "..."


def _name_rows(axes: Axes, names: list[str], size: float) -> None:
    every = -(-len(names) // MOST_LABELS)
    axes.set_yticks(range(0, len(names), every), names[::every], fontsize=size)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(True, axis="x")


def _name_jobs(axes: Axes, solution: Solution, clock: Clock, size: float) -> None:
    names = [
        f"{position}. {'job ' * one.job.isdecimal()}{_label(one.job)}"
        + (f" ({show_lateness(solution, clock, one)} late)" if one.late_by else "")
        for position, one in enumerate(solution.deliveries, start=1)
    ]
    _name_rows(axes, names, size)
    for row, label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True):
        if solution.deliveries[int(row)].late_by:
            label.set_color(LATE_COLOUR)


def _on_calendar(solution: Solution) -> bool:
    return solution.has_due_dates or solution.shop.line.has_dates


def _time_axis(axes: Axes, solution: Solution, clock: Clock, span: float) -> None:
    if clock.start:
        locator = dates.AutoDateLocator()
        axes.xaxis.set_major_locator(locator)
        formatter = dates.ConciseDateFormatter(locator, show_offset=False)
        if _on_calendar(solution):
            formatter.formats[DAYS] = formatter.zero_formats[DAYS] = formatter.zero_formats[HOURS] = WEEKDAY
        axes.xaxis.set_major_formatter(formatter)
        axes.set_xlabel(f"Time, from {clock.start:%Y-%m-%d %H:%M}")
    elif solution.shop.clock:
        step = next((step for step in CLOCK_STEPS if span / step < 12), 86_400 * np.ceil(span / 864_000))
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: format_time(seconds, clock=True)))
        axes.set_xlabel("Time, h:mm:ss")
    else:
        axes.set_xlabel(f"Time, {clock.unit}" if clock.unit else "Time")


def _title(solution: Solution) -> str:
    value = f"{solution.objective.label} {solution.show_value(solution.value)}"
    within = f"within {float(f'{solution.gap_percent:.2g}'):g}% of optimal"
    quality = "optimal" if solution.proved_by else within if solution.lower_bound else "not proved optimal"
    percent = solution.gain_percent or 0
    gain = f"; {percent:.1f}% less than the order in the file" if percent > 0 else ""
    late = f"\nLate jobs: {len(solution.late):,} of {solution.shop.n_jobs:,}" * solution.has_due_dates
    return f"{_label(solution.shop.name)}: {value}, {quality}{gain}{late}"


def save_gantt(solution: Solution, clock: Clock, path: FilePath) -> None:
    jobs, machines = solution.shop.n_jobs, solution.shop.n_machines
    stretch, origin = 1.0, 0.0
    if clock.start and clock.unit:
        stretch, origin = SECONDS[clock.unit] / 86_400, float(dates.date2num(clock.start.replace(tzinfo=None)))

    def place(ticks: Any) -> Floats:
        return origin + stretch * (np.asarray(ticks) / clock.scale)

    schedule = schedule_of(solution)
    starts, ends = place(schedule.starts), place(schedule.ends)
    span = stretch * max(float(schedule.ends.max() / clock.scale), 1e-3)
    palette = matplotlib.colormaps["tab10"](np.arange(10))[:, :3]
    if solution.has_due_dates:
        palette = np.delete(palette, RED, axis=0)
    colours = np.repeat(0.25 + 0.75 * palette[np.arange(jobs) % len(palette), None], machines, axis=1)
    shaded = 1 - (1 - colours) * np.where(np.arange(machines) % 2, 0.55, 1)[:, None]
    width = float(np.clip(9 + jobs / 10, 11, 19))
    heights = [
        min(0.2 + 0.36 * machines, 0.3 * machines + 0.6, 14),
        0.2 + min(0.28 * jobs, 3 + 0.1 * min(jobs, MOST_LABELS)),
    ]
    snap = False if _on_calendar(solution) else None  # snapping drops the bars that are thinner than a pixel

    def draw(figure: Figure) -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=heights)
        edges: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.6 if jobs <= 30 else 0.15 if jobs <= 200 else 0}
        bars(above, starts, ends, np.arange(machines), facecolors=colours.reshape(-1, 3), snap=snap, **edges)
        if _on_calendar(solution):
            outline: dict[str, Any] = {"color": colours[:, 0], "linewidths": THINNEST_POINTS}
            bars(below, starts[:, 0], ends[:, -1], np.arange(jobs), **outline)
        bars(below, starts, ends, np.arange(jobs)[:, None], facecolors=shaded.reshape(-1, 3), linewidths=0)
        above.set(ylabel="Machine", xlim=(origin, origin + 1.01 * span))
        legend = mark_due_dates(below, solution, place, heights[1] / jobs) + shade_closed(above, below, solution, place)
        if solution.shop.has_setups:
            look: dict[str, Any] = {"facecolors": "0.3", "linewidths": 0, "label": "Setup", "snap": snap}
            setups = stretch * (schedule.setups / clock.scale)
            legend.append(bars(above, starts - setups, starts, np.arange(machines), 0.36, **look))
        if legend:
            corner: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
            above.legend(handles=legend, ncols=len(legend), frameon=False, **corner)
        size = 9 if jobs <= 30 else 7
        needed = np.array([len(str(position + 1)) for position in range(jobs)])[:, None] * size / 105
        for position, machine in np.argwhere((ends - starts) / span * (width - 2) > needed)[:3000].tolist():
            centre = (starts[position, machine] + ends[position, machine]) / 2
            above.text(centre, machine, str(position + 1), ha="center", va="center", fontsize=size, in_layout=False)
        _name_rows(above, [_label(name) for name in solution.shop.machine_names], 9)
        _name_jobs(below, solution, clock, size)
        below.grid(True, axis="y")
        above.tick_params(labelbottom=True)
        below.set_ylabel("Job")
        _time_axis(below, solution, clock, span)
        figure.suptitle(_title(solution), fontsize=11)

    save_figure(draw, (width, sum(heights) + 1.3), path)
