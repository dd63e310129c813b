import datetime as dt
import re
import zipfile

import pytest
from openpyxl import Workbook

import hclp
from tests.asking import program_of

HEADER = ["Code", "Name", "Price"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(change=lambda sheet: None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book.worksheets[0])
    book.save("t.xlsx")
    return "t.xlsx"


def rewritten(old, new):
    """As another program would have saved the workbook."""
    with zipfile.ZipFile("t.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(re.search(old, data) for data in members.values())
    with zipfile.ZipFile("t.xlsx", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, re.sub(old, new, data))
    return "t.xlsx"


def csv(text, name="t.csv"):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def rows(path, options="", warnings=None, loader="load_table"):
    goal = "table_columns(t, _C), same_length(_C, Row), _G =.. [t|Row], _G"
    return [
        each["Row"] for each in program_of("", warnings).query(f"{loader}('{path}', t, [{options}]), {goal}")
    ]


def refusal(path, options=""):
    with pytest.raises(hclp.QueryError) as raised:
        rows(path, options)
    return str(raised.value)


def test_cells_of_every_type():
    def shown_as_codes(sheet):
        sheet["A4"].number_format = sheet["A5"].number_format = "0000"

    table = [
        ["Stock"],
        [],
        ["Code", "Name", "Kg", "Since", "Opens", "New", "Lasts"],
        [41, " Café\xa0chair ", 1.234, dt.date(2024, 3, 1), dt.time(9, 30), True, dt.timedelta(hours=36)],
        [1200, "007", 0.1 + 0.2, dt.datetime(2024, 3, 1, 8, 5), None, False],
    ]
    assert rows(workbook(shown_as_codes, S=table)) == [
        ["0041", "Café chair", 1.234, "2024-03-01", "09:30", "true", "36:00"],
        ["1200", "007", 0.3, "2024-03-01T08:05", "", "false", ""],
    ]


def test_a_stored_number_says_nothing_of_how_text_is_written():
    assert rows(workbook(S=[HEADER, ["a", 1.5, "2,5 €"], ["b", 1.234, "1.234 €"]])) == [
        ["a", 1.5, 2.5],
        ["b", 1.234, 1234],
    ]
    assert "could be 1.234 or 1234" in refusal(workbook(S=[HEADER, ["a", 1.234, "1.234"]]))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([HEADER, ["a", "x", 1], ["b", "y", "#DIV/0!"]], "t.xlsx:3: error: .*'#DIV/0!' is not a number"),
        ([HEADER, ["a", "x", 1], ["b", "y", 2], ["Total", None, 3]], r"t.xlsx:4: .*footer\(1\)"),
        ([HEADER, ["a", "x", 1], ["b", "y", "=C2*2"]], "t.xlsx:3: .*formula in cell 'C3' has never been"),
        ([["a", "x", 1], ["b", "y", 2]], r"header\(false\)"),
        ([], "no header and no rows"),
    ],
)
def test_what_is_unclear_is_refused(table, message):
    assert re.search(message, refusal(workbook(S=table)))


