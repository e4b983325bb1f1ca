"""The help is grouped by topic, and a shell can complete a command."""

import re

import pytest
import typer

from nwexact import cli
from support import run_cli

COMMANDS = typer.main.get_command(cli.app).commands


def sections(capsys, command):
    parts = re.split(r"(?m)^(\w[\w ]*):$", run_cli(capsys, command, "--help").out)[1:]
    return {
        title: re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", text)
        for title, text in zip(parts[::2], parts[1::2], strict=True)
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_listed_once(capsys, command):
    listed = [flag for flags in sections(capsys, command).values() for flag in flags]
    own = [one.opts[0] for one in COMMANDS[command].params if one.param_type_name == "option"]
    assert sorted(listed) == sorted([*own, "--help"])


@pytest.mark.parametrize("command", ["solve", "certify"])
def test_each_of_the_many_options_has_a_topic(capsys, command):
    found = sections(capsys, command)
    assert found["Other options"] == ["--help"] and "--shifts" in found["The calendar"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("se", ["serve"]),
        ("solve x --obj", ["--objective"]),
        ("solve x --objective ta", ["tardiness"]),
        ("solve x -m rc", ["rc1", "rc2"]),
    ],
)
def test_a_shell_completes_commands_options_and_their_values(capsys, monkeypatch, typed, offered):
    monkeypatch.setenv("_NWEXACT_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"nwexact {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert run_cli(capsys).out.split() == offered
