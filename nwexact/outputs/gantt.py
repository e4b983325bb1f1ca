"""A Gantt chart: the machines above, and below them a row per job, which also serves as the legend."""

from datetime import datetime
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from heuristics.path import Floats
from nwexact.outputs.escaping import one_line
from nwexact.outputs.figures import save_figure
from nwexact.outputs.timetable import SECONDS, Clock, schedule_of
from nwexact.shop.solution import Solution
from nwexact.shop.units import format_time
from nwexact.system.files import FilePath

MOST_LABELS = 120
LONGEST_LABEL = 60
MOST_SHAPES = 20_000  # above, bars are drawn as one image even in SVG and PDF
CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400)


def _label(name: str) -> str:
    name = one_line(name)
    return name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 3] + "..."


def _bars(axes: Axes, starts: Floats, ends: Floats, rows: Floats, height: float = 0.8, **look: Any) -> None:
    left, right, middle = (np.broadcast_to(part, starts.shape).ravel() for part in (starts, ends, rows))
    corners = [
        (left, middle - height / 2),
        (left, middle + height / 2),
        (right, middle + height / 2),
        (right, middle - height / 2),
    ]
    shapes: Any = np.array(corners).transpose(2, 0, 1)
    axes.add_collection(PolyCollection(shapes, rasterized=starts.size > MOST_SHAPES, **look))


def _name_rows(axes: Axes, names: list[str], size: float) -> None:
    every = -(-len(names) // MOST_LABELS)
    axes.set_yticks(range(0, len(names), every), names[::every], fontsize=size)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(True, axis="x")


def _time_axis(axes: Axes, solution: Solution, clock: Clock, span: float) -> None:
    if clock.start:
        locator = dates.AutoDateLocator()
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
        axes.set_xlabel(f"Time, from {clock.start:%Y-%m-%d %H:%M}")
    elif solution.shop.clock:
        step = next((step for step in CLOCK_STEPS if span / step < 12), 86_400 * np.ceil(span / 864_000))
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: format_time(seconds, clock=True)))
        axes.set_xlabel("Time, h:mm:ss")
    else:
        axes.set_xlabel(f"Time, {clock.unit}" if clock.unit else "Time")


def _title(solution: Solution) -> str:
    value = f"{solution.objective.label} {solution.shop.show(solution.value)}"
    quality = "optimal" if solution.proved_by else f"within {solution.gap_percent:.2g}% of optimal"
    percent = solution.gain_percent or 0
    gain = f"; {percent:.1f}% less than the order in the file" if percent > 0 else ""
    return f"{_label(solution.shop.name)}: {value}, {quality}{gain}"


def save_gantt(solution: Solution, clock: Clock, path: FilePath) -> None:
    jobs, machines = solution.shop.n_jobs, solution.shop.n_machines
    starts, ends, setups = (part / clock.scale for part in schedule_of(solution))
    span, origin = max(float(ends.max()), 1e-3), 0.0
    if isinstance(clock.start, datetime) and clock.unit:
        days, origin = SECONDS[clock.unit] / 86_400, float(dates.date2num(clock.start.replace(tzinfo=None)))
        starts, ends, setups, span = origin + days * starts, origin + days * ends, days * setups, days * span
    palette = matplotlib.colormaps["tab10"](np.arange(10))[:, :3]
    colours = np.repeat(0.25 + 0.75 * palette[np.arange(jobs) % 10, None], machines, axis=1)
    shaded = 1 - (1 - colours) * np.where(np.arange(machines) % 2, 0.55, 1)[:, None]
    width = float(np.clip(9 + jobs / 10, 11, 19))
    heights = [
        min(0.2 + 0.36 * machines, 0.3 * machines + 0.6, 14),
        0.2 + min(0.28 * jobs, 3 + 0.1 * min(jobs, MOST_LABELS)),
    ]

    def draw(figure: Figure) -> None:
        above, below = figure.subplots(2, sharex=True, height_ratios=heights)
        edges: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.6 if jobs <= 30 else 0.15 if jobs <= 200 else 0}
        _bars(above, starts, ends, np.arange(machines), facecolors=colours.reshape(-1, 3), **edges)
        _bars(below, starts, ends, np.arange(jobs)[:, None], facecolors=shaded.reshape(-1, 3), linewidths=0)
        if solution.shop.has_setups:
            _bars(
                above, starts - setups, starts, np.arange(machines), 0.36, facecolors="0.3", linewidths=0, label="Setup"
            )
            above.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
        size = 9 if jobs <= 30 else 7
        needed = np.array([len(str(position + 1)) for position in range(jobs)])[:, None] * size / 105
        for position, machine in np.argwhere((ends - starts) / span * (width - 2) > needed)[:3000].tolist():
            centre = (starts[position, machine] + ends[position, machine]) / 2
            above.text(centre, machine, str(position + 1), ha="center", va="center", fontsize=size, in_layout=False)
        _name_rows(above, [_label(name) for name in solution.shop.machine_names], 9)
        _name_rows(
            below,
            [
                f"{position}. {'job ' * job.isdecimal()}{_label(job)}"
                for position, job in enumerate(solution.sequence, start=1)
            ],
            size,
        )
        below.grid(True, axis="y")
        above.tick_params(labelbottom=True)
        above.set(ylabel="Machine", xlim=(origin, origin + 1.01 * span))
        below.set_ylabel("Job")
        _time_axis(below, solution, clock, span)
        figure.suptitle(_title(solution), fontsize=11)

    save_figure(draw, (width, sum(heights) + 1.3), path)