def test_a_formula_has_the_value_that_was_calculated():
    workbook(S=[HEADER, ["a", "x", "=1-1"]])
    assert "never been calculated" in refusal(rewritten(rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>"))
    assert rows(rewritten(rb'fullCalcOnLoad="1"', b"")) == [["a", "x", 0]]


def test_a_wrong_size_loses_no_row():
    workbook(S=[HEADER, ["a", "x", 1], ["b", "y", 2]])
    assert len(rows(rewritten(rb'ref="A1:C3"', b'ref="A1:B2"'))) == 2


def test_merged_cells_all_have_the_value_but_a_title_stays_one():
    def merge(sheet):
        for cells in ("A1:C1", "A4:A5", "B6:C6"):
            sheet.merge_cells(cells)

    table = [["Rota"], [], ["Team", "Mon", "Tue"], ["red", "a", "b"], [None, "c", "d"], ["blue", "away"]]
    assert rows(workbook(merge, S=table)) == [["red", "a", "b"], ["red", "c", "d"], ["blue", "away", "away"]]


def test_sheets():
    path = workbook(**{"Old stock": [HEADER, ["a", "x", 1]], "2025": [HEADER, ["b", "y", 2]], "Empty": []})
    assert "has the sheets ['Old stock', '2025']; add sheet('Old stock')" in refusal(path)
    assert "no single sheet new" in refusal(path, "sheet(new)")
    assert rows(path, "sheet(old_stock)") == rows(path, "sheet(1)") == [["a", "x", 1]]
    assert rows(path, "sheet(2025)") == [["b", "y", 2]]
    both = "".join(f":- load_table('t.xlsx', t, [sheet({n})]).\n" for n in (1, 2, 1))
    assert sorted(each["P"] for each in program_of(both).query("table_row(t, [price-P])")) == [1, 2]
    assert "has no sheets" in refusal(csv("a,b\nx,1\n"), "sheet(1)")


def test_a_sheet_of_notes_is_passed_over_with_a_warning():
    warnings = []
    assert rows(workbook(Notes=[["Read this"]], S=[HEADER, ["a", "x", 1]]), "", warnings) == [["a", "x", 1]]
    assert len(warnings) == 1 and "t.xlsx[S]:1: warning" in warnings[0]


def test_files_that_are_no_workbooks():
    with zipfile.ZipFile("t.ods", "w") as archive:
        archive.writestr("content.xml", "")
    assert "not an .xlsx file" in refusal("t.ods")
    workbook(S=[HEADER, ["a", "x", 1]])
    assert "cannot be read" in refusal(rewritten(rb"</sheetData>", b""))
    with open("t.xlsx", "r+b") as file:
        file.truncate(300)
    assert "cannot be read" in refusal("t.xlsx")


def test_a_changed_workbook_is_loaded_again_by_make():
    workbook(A=[HEADER, ["a", "x", 1]], B=[HEADER])
    program = hclp.load(csv(":- load_table('t.xlsx', t, [sheet(a)]).", "p.hclp"))
    workbook(A=[["Price", "Name"], [22, "x"]], B=[HEADER])
    next(program.query("make"))
    assert [each["P"] for each in program.query("table_row(t, [price-P])")] == [22]


@pytest.mark.parametrize(
    ("cells", "kind", "dates"),
    [
        ("25/03/2025|1/2/2025", None, "2025-03-25|2025-02-01"),
        ("3/25/25|1/2/99", None, "2025-03-25|1999-01-02"),
        ("25.3.2025 9:05|1.2.2025 00:00", None, "2025-03-25T09:05|2025-02-01"),
        (
            "5 March 2025|Mon, Mar 3, 2025|07-Sep-24|2025/1/9",
            None,
            "2025-03-05|2025-03-03|2024-09-07|2025-01-09",
        ),
        ("12:15 AM|1:00 pm", None, "00:15|13:00"),
        ("01/02/2025", "dmy", "2025-02-01"),
        ("01/02/2025", "mdy", "2025-01-02"),
        ("9:30|1.1.25", "date", "09:30|2025-01-01"),
        ("01/02/2025", "atom", "01/02/2025"),
        ("1.2.10|3.4.11|3:20", None, "1.2.10|3.4.11|3:20"),
    ],
)
def test_dates(cells, kind, dates):
    path = csv("day;n\n" + "".join(f"{cell};{n}\n" for n, cell in enumerate(cells.split("|"))))
    assert [row[0] for row in rows(path, f"types([day-{kind}])" if kind else "")] == dates.split("|")
    assert [row[0] for row in rows(path, loader="load_csv")] == cells.split("|")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("01/02/2025|03/03/2025", "t.csv:2: .*could be '2025-02-01' or '2025-01-02'"),
        ("25/02/2025|02/26/2025", "t.csv:3: .*in the order of column"),
        ("2025-01-01|2025-02-01|2025-02-30", "t.csv:4: .*'2025-02-30' is not a date"),
    ],
)
def test_unclear_dates(cells, message):
    assert re.search(message, refusal(csv("day;n\n" + "".join(f"{cell};5\n" for cell in cells.split("|")))))


@pytest.mark.parametrize("code", ["PC 17599", "A/5 21171", "STON/O2. 3101282", "12A"])
def test_a_column_of_codes_is_text_with_a_warning(code):
    warnings, path = [], csv(f"ticket,fare\n113803,1\n{code},2\n373450,3\n")
    assert [row[0] for row in rows(path, "", warnings)] == ["113803", code, "373450"]
    assert len(warnings) == 1 and "t.csv:3: warning: column ticket was read as text" in warnings[0]
    rows(path, "types([ticket-atom])", warnings)
    assert len(warnings) == 1


@pytest.mark.parametrize("slip", ["7 kg", "ca. 200", "About 200", "12O", "10-12", "N/A"])
def test_a_slip_among_numbers_is_no_code(slip):
    assert "is not a number" in refusal(csv(f"name,size\na,100\nb,{slip}\nc,300\n"))


