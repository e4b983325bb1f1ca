"""A user's matplotlib settings must not change what a chart says."""

from xml.etree import ElementTree

import matplotlib
import pytest

import nwexact
from nwexact.outputs.figures import save_figure


def texts(file):
    return [element.text for element in ElementTree.parse(file).iter() if element.tag.endswith("text")]


@pytest.mark.parametrize(
    ("start", "settings"),
    [
        ("2027-01-04 06:00", {"timezone": "Asia/Tokyo", "date.epoch": "0000-12-31T00:00:00"}),
        (None, {"axes.formatter.use_mathtext": True}),
    ],
)
def test_the_time_axis_ignores_the_users_settings(monkeypatch, tmp_path, start, settings):
    result = nwexact.solve(nwexact.Instance([[30, 20], [10, 50]]))
    result.save(tmp_path / "plain.svg", start=start)
    monkeypatch.setattr("matplotlib.dates._epoch", None)  # it is read once in a process
    with matplotlib.rc_context(settings):
        result.save(tmp_path / "own.svg", start=start)
    assert texts(tmp_path / "own.svg") == texts(tmp_path / "plain.svg")
    assert ("07:00" if start else "60") in texts(tmp_path / "own.svg")


@pytest.mark.parametrize(("limits", "label"), [((0.2, 0.7), "0.3"), ((0.001, 50), "0.01")])
def test_log_axes_have_plain_labels(tmp_path, limits, label):
    save_figure(lambda figure: figure.subplots().loglog(limits, limits), (4, 3), tmp_path / "log.svg")
    labels = texts(tmp_path / "log.svg")
    assert labels.count(label) == 2 and "$" not in "".join(labels)
