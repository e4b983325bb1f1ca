import pytest

import nwexact
from support import SHARED, needs_shared

TIMES = [[5, 1, 7], [2, 9, 4], [8, 3, 6], [4, 4, 2]]
JOB_ROWS = "5 1 7\n2 9 4\n8 3 6\n4 4 2\n"
MACHINE_ROWS = "5 2 8 4\n1 9 3 4\n7 4 6 2\n"
PAIRS = "0 5 1 1 2 7\n0 2 1 9 2 4\n0 8 1 3 2 6\n0 4 1 4 2 2\n"
TAILLARD = f"number of jobs, number of machines, seed :\n4 3 99 50 40\nprocessing times :\n{MACHINE_ROWS}"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "data").write_text(text)
        return str(tmp_path / "data")

    return save


@pytest.mark.parametrize(
    "text",
    [
        "4 3\n" + JOB_ROWS,
        "4\n3\n" + JOB_ROWS,
        "# made up\n4 3\n\n" + MACHINE_ROWS,
        "4 3\n" + PAIRS,
        "4 3\n1 5 2 1 3 7\n1 2 2 9 3 4\n1 8 2 3 3 6\n1 4 2 4 3 2\n",
        TAILLARD.replace("\n", "\r\n"),
    ],
)
def test_layouts(saved, text):
    assert nwexact.read(saved(text)).times.tolist() == TIMES


def test_machines_first_needs_transpose_and_says_so(saved):
    file = saved("3 4\n" + MACHINE_ROWS)
    assert "--transpose" in nwexact.read(file).notes[0]
    assert nwexact.read(file, transpose=True).times.tolist() == TIMES


def test_one_of_several(saved):
    file = saved(
        f"Two sets.\n+++\ninstance one\n+++\n1 3\n0 1 1 2 2 3\n+++\ninstance Two\nA 4x3 set\n4 3\n{PAIRS}+++\n"
    )
    assert nwexact.read(f"{file}:two").times.tolist() == nwexact.read(f"{file}:2").times.tolist() == TIMES
    with pytest.raises(nwexact.InputError, match=r"2 instances \(one, Two\)"):
        nwexact.read(file)
    with pytest.raises(nwexact.InputError, match='no instance "3"'):
        nwexact.read(f"{file}:3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 3\n" + JOB_ROWS, "cut short after line 5"),
        ("4 3\n" + JOB_ROWS[:-3], "line 5: 2 values"),
        ("4 3\n" + JOB_ROWS + "1 1 1\n", "line 6: more rows"),
        ("4 3\n" + JOB_ROWS.replace("9", "-9"), "line 3, value 2.*negative"),
        ("4 3\n" + JOB_ROWS.replace("5", "x"), 'line 2, value 1: "x"'),
        ("4 3\n" + PAIRS.replace("0 8 1 3", "1 8 0 3"), "line 4.*job shop"),
        (TAILLARD + "number of jobs :\n", "cut short"),
        ("4 3\n", "cut short"),
        ("20000 3\n1 2 3\n", "limit of 10,000"),
    ],
)
def test_damage_is_named(saved, text, message):
    with pytest.raises(nwexact.InputError, match=message):
        nwexact.read(saved(text))


@needs_shared
@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("tai20_5.txt:1", 15674),
        ("tai20_5.txt:10", 15329),
        ("flowshop1.txt:car1", 52353),
        ("VFR10_5_1_Gap.txt", 4117),
        ("ta001_pairs", 15674),
        ("ta001_job_rows.txt", 15674),
        ("ta041_machines_first.txt", 113908),
    ],
)
def test_public_files(source, value):
    instance = nwexact.read(SHARED / "formats" / source, transpose="machines_first" in source)
    assert nwexact.solve(instance, time_limit=120).value == value
