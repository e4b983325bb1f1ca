"""What a workbook really holds."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import nwexact
from nwexact.formats.sources import one_table
from nwexact.formats.vocabulary.cells import Faulty, Merged

HEADER, RYE, BUN = ["Job", "Mix", "Bake"], ["Rye", 5, 9], ["Bun", 2, 3]
HIDING = [["Job", "Mix", "Old", "Bake"], ["Rye", 5, 50, 9], ["Gone", 1, 10, 1], ["Bun", 2, 20, 3]]


def xlsx(rows, change=lambda book, sheet: None, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(book, sheet)
    return file.getvalue()


def xls(rows, change=lambda sheet: None, dates_1904=False):
    book, file = xlwt.Workbook(), io.BytesIO()
    book.dates_1904, sheet = dates_1904, book.add_sheet("Plan", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    change(sheet)
    book.save(file)
    return file.getvalue()


def ods(rows, columns="", hidden_row=None):
    """A cell that starts with < is taken as it is."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    filtered = ' table:visibility="filter"'
    body = "".join(
        f"<table:table-row{filtered * (at == hidden_row)}>{''.join(map(cell, row))}</table:table-row>"
        for at, row in enumerate(rows)
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="Plan">{columns}{body}</table:table></office:spreadsheet>',
        )
    return file.getvalue()


def excel_2003(body):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="Plan"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'.encode()


def xml_cells(row):
    kinds = {str: "String", int: "Number"}
    return "".join(f'<Cell><Data ss:Type="{kinds[type(cell)]}">{cell}</Data></Cell>' for cell in row)


