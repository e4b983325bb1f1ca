import subprocess
import sys

import pytest

import nwexact


def test_every_export_resolves():
    assert all(getattr(nwexact, name) is not None for name in nwexact.__all__)
    assert not hasattr(nwexact, "no_such_name")


@pytest.mark.parametrize("name", ["heuristics.py", "validation.py"])
def test_a_users_file_that_shadows_a_package_is_named(tmp_path, name):
    (tmp_path / name).write_text("")
    done = subprocess.run([sys.executable, "-c", "import nwexact"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{name} shadows the package" in done.stderr


def test_the_command_line_loads_no_heavy_library_before_a_command_runs():
    code = "import sys, nwexact.cli; print(sorted({'numpy', 'numba', 'ortools', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
