import json
import math

import numpy as np
import pytest

import nwexact
from nwexact import InputError
from nwexact.formats.changeovers import resolving
from nwexact.instance import shop_of
from nwexact.shop.data import fingerprint
from support import line_of

NO = math.inf
PLAN = "Job,Family,Mix,Bake\na,Plain,1,2\nb,Plain,3,4\nc,Nuts,5,6\n"


@pytest.fixture
def read(tmp_path):
    def read(table, plan=PLAN, **options):
        (tmp_path / "plan.csv").write_text(plan, encoding="utf-8")
        (tmp_path / "table.csv").write_text(table, encoding="utf-8")
        return nwexact.read(tmp_path / "plan.csv", changeovers=tmp_path / "table.csv", **options)

    return read


def between_jobs(instance, machine=0):
    """From each job to each, and last from the idle line."""
    line = line_of(instance)
    table = line.changeovers[machine]
    table = table if line.forbidden is None else np.where(line.forbidden, NO, table)
    return table[np.ix_([*line.products, -1], line.products)].tolist()


FORMS = {
    "crosses": (",a,b,c\na,x,X,x\nb,1,-,2\nc,3,4,\n", [[0, NO, NO], [1, 0, 2], [3, 4, 0], [0, 0, 0]]),
    "words": (
        "From,a,b,c\na,NEVER,Inf,nie\nb,1,0,禁止\nc,3,4,0\nstart,x,5,never\n",
        [[NO, NO, NO], [1, 0, NO], [3, 4, 0], [NO, 5, NO]],
    ),
    "no names": ("0,x,2\nnever,0,3\n4,5,0\n", [[0, NO, 2], [NO, 0, 3], [4, 5, 0], [0, 0, 0]]),
    "only words": ("From,To,Time\na,b,never\nc,a,x\nb,b,x\n", [[0, NO, 0], [0, 0, 0], [NO, 0, 0], [0, 0, 0]]),
    "families": (",Plain,Nuts\nPlain,2,10\nNuts,never,7\n", [[0, 2, 10], [2, 0, 10], [NO, NO, 0], [0, 0, 0]]),
    "struck diagonal": ("Family,Plain,Nuts\nPlain,x,10\nNuts,20,\n", [[0, 0, 10], [0, 0, 10], [20, 20, 0], [0, 0, 0]]),
    "products over families": (
        "From,To,Time\nPlain,Nuts,10\nNuts,Plain,never\nc,Plain,30\nc,b,4\na,a,1\nstart,Nuts,6\n",
        [[1, 0, 10], [0, 0, 10], [30, 4, 0], [0, 0, 6]],
    ),
    "setup for a run": ("From,To,Time\n*,b,30\n", [[0, 30, 0], [0, 0, 0], [0, 30, 0], [0, 30, 0]]),
    "a tie takes the longer": (
        "From,To,Time\n*,*,1\na,*,20\n*,b,30\n*,c,5\nb,c,2\n",
        [[0, 30, 20], [1, 0, 2], [1, 30, 0], [1, 30, 5]],
    ),
    "only these pairs": ("From,To,Time\n*,*,x\na,b,1\nb,c,2\n", [[0, 1, NO], [NO, 0, 2], [NO, NO, 0], [0, 0, 0]]),
    "any in a matrix": ("From,Nuts,*\nNuts,,40\n*,9,3\n", [[0, 3, 9], [3, 0, 9], [40, 40, 0], [3, 3, 9]]),
    "n/a on the diagonal": (",a,b,c\na,n/a,1,2\nb,3,N/A,4\nc,5,6,\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0], [0, 0, 0]]),
    "any as a word": ("From,To,Time\nAny,b,30\n", [[0, 30, 0], [0, 0, 0], [0, 30, 0], [0, 30, 0]]),
    "a family that is not planned": ("From,To,Time\nOther,b,30\na,b,1\n", [[0, 1, 0], [0, 0, 0], [0, 0, 0], [0, 0, 0]]),
    "matrix with spaces": ("a b c\na 0 never 2\nb 1 0 x\nc 3 4 0\n", [[0, NO, 2], [1, 0, NO], [3, 4, 0], [0, 0, 0]]),
    "list with spaces": ("From To Time\na b never\nc a 3\n", [[0, NO, 0], [0, 0, 0], [3, 0, 0], [0, 0, 0]]),
    "list without a header": ("a,b,5\nc,a,3\n", [[0, 5, 0], [0, 0, 0], [3, 0, 0], [0, 0, 0]]),
    "list with other headings": ("Old,New,Wash\na,b,5\nc,a,3\n", [[0, 5, 0], [0, 0, 0], [3, 0, 0], [0, 0, 0]]),
    "list with costs": ("From,To,Wash,Cost\na,b,5,70\nc,a,3,90\n", [[0, 5, 0], [0, 0, 0], [3, 0, 0], [0, 0, 0]]),
    "label at the side": (",,a,b,c\nFrom,a,0,1,2\n,b,3,0,4\n,c,5,6,0\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0], [0, 0, 0]]),
    "rows of To": ("To \\ From,a,b,c\na,0,3,5\nb,1,0,6\nc,2,4,0\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0], [0, 0, 0]]),
    "corner with a slash": ("To/From,a,b,c\na,0,1,2\nb,3,0,4\nc,5,6,0\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0], [0, 0, 0]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    table, expected = FORMS[form]
    assert between_jobs(read(table)) == expected


def test_never_on_one_machine_forbids_the_pair(read):
    plan = read("From,To,Mix,Bake\na,b,1,never\nb,a,2,3\n")
    assert between_jobs(plan, 0)[:2] == [[0, NO, 0], [2, 0, 0]] and between_jobs(plan, 1)[1] == [3, 0, 0]


@pytest.mark.parametrize(
    "plan",
    [
        "Job,Qty,Family,Mix\na,2,Plain,1\nb,1,plain,3\n",
        "Job,Machine,Time,Family,Qty\na,Mix,1,Plain,2\na,Bake,1,,2\nb,Mix,3,Plain,1\nb,Bake,1,Plain,1\n",
    ],
)
def test_two_lots_of_a_product_need_no_changeover(read, plan):
    instance = read("From,To,Time\nPlain,Plain,5\n", plan)
    assert between_jobs(instance) == [[0, 0, 5], [0, 0, 5], [5, 5, 0], [0, 0, 0]]
    assert [note for note in instance.notes if "Family" in note] == [
        "table.csv: Matched its families to the plan's column Family. Two lots of one product need no changeover."
    ]


def test_a_table_of_products_ignores_the_families(read):
    table = ",a,X,Nuts\na,x,1,7\nX,2,x,7\nNuts,7,7,x\n"
    plan = read(table, "Job,Family,Mix\na,Nuts,1\nX,#N/A,3\n")
    assert fingerprint(shop_of(plan)) == fingerprint(
        shop_of(nwexact.Instance([[1], [3]], changeovers=[[0, 1], [2, 0]]))
    )
    assert any("Left out the column Family" in note for note in plan.notes)


def test_a_heading_tells_numbered_families_from_numbered_jobs(read):
    plan = "Job,Family,Mix\n1,2,1\n2,1,3\n"
    assert between_jobs(read("From,To,Time\n1,2,9\n", plan))[:2] == [[0, 9], [0, 0]]
    assert between_jobs(read("From family,To family,Time\n1,2,9\n", plan))[:2] == [[0, 0], [9, 0]]


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (PLAN + "d,Seeds,1,1\n", r"no changeover from a \(Plain\) to d \(Seeds\)"),
        (PLAN + "a,Nuts,1,2\n", "puts a in two"),
        (PLAN + "d,#N/A,1,1\n", r"row 5 \(d\), column Family"),
        ("Job,Mix\na,1\nb,2\n", "needs a column Family"),
    ],
)
def test_families_that_do_not_fit(read, plan, message):
    with pytest.raises(InputError, match=message):
        read(",Plain,Nuts\nPlain,2,10\nNuts,20,7\n", plan)


def test_shared_rows_change_no_changeover(read, monkeypatch):
    plan = "Job,Family,Qty,Mix\n" + "".join(f"p{n},{'ABC'[n % 3]},{1 + (n % 4 == 0)},1\n" for n in range(24))
    table = "From,To,Time\nA,A,2\nB,B,0\n*,C,7\nA,B,never\np1,*,9\nstart,A,4\n"
    spelt_out = read(table, plan)
    monkeypatch.setattr(resolving, "MOST_SPELT_OUT", 0)
    shared = read(table, plan)
    others = ~np.eye(31, 30, dtype=bool)
    assert (np.array(between_jobs(shared))[others] == np.array(between_jobs(spelt_out))[others]).all()
    assert line_of(shared).changeovers.shape[-1] == 8  # three families, p1, and the four of A and C with two lots
    assert shared.notes == spelt_out.notes


def test_thousands_of_jobs_take_a_row_for_each_family(read):
    plan = "Job,Family,A,B,C,D\n" + "".join(f"p{n},F{n % 55},1,2,3,4\n" for n in range(3000))
    table = "From,To,A,B,C,D\n" + "".join(f"F{a},F{b},{a},{b},1,2\n" for a in range(55) for b in range(55))
    line = line_of(read(table, plan))
    assert line.changeovers.shape == (4, 56, 55) and line.preparation(57, 113).tolist() == [2, 3, 1, 2]


def test_json_holds_changeovers_only_when_marked(tmp_path):
    document = {"times": [[1], [2], [3]], "products": [0, 1, 0], "changeovers": [["x", None], [4, "never"], [5, "x"]]}
    (tmp_path / "line.json").write_text(json.dumps(document))
    assert line_of(nwexact.read(tmp_path / "line.json")).changeovers is None
    (tmp_path / "line.json").write_text(json.dumps({"nwexact": 1, **document}))
    assert between_jobs(nwexact.read(tmp_path / "line.json")) == [[0, NO, 0], [4, NO, 4], [0, NO, 0], [5, NO, 5]]


@pytest.mark.parametrize(
    "more", [{"nwexact": 2}, {"changeovers": 3}, {"changeovers": [[0, "soon"], [1, 0]]}, {"jobs": ["a"]}, {"times": 1}]
)
def test_bad_json_is_refused_by_name(tmp_path, more):
    (tmp_path / "line.json").write_text(json.dumps({"nwexact": 1, "times": [[1], [2]], **more}))
    with pytest.raises(InputError, match=r"line\.json"):
        nwexact.read(tmp_path / "line.json")
