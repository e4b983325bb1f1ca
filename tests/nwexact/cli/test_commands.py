import signal
import subprocess
import sys

import networkx as nx
import pytest

import nwexact
from support import COMMAND, run_cli

PROMISED = {"format", "instance", "jobs", "machines", "objective", "method", "value", "lower_bound", "gap_percent"}
PROMISED |= {"status", "proved_by", "sequence", "seconds", "seed"}


def test_solve_shows_value_bound_gap_status_and_order(capsys):
    status, out, err = run_cli(capsys, "solve", "ta001")
    assert status == 0 and "20 jobs on 5 machines" in err
    assert out.count("15,674") == 2 and "0%" in out and "optimal" in out and "3, 17, 9" in out


def test_a_saved_result_verifies_until_it_is_altered(capsys, tmp_path):
    file = tmp_path / "result.json"
    document = run_cli(capsys, "certify", "ta002", "--json", "-o", file).json
    assert document.keys() >= PROMISED and (document["value"], document["status"]) == (17250, "optimal")
    assert run_cli(capsys, "verify", "ta002", file).status == 0
    assert run_cli(capsys, "verify", "ta003", file).status == 1
    for separator in ", ":
        order = separator.join(document["sequence"])
        assert run_cli(capsys, "verify", "ta002", "--sequence", order, "--json").json["value"] == 17250
    assert run_cli(capsys, "verify", "ta002", "--sequence", "1,2").status == 1
    assert run_cli(capsys, "solve", "ta002", "--start-order", file, "-t", 0, "--json").json["value"] == 17250


def test_generate_and_graph(capsys, tmp_path):
    plan, graph = tmp_path / "plan.csv", tmp_path / "plan.graphml"
    assert run_cli(capsys, "generate", "--jobs", 6, "--machines", 3, "--seed", 4, "-o", plan).status == 0
    assert (nwexact.read(plan).times == nwexact.generate(6, 3, seed=4).times).all()
    assert run_cli(capsys, "graph", plan, "-o", graph).status == 0
    assert nx.read_graphml(graph).number_of_edges() == 36
    assert "never overwritten" in run_cli(capsys, "graph", plan, "-o", plan).err


def test_methods_and_version(capsys):
    assert "ph4p" in run_cli(capsys, "methods").out
    assert run_cli(capsys, "methods", "--json").json["methods"][0]["name"] == "auto"
    assert nwexact.__version__ in run_cli(capsys, "--version").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.csv", "no file missing.csv"),
        ("solve ta121", "ta001 to ta120"),
        ("solve ta001-ta003", "3 instances"),
        ("solve ta001 --method ph9", "no method"),
        ("solve ta001 --time-limit -1", "time limit"),
        ("solve ta001 --time-limit nan", "time limit"),
        ("solve ta001 --workers 0", "workers"),
        ("solve ta001 --seed -1", "seed"),
        ("solve ta001 --objective cost", "no objective"),
        ("solve ta001 --method rc1 --objective makespan", "only for total completion time"),
        ("solve ta001 --start-order 1,2", "leaves out 18 jobs"),
        ("solve ta111 -o no/such/folder.json", "no folder"),
        ("certify ta001 --engine mip", "no engine"),
        ("verify ta001", "either"),
        ("generate --low 5 --high 2", "highest time"),
        ("paper --jobs many", "whole numbers"),
        ("report missing.db", "missing.db"),
        ("solve", "INSTANCE"),
    ],
)
def test_bad_usage_exits_with_2(capsys, arguments, message):
    status, out, err = run_cli(capsys, *arguments.split())
    assert (status, out) == (2, "") and message in err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_returns_the_best_so_far():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "solve", "ta101", "--time-limit", "600"], **pipes) as process:
        next(line for line in process.stderr if "bound" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "feasible" in out and "Traceback" not in err
