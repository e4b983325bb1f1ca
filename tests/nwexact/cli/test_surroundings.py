"""Full disks, closed pipes, code pages and file names that are not UTF-8."""

import gc
import io
import os
import subprocess
import sys
import tempfile

import networkx as nx
import pytest

import nwexact
from support import COMMAND, run_cli

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, and file names of any bytes")


@pytest.mark.parametrize("arguments", ["--version", "--help"])
def test_a_full_disk_under_standard_output_is_one_clear_line(arguments):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and "No space left" in done.stderr and done.stderr.count("\n") == 1


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "--version"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")


@pytest.mark.parametrize(("stream", "status"), [("stdout", 2), ("stderr", 0)])
def test_a_full_stream_does_not_cost_the_files(capsys, monkeypatch, tmp_path, stream, status):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, stream, full)
        done = run_cli(capsys, "solve", "ta001", "-m", "rc1", "--json", "-o", tmp_path / "out.json")
    assert done.status == status and nwexact.verify(nwexact.read("ta001"), tmp_path / "out.json")


@pytest.mark.parametrize(
    ("jobs", "room", "name"),
    [(200, 4000, "out.xlsx"), (1, 500, "out.xlsx"), (1, 4000, "out.xlsx"), (1, 4000, "out.pdf")],
    ids=["amid a sheet", "at a sheet's end", "in the workbook", "in a chart"],
)
def test_a_full_disk_while_saving_is_a_clear_error_and_leaves_nothing(monkeypatch, tmp_path, jobs, room, name):
    import resource

    result, ignored = nwexact.solve(nwexact.generate(jobs, 1), "isa"), []
    result.save(tmp_path / name)
    before = (tmp_path / name).read_bytes()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(sys, "unraisablehook", ignored.append)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(nwexact.InputError, match="Free some space"):
            result.save(tmp_path / name)
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (ignored, os.listdir(tmp_path)) == ([], [name]) and (tmp_path / name).read_bytes() == before


def test_redirected_files_are_utf8_whatever_the_code_page(capsys, monkeypatch, tmp_path):
    def redirected(*arguments):
        with io.TextIOWrapper(io.BytesIO(), "cp1252", "backslashreplace") as stream, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            assert run_cli(capsys, *arguments).status == 0
            return stream.buffer.getvalue().decode()

    plan, store = tmp_path / "Żurek.csv", tmp_path / "runs.db"
    plan.write_text("Job,A,B\nCrème,1,2\n寿司,3,1\n", encoding="utf-8")
    graph = redirected("graph", plan)
    assert "Crème" in graph and "寿司" in graph and len(nx.parse_graphml(graph)) == 3
    nwexact.compare(plan, ["rc1"], store=store)
    assert "Żurek" in redirected("report", store, "--format", "csv")


def test_every_command_takes_file_names_that_are_not_utf8(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    one, other = os.fsdecode(b"caf\xe9"), os.fsdecode(b"caf\xe8")
    outputs = " ".join(f"-o {one}-out.{suffix}" for suffix in ("xlsx", "csv", "json", "png", "svg", "pdf"))
    for command in [
        f"generate -n 3 -o {one}.csv",
        f"generate -n 3 -o {other}.csv",
        f"solve {one}.csv {outputs}",
        f"verify {one}.csv {one}-out.json",
        f"graph {one}.csv -o {one}.graphml",
        f"compare {one}.csv {other}.csv --methods rc1 --store {one}.db",
        f"compare {one}.csv {other}.csv --methods rc1 --store {one}.db",
        f"report {one}.db -o {one}",
    ]:
        done = run_cli(capsys, *command.split())
        assert done.status == 0, done.err
    names = [run["instance"] for run in nwexact.Comparison.load(f"{one}.db").runs]
    assert [name[:7] for name in names] == ["caf\\xe8", "caf\\xe9"]
