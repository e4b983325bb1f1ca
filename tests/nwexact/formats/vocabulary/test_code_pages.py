"""Short names under English headings, so that only their spelling tells the code page."""

import pytest

import nwexact


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Öl", "Purée")),
        ("cp1252", ("Nº 5", "Ø 20", "½ loaf")),
        ("cp850", ("Käse", "Brötchen")),
        ("mac_roman", ("Purée", "Crème brûlée")),
        ("cp1250", ("Bułka", "Pączek")),
        ("cp1254", ("Fıstık", "Poğaça")),  # noqa: RUF001
        ("cp1251", ("Хлеб", "Батон")),
        ("cp866", ("Хлеб", "Батон")),
        ("cp1253", ("Ψωμί", "Τυρί")),
        ("gbk", ("面包", "蛋糕")),
        ("gbk", ("轴", "齿轮")),
        ("big5", ("麵包", "蛋糕")),
        ("cp932", ("食パン", "ケーキ")),
        ("cp949", ("식빵", "케이크", "과자")),
    ],
)
def test_names_keep_their_letters(tmp_path, encoding, names):
    text = "Job,Mix,Bake\n" + "".join(f"{name},3,4\n" for name in names)
    (tmp_path / "plan.csv").write_bytes(text.encode(encoding))
    assert nwexact.read(tmp_path / "plan.csv").job_names == names