def by_openpyxl(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def rewritten(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "plan.xls").write_bytes(data)
        return str(tmp_path / "plan.xls")

    return save


def cells_in(file, **options):
    return {row.number: row.cells for row in one_table(file, options)[1].rows}


ODS_ERROR = '<table:table-cell table:number-columns-repeated="3" calcext:value-type="error"><text:p>#REF!</text:p>'
FAULTY_LAST_CELL = {
    "error": (by_openpyxl([HEADER, RYE, ["Bun", 2, "#N/A"]]), "#N/A"),
    "row of errors": (by_openpyxl([HEADER, RYE, ["#REF!"] * 3]), "#REF!"),
    "unsaved": (by_openpyxl([HEADER, RYE, ["Bun", 2, "=B3*3"]]), "=B3*3"),
    "unsaved in a calculated workbook": (
        rewritten(by_openpyxl([HEADER, RYE, ["=A2", "=B2", "=C2"]]), b'fullCalcOnLoad="1"', b""),
        "=C2",
    ),
    "placeholder": (xlsx([HEADER, RYE, ["Bun", 2, "=B3*3"]]), "=B3*3"),
    "xls": (xls([HEADER, RYE], lambda sheet: sheet.row(2).set_cell_error(2, "#DIV/0!")), "#DIV/0!"),
    "xls unsaved": (xls([HEADER, RYE, ["Bun", 2, xlwt.Formula("B3*3")]]), "=..."),
    "ods error": (ods([HEADER, RYE, [ODS_ERROR + "</table:table-cell>"]]), "#REF!"),
    "ods unsaved": (ods([HEADER, RYE, ["Bun", 2, '<table:table-cell table:formula="of:=[.B3]*3"/>']]), "=B3*3"),
    "html": (b"<table><tr><td>Job<td>A<td>B<tr><td>Rye<td>5<td>9<tr><td>Bun<td>2<td>#N/A</table>", "#N/A"),
}


@pytest.mark.parametrize("kind", FAULTY_LAST_CELL)
def test_a_cell_that_cannot_be_known_is_refused_by_name(saved, kind):
    data, text = FAULTY_LAST_CELL[kind]
    cell = cells_in(saved(data))[3][2]
    assert isinstance(cell, Faulty) and cell.text == text
    with pytest.raises(nwexact.InputError, match="row 3"):
        nwexact.read(saved(data))


def test_a_calculated_zero_is_a_time(saved):
    calculated = rewritten(xlsx([HEADER, RYE, ["Bun", 2, "=B3-2"]]), b'fullCalcOnLoad="1"', b"")
    assert nwexact.read(saved(calculated)).times.tolist() == [[5, 9], [2, 0]]
    given = xlsx([HEADER, RYE, ["Bun", 2, "=B3-2"]], lambda _, sheet: sheet.write_formula("C2", "=B2+4", None, 9))
    assert nwexact.read(saved(given)).times.tolist() == [[5, 9], [2, 0]]


def shown_in_xlsx(first, second):
    def change(book, sheet):
        for column, unit in ((1, first), (2, second)):
            sheet.set_column(column, column, 9, book.add_format({"num_format": f'0 "{unit}"'}))

    return xlsx([HEADER, RYE, BUN], change)


def shown_in_xls(first, second):
    def change(sheet):
        for number, row in enumerate([RYE, BUN], start=1):
            for column, unit in ((1, first), (2, second)):
                sheet.write(number, column, row[column], xlwt.easyxf(num_format_str=f'0 "{unit}"'))

    return xls([HEADER], change)


def shown_in_ods(first, second):
    cell = '<table:table-cell office:value-type="float" office:value="{0}"><text:p>{0} {1}</text:p></table:table-cell>'
    rows = [[job, cell.format(mix, first), cell.format(bake, second)] for job, mix, bake in (RYE, BUN)]
    return ods([HEADER, *rows], columns=f"<number:text> {first}</number:text>")


@pytest.mark.parametrize("shown", [shown_in_xlsx, shown_in_xls, shown_in_ods])
def test_units_that_only_the_formats_show_are_converted(saved, shown):
    assert nwexact.read(saved(shown("min", "h"))).times.tolist() == [[5, 540], [2, 180]]
    assert nwexact.read(saved(shown("h", "h"))).times.tolist() == [[5, 9], [2, 3]]


YIELDS = [[*HEADER, "Good"], [*RYE, 0.5], [*BUN, 0.75]]


def formatted_xlsx(shown_as, columns="D:D"):
    return xlsx(YIELDS, lambda book, sheet: sheet.set_column(columns, 9, book.add_format({"num_format": shown_as})))


def formatted_xls(shown_as):
    def change(sheet):
        for number, row in enumerate(YIELDS[1:], start=1):
            sheet.write(number, 3, row[3], xlwt.easyxf(num_format_str=shown_as))

    return xls([YIELDS[0], RYE, BUN], change)


def formatted_ods(kind):
    cell = f'<table:table-cell office:value-type="{kind}" office:value="{{}}"/>'
    return ods([YIELDS[0], *([*row[:3], cell.format(row[3])] for row in YIELDS[1:])])


@pytest.mark.parametrize(
    ("write", "shown_as"),
    [
        *((formatted_xlsx, code) for code in (9, 44, "0.0%", "#,##0.00 [$€-407]", '0.0 "kg"')),
        *((formatted_xls, code) for code in ("0%", '"$"#,##0.00')),
        *((formatted_ods, kind) for kind in ("percentage", "currency")),
        (str.encode, "Job,Mix,Bake,Good\nRye,5,9,50%\nBun,2,3,75 %\n"),
    ],
)
def test_a_column_shown_as_percentages_prices_or_weights_is_in_doubt(saved, write, shown_as):
    path = saved(write(shown_as))
    with pytest.raises(nwexact.InputError, match=r'"Good" may not be a machine.*--ignore "Good"'):
        nwexact.read(path)
    assert nwexact.read(path, ignore="Good").times.tolist() == [[5, 9], [2, 3]]


def test_such_a_format_is_harmless_over_the_whole_table_or_on_a_named_machine(saved):
    times = [[5, 9, 0.5], [2, 3, 0.75]]
    assert nwexact.read(saved(formatted_xlsx(44, "B:D"))).times.tolist() == times
    assert nwexact.read(saved(formatted_xlsx("#,##0.00 _€"))).times.tolist() == times
    assert nwexact.read(saved(formatted_xlsx(9)), machines="Mix,Bake,Good").times.tolist() == times


def hide_in_xlsx(_, sheet):
    sheet.set_row(2, options={"hidden": True})
    sheet.set_column("C:C", options={"hidden": True})
    sheet.set_column("H:XFD", options={"hidden": True})


def hide_in_xls(sheet):
    sheet.row(2).hidden = sheet.col(2).hidden = True


ODS_COLUMNS = '<table:table-column table:number-columns-repeated="2"/><table:table-column table:visibility="collapse"/>'
XML_ROWS = "".join(f'<Row ss:Hidden="{int(at == 2)}">{xml_cells(row)}</Row>' for at, row in enumerate(HIDING))
HTML_ROWS = "".join(f"<tr{' hidden' * (row[0] == 'Gone')}><td>{'<td>'.join(map(str, row))}" for row in HIDING)
HIDDEN = {
    "xlsx": xlsx(HIDING, hide_in_xlsx),
    "xls": xls(HIDING, hide_in_xls),
    "ods": ods(HIDING, ODS_COLUMNS, hidden_row=2),
    "xml": excel_2003('<Column ss:Index="3" ss:Hidden="1"/>' + XML_ROWS),
    "html": f"<table><col span=2><col style='display:none'>{HTML_ROWS}</table>".encode(),
}


@pytest.mark.parametrize("kind", HIDDEN)
def test_hidden_rows_and_columns(saved, kind):
    file = saved(HIDDEN[kind])
    whole, visible = nwexact.read(file), nwexact.read(file, skip_hidden=True)
    assert whole.times.tolist() == [row[1:] for row in HIDING[1:]]
    assert "hidden row 3 and column C too" in whole.notes[0] and "--skip-hidden" in whole.notes[0]
    assert visible.times.tolist() == [[5, 9], [2, 3]]
    assert list(cells_in(file, skip_hidden=True)) == [1, 2, 4]


def test_a_merged_heading_outlives_its_hidden_first_column(saved):
    def change(book, sheet):
        sheet.merge_range("C1:E1", "Bake")
        sheet.set_column("C:C", options={"hidden": True})

    file = saved(xlsx([[None, "Job"], [None, "Rye", 1, 2, 3]], change))
    assert one_table(file, {})[1].merged == [Merged(1, 1, 1, 3)]
    assert one_table(file, {"skip_hidden": True})[1].merged == [Merged(1, 1, 1, 2)]
    assert cells_in(file, skip_hidden=True)[1] == ["Job", "Bake", None]


DAYS = [0.9999999999999999, 1, 1.5, 59.5, 60.5, 62.5, 400.25]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("shown_as", ["h:mm", "[h]:mm:ss", 'd "days" hh:mm', "[$-F400]h:mm:ss\\ AM/PM"])
def test_durations_keep_their_days_and_dates_stay_dates(saved, shown_as, from_1904):
    def in_xlsx(book, sheet):
        sheet.write_row(0, 0, DAYS, book.add_format({"num_format": shown_as}))
        sheet.write(1, 0, 45000, book.add_format({"num_format": 14}))

    def in_xls(sheet):
        for column, days in enumerate(DAYS):
            sheet.write(0, column, days, xlwt.easyxf(num_format_str=shown_as))
        sheet.write(1, 0, 45000, xlwt.easyxf(num_format_str="dd.mm.yyyy"))

    for data in (xlsx([], in_xlsx, date_1904=from_1904), xls([], in_xls, from_1904)):
        cells = cells_in(saved(data))
        assert [cell.total_seconds() / 3600 for cell in cells[1]] == [24, 24, 36, 1428, 1452, 1500, 9606]
        assert cells[2][0] == (datetime.date(2027, 3, 16) if from_1904 else datetime.date(2023, 3, 15))


def test_long_durations_in_ods_and_xml(saved):
    in_ods = ods([['<table:table-cell office:value-type="time" office:time-value="PT1500H00M00S"/>']])
    in_xml = excel_2003('<Row><Cell><Data ss:Type="DateTime">1900-03-02T12:00:00.000</Data></Cell></Row>')
    assert cells_in(saved(in_ods)) == cells_in(saved(in_xml)) == {1: [datetime.timedelta(hours=1500)]}


def test_html_spans_and_layout(saved):
    file = saved(
        b"<!DOCTYPE html><style>td {color: red}</style><table><tr><td>Week 51<tr><td><TABLE>"
        b"<tr><th rowspan=2>Job<th colspan='2'>Time<tr><th>Mix<br>well<th><b>Bake</b>"
        b"<tr><td>R&amp;D<td x:num='5.25'>5<td>&nbsp;9<tr><td>Bun<td>2<td>3</TABLE></table>"
    )
    assert cells_in(file) == {
        1: ["Job", "Time", None],
        2: [None, "Mix well", "Bake"],
        3: ["R&D", 5.25, "9"],
        4: ["Bun", "2", "3"],
    }
    assert one_table(file, {})[1].merged == [Merged(1, 2, 0, 0), Merged(1, 1, 1, 2)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<html><frameset></frameset></html>", "no table"),
        (b"<table><tr><td>1<td>2<tr><td>3<td>4", "cut short"),
        (b"<table><tr><td>1<td>2<tr><td>3<td>4</table>" * 2, "2 instances"),
        (excel_2003("<Row>"), "damaged"),
    ],
)
def test_markup_without_one_whole_table_is_refused(saved, data, message):
    with pytest.raises(nwexact.InputError, match=message):
        nwexact.read(saved(data))
