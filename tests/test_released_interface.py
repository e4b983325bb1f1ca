"""A program written against a release keeps working: the interface may only grow."""

import json

import pytest

import interface
from support import FIXTURES, run_cli

RELEASED = json.loads((FIXTURES / "interface_0.1.0.json").read_text())


def lost(released, now, place=""):
    """The places where `now` lacks or changes something of `released`."""
    if not isinstance(released, dict):
        return [] if released == now else [f"{place}: {released} became {now}"]
    gone = [f"{place}/{key} is gone" for key in released if key not in now]
    return gone + [fault for key in released if key in now for fault in lost(released[key], now[key], f"{place}/{key}")]


@pytest.mark.parametrize("part", RELEASED)
def test_nothing_released_is_lost(part):
    assert lost(RELEASED[part], interface.PARTS[part]()) == []


def test_a_loss_is_noticed():
    assert lost({"a": {"b": 1, "c": {}}}, {"a": {"b": 2}, "new": {}}) == ["/a/c is gone", "/a/b: 1 became 2"]


def test_the_released_methods_keep_their_names(capsys):
    names = {method["name"] for method in run_cli(capsys, "methods", "--json").json["methods"]}
    released = "auto beam anneal ig rc1 rc2 cna isa ph1 ph2 ph3 ph4 ph1p ph2p ph3p ph4p"
    assert names >= set(released.split())
