import pytest

import nwexact
from support import optimum_of

TWO_JOBS = """Problem Instance: 1
Problem Size: 2
Begin Generator Parameters
Tau: 0.3
End Generator Parameters
Begin Problem Specification
Process Times:
10
20
Weights:
1
3
Duedates:
12
25
Setup Times:
-1\t0\t1
-1\t1\t2
0\t1\t4
1\t0\t5
End Problem Specification
"""


def test_setups_weights_and_due_dates(tmp_path):
    # In the file's order the jobs end at 11 and 35, which costs 3 x 10. Swapped, at 22 and 37, which costs 1 x 25.
    (tmp_path / "two.instance").write_text(TWO_JOBS)
    instance = nwexact.read(tmp_path / "two.instance")
    assert (optimum_of(instance, "tardiness"), optimum_of(instance, "tct")) == (25, 46)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1\t0\t5\n", "", "no setup from job 1 to 0"),
        ("1\t0\t5", "2\t0\t5", "line 20"),
        ("12\n", "", "1 value for 2 jobs"),
        ("Weights:\n", "", 'no section "Weights:"'),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "two.instance").write_text(TWO_JOBS.replace(old, new))
    with pytest.raises(nwexact.InputError, match=message):
        nwexact.read(tmp_path / "two.instance")