@pytest.fixture
def phones():
    csv("Model,List price,Weight (g),Weight (oz)\na,100,150,5\nb,,140,4\nc,300,,\n")
    return program_of(":- load_table('t.csv', phone).")


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("table_row(phone, [weight_g-140, 'MODEL'-M])", ["M = b."]),
        ("table_row(phone, [list_price = 300, 1 = M])", ["M = c."]),
        ("findall(_P, current_predicate(_P), All)", ["All = [phone/4]."]),
        ("table_columns(phone, [_, C|_])", ["C = 'List price'."]),
        ("table_row(phone, [model-M, list_price-_P]), weak _P < 200", ["M = a."]),
        ("M in [a, b, c], weak table_row(phone, [model-M, weight_oz-4])", ["M = b."]),
    ],
)
def test_columns_by_name(phones, goal, expected):
    assert list(map(str, phones.query(goal))) == expected


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("table_row(phone, [prize-_])", "has no column prize; its columns are ['Model', 'List price', "),
        ("table_row(phone, [weight-_])", "columns 3 and 4 are both called weight"),
        ("table_row(fone, [model-_])", "no table called fone has named columns; those that have are [phone]"),
        ("table_row(phone, [model])", "pair"),
        ("table_row(phone, [_-a])", "instantiat"),
        ("load_table('u.csv', phone), table_row(phone, [model-_])", "and also with"),
    ],
)
def test_mistaken_names(phones, goal, message):
    csv("List price,Model,Weight (g),Weight (oz)\n1,d,2,3\n", "u.csv")
    with pytest.raises(hclp.QueryError, match=re.escape(message)):
        list(phones.query(goal))


def test_a_failed_load_keeps_the_names(phones):
    csv("Price,Model\n1,z\n")
    with pytest.raises(hclp.LoadError):
        phones.loads(":- load_table('t.csv', phone).\noops(")
    assert [each["M"] for each in phones.query("table_row(phone, [model-M])")] == ["a", "b", "c"]


def test_choices_of_rows_by_name_are_folded():
    csv("part,price\n" + "".join(f"p{n},{10 + n}\n" for n in range(4)))
    program = program_of("""
        :- load_table('t.csv', part).
        total(0, 0).
        total(N, T) :- N > 0, table_row(part, [price-P]), weak P >= 13, M is N - 1, total(M, R), T is R + P.
    """)
    query = program.query("total(30, T), T =< 389", time_limit=60)
    answer = next(query)
    assert answer.proven and answer.score["weak"] == 1


@pytest.mark.parametrize(
    "dollars", ['"$"#,##0.00', "[$$-409]#,##0.00;[Red]-[$$-409]#,##0.00", "_($* #,##0_)", "[$USD] 0"]
)
def test_currencies_in_formats(dollars):
    def priced(*shapes):
        def change(sheet):
            sheet["C2"].number_format, sheet["C3"].number_format = shapes

        return workbook(change, S=[HEADER, ["a", "x", 1.234], ["b", "y", -2]])

    assert (
        [row[2] for row in rows(priced(dollars, dollars))]
        == [row[2] for row in rows(priced(dollars, "0%"))]
        == [1.234, -2]
    )
    assert "different units" in refusal(priced(dollars, "#,##0.00\\ [$€-407]"))


def test_a_name_is_not_matched_by_guess(phones):
    with pytest.raises(hclp.QueryError, match="no column"):
        list(phones.query("table_row(phone, ['Weight [g]!'-_])"))
    phones.load(csv(":- module(m, []).\n:- load_table('t.csv', phone).", "m.pl"))
    csv("Model,List price,Weight (g),Weight (oz)\nd,1,2,3\n", "u.csv")
    next(phones.query("load_table('u.csv', phone)"))
    with pytest.raises(hclp.QueryError, match="each have a table called phone"):
        list(phones.query("table_row(phone, [model-_])"))


def test_truth_values_are_the_same_atoms_from_a_sheet_as_from_a_frame(tmp_path):
    (path := tmp_path / "stock.csv").write_text("Model,Sold\nwren,TRUE\nswift,False\nauk,\n")
    program = hclp.Program()
    found = program.query("load_table(File, stock), stock(_, Sold)", File=str(path)).to_frame()["Sold"]
    assert (str(found.dtype), list(found[:2]), found.isna().sum()) == ("boolean", [True, False], 1)
    assert next(program.query("load_csv(File, old), old(wren, Sold)", File=str(path)))["Sold"] == "TRUE"
