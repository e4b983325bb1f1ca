"""What the reader reports of a sheet, and the options that give a column its role."""

import pytest

import nwexact
from nwexact.reading import survey

OPERATIONS = "Job,Machine,Time (h),N,Kind\nRye,Mix,1,2,a\nRye,Bake,2,2,a\nBun,Mix,3,1,b\nBun,Bake,4,1,b\n"


@pytest.fixture
def surveyed(tmp_path):
    def read(text, objective="tct", **options):
        (tmp_path / "plan.csv").write_text(text)
        return survey(str(tmp_path / "plan.csv"), objective, options)

    return read


def roles(found):
    return [column.role for column in found.layout.columns]


def test_each_column_has_its_role_and_unit(surveyed):
    text = "Job,Quantity,Mix (h),Setup Mix,Bake,Total,Due,Customer\nRye,2,1,0,90 min,9,5,Al\nTotal,2,1,0,,9,,\n"
    found = surveyed(text)
    assert roles(found) == ["job", "quantity", "machine", "setup", "machine", "total", "ignore", "ignore"]
    assert [found.layout.columns[index].unit for index in (2, 4)] == ["hours", "as in each cell"]
    assert (found.layout.columns[6].looks_like, found.layout.left_out) == ("due", {3})
    assert roles(surveyed(text, "tardiness"))[6] == "due"


@pytest.mark.parametrize(
    ("text", "objective", "fault"),
    [
        ("Job,Mix,Mix\nRye,1,2\nBun,3,1x\n", "tct", (3, 2)),
        ("Job,Mix,Mix\nRye,1,2\nBun,3,\n", "tct", (3, 2)),
        ("Job,Quantity,Mix\nRye,1.5,2\n", "tct", (2, 1)),
        ("Job,Mix,Due\nRye,1,5\nBun,2,soon\n", "late", (3, 2)),
        ("Machine,Rye,Bun\nMix,1,2\nBake,-3,4\n", "tct", (2, 2)),  # in the table as it is turned
        ("Job,Machine,Time\nRye,Mix,1\nRye,Mix,2\n", "tct", (3, None)),
    ],
)
def test_a_fault_has_its_place(surveyed, text, objective, fault):
    found = surveyed(text, objective)
    assert found.instance is None and found.problem and found.layout.fault == fault


def test_a_column_in_doubt_is_marked_though_the_sheet_is_refused(surveyed):
    found = surveyed("Job,Mix,Flour (kg)\nRye,1,20\nBun,2,30\n")
    assert "may not be a machine" in found.problem
    assert [column.in_doubt for column in found.layout.columns] == [False, False, True]


@pytest.mark.parametrize(("text", "options"), [("Just some words\n", {}), ("Job,Mix\nRye,1\n", {"ignore": ["Rye"]})])
def test_rows_that_make_no_table_are_still_given(surveyed, text, options):
    found = surveyed(text, **options)
    assert found.problem and found.layout.kind is None and found.layout.rows


def test_quantity_and_family_may_be_any_column_with_a_row_per_operation(surveyed):
    found = surveyed(OPERATIONS, quantity="N", family=5)
    assert found.instance.job_names == ("Rye #1", "Rye #2", "Bun")
    assert (found.layout.kind, roles(found)) == ("operation", ["job", "station", "time", "quantity", "family"])


def test_options_that_clash_are_refused(surveyed):
    text = "Job,Mix,N\nRye,1,2\n"
    assert "--quantity and --machines both name" in surveyed(text, quantity="N", machines=["N"]).problem
    assert "say the opposite" in surveyed(text, transpose=True, rows_are_jobs=True).problem
    with pytest.raises(nwexact.InputError, match="Drop --quantity"):
        nwexact.read("ta001", quantity="N")
