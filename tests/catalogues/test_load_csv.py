import csv
import io
import random
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hclp
from hclp.catalogues.numerals import numeral_of
from tests.asking import program_of

CLEAN = "code,name,price,stock\n007,Café chair,1234.5,3\n012,Desk,0.1,1200\n"
ROWS = "[['007','Café chair',1234.5,3],['012','Desk',0.1,1200]]"


@pytest.fixture
def load(tmp_path):
    """The rows that a file's contents give, as text."""

    def rows(contents, options="", warnings=None):
        path = tmp_path / "items.csv"
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        goal = "current_predicate(item/_N), functor(_G, item, _N), findall(_A, (_G, _G =.. [_|_A]), R)"
        [answer] = program_of("", warnings).query(f"load_csv('{path}', item, [{options}]), {goal}")
        return str(answer).removeprefix("R = ").removesuffix(".")

    return rows


SAVED = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no final newline": CLEAN.rstrip(),
    "no-break space": CLEAN.replace(" ", "\xa0"),
    "ctrl-z": CLEAN + "\x1a",
    "separate accent": CLEAN.replace("é", "e\u0301"),
    "tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "bars": CLEAN.replace(",", " | "),
    "padded": CLEAN.replace(",", "\xa0, "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "semicolons, commas in the header": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("price", "price, net"),
    "sep line": "\ufeffsep=:\n" + CLEAN.replace(",", ":"),
    "all quoted": '"code","name","price","stock"\n"007" , "Café chair","1234.5","3"\n"012","Desk","0.1","1200"',
    "formula codes": CLEAN.replace("007", '="007"').replace("012", '"=""012"""'),
    "blank rows": "\n,,,\n" + CLEAN.replace("\n0", "\n,,,\n \n0") + ",,,\n\n",
    "empty columns": ",,code,name,,price,stock,,\n,,007,Café chair,,1234.5,3,,\n,,012,Desk,,0.1,1200,,\n",
    "rows end in a separator": CLEAN.replace("3\n", "3,\n").replace("00\n", "00,\n"),
    "title": "Price list\n" + CLEAN,
    "padded titles": "Price list,,,\n,Spring,,\n,,,\n" + CLEAN,
    "title with a comma": "Prices, spring\n" + CLEAN,
    "preamble": "Exported,2024-01-02\nRows,2\n\n" + CLEAN,
    "english amounts": CLEAN.replace("1234.5", '"$1,234.50"')
    .replace("0.1", "$0.10")
    .replace("1200", '"1,200"'),
    "german amounts": "code;name;price;stock\n007;Café chair;1.234,50 €;3\n012;Desk;0,10 €;1.200\n",
    "french amounts": "code;name;price;stock\n007;Café chair;1\u202f234,5;3,00\n012;Desk;10E-2;1\xa0200\n",
    "swiss amounts": "code;name;price;stock\n007;Café chair;1'234.50;+3\n012;Desk;.1;1.2E+03\n",
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_means_the_same_however_it_was_saved(load, name):
    warnings = []
    assert (load(SAVED[name], "", warnings), warnings) == (ROWS, [])


@pytest.mark.parametrize(
    ("contents", "options", "rows"),
    [
        ('a,b\n"x, ""y""\r\nz",12" pipe\n', "", """[['x, "y"\\nz','12" pipe']]"""),
        ("a,b\n0.1234567890123456789,123456789012345678901\n", "", "[[1234567890123456789r10000000000000000000,123456789012345678901]]"),
        ('a,b\n12.5%,(30)\n100%,\u22124\n0,"1,23,456"\n', "", "[[0.125,-30],[1,-4],[0,123456]]"),
        ("a,b,c\n007,+4912345678,12E3\n100,+4112345678,5\n", "", "[['007','+4912345678','12E3'],['100','+4112345678','5']]"),
        ("model,day\nClio,01/02/2024\n208,2024-02-01\nGolf,1.2.2024\n", "", "[['Clio','01/02/2024'],['208','2024-02-01'],['Golf','1.2.2024']]"),
        ("a,b\nx,1.234\n", "", "[[x,1.234]]"),
        ("a;b\nx;0,250\ny;1,250\n", "", "[[x,0.25],[y,1.25]]"),
        ("a,tags\nx,p;q\ny,r;s\n", "", "[[x,'p;q'],[y,'r;s']]"),
        ("names\nAnn\nBo; Cy\nDi\n", "", "[['Ann'],['Bo; Cy'],['Di']]"),
        (",b\nx,1\ny,2\n", "", "[[x,1],[y,2]]"),
        ("a,b,c\nx,,\ny,2,\n", "", "[[x,'',''],[y,2,'']]"),
        ("a,b\n", "", "[]"),
        ("a,b\nx,\ny,n/a\nz,3\n", "missing(['n/a']), empty(none)", "[[x,none],[y,none],[z,3]]"),
        ("Name,Unit price,Note\nx,3,1.10\n", "columns([unit_price, 1, note]), types([3-string])", '[[3,x,"1.10"]]'),
        ("a;b\nx;1,5\n", "separator(0';), types([b-atom])", "[[x,'1,5']]"),
        ("a;b;c\nx;1.200,00 kr;Fr. 10,-\ny;kr. 5,50;Fr.3,50\n", "", "[[x,1200,10],[y,5.5,3.5]]"),
        ("a,b,c\nRTX 40,CHF 10.50,500円\nRTX 50,-3.20 CHF,20円\n", "", "[['RTX 40',10.5,500],['RTX 50',-3.2,20]]"),
        ("a,b\nx,10\ny,20\nz,30\nTotal Wine,5\n", "", "[[x,10],[y,20],[z,30],['Total Wine',5]]"),
        ("a,b\nx,1\n,2\ny,4\n,9\n", "", "[[x,1],['',2],[y,4],['',9]]"),
        ("a,b\n\nx,y\n\nz,w\n", "", "[[x,y],[z,w]]"),
        ("a,b\n007,1\n", "types([a-number])", "[[7,1]]"),
    ],
)  # fmt: skip
def test_cells(load, contents, options, rows):
    assert load(contents, options) == rows


@pytest.mark.parametrize(
    ("contents", "line", "culprit", "fix", "rows"),
    [
        ("a;b\nx;5\ny;1.234\n", 3, "'1.234' could be 1.234 or 1234", "decimal(comma)", "[[x,5],[y,1234]]"),
        ('a,b\n"two\nlines",5\ny,"1,234"\n', 4, "'1,234' could be 1234 or 1.234", "decimal(point)", "[['two\\nlines',5],[y,1234]]"),
        ("a;b\n1,5;x\n2.5;y\n", 3, "'2.5'", "types([a-atom])", "[['1,5',x],['2.5',y]]"),
        ("a,b\nx,1\ny,1O\n", 3, "'1O'", "types([b-mixed])", "[[x,1],[y,'1O']]"),
        ("a,b\nx,-\ny,#DIV/0!\nz,1\n", 2, "-", "types([b-mixed])", "[[x,-],[y,'#DIV/0!'],[z,1]]"),
        ("a,b\nx,1.5\ny,07\n", 3, "'07'", "types([b-number])", "[[x,1.5],[y,7]]"),
        ("a,b\nx,$1\ny,£2\n", 3, "'£2'", "types([b-atom])", "[[x,'$1'],[y,'£2']]"),
        ("a,b\nx,5%\ny,5\n", 3, "'5%'", "types([b-atom])", "[[x,'5%'],[y,'5']]"),
        ("x,1\ny,2\n", 1, "'1'", "header(false)", "[[x,1],[y,2]]"),
        ("x,red\ny,red\n", 1, "red", "header(false)", "[[x,red],[y,red]]"),
        ("a,2024\ny,2\n", 1, "'2024'", "header(true)", "[[y,2]]"),
        ("a,b\nx,y\na,b\n", 3, "header of line 1", "header(true)", "[[x,y],[a,b]]"),
        ("By,Ann\na,b\nx,1\n", 2, "b is not a number", "skip(1)", "[[x,1]]"),
        ("By,Ann\na,b,c\nx,y,z\n", 2, "3 cells", "skip(1)", "[[x,y,z]]"),
        ("a,b\nx,1\ny,2\nTotal,3\n", 4, "'Total'", "footer(1)", "[[x,1],[y,2]]"),
        ("a,b\nx,1\n,\nNet,\nNew,\n", 4, "'Net'", "footer(2)", "[[x,1]]"),
        ("Staff list;March\n;\nName;Subject\nAnn;Maths\nBob;Art\n", 3, "'Subject'", "skip(2)", "[['Ann','Maths'],['Bob','Art']]"),
        ("By,Al\nOn,Monday\n\na,b\nx,y\n", 4, "title on line 1", "skip(3)", "[[x,y]]"),
        ("a,b\n\nx,y\nz,w\n", 3, "blank row", "header(true)", "[[x,y],[z,w]]"),
        (",,Room\nmon,am,lab\ntue,pm,gym\n", 1, "'Room'", "skip(0), header(true)", "[[mon,am,lab],[tue,pm,gym]]"),
        (",,Rooms\na,b,c\ntue,pm,gym\n", 1, "'Rooms'", "skip(1)", "[[tue,pm,gym]]"),
        ("Teacher\nSmith, J\nDoe, A\nLee, K\n", 1, "'Teacher'", "separator(tab)", "[['Smith, J'],['Doe, A'],['Lee, K']]"),
        ("Name,Price\nx,10\ny,20\n,30\n", 4, "'30'", "footer(1)", "[[x,10],[y,20]]"),
        ("a,b,c\nx,1,u\ny,2,v\n,3,net\n", 4, "'3'", "footer(1)", "[[x,1,u],[y,2,v]]"),
        ("Id,Price\n1,10\n2,20\n,15\n", 4, "'15'", "footer(1)", "[[1,10],[2,20]]"),
        ("a,b\nx,0.1\ny,0.2\nTotal (net),0.3\n", 4, "'Total (net)'", "footer(1)", "[[x,0.1],[y,0.2]]"),
        ("a,b\nx,1\ny,2\n,3\nz,4\n", 4, "subtotal", "footer(0)", "[[x,1],[y,2],['',3],[z,4]]"),
        ("a,b\nx,5 kr\ny,CHF 2\n", 3, "different units", "types([b-atom])", "[[x,'5 kr'],[y,'CHF 2']]"),
        ("a,b,c\nx,1,u\ny,2\n", 3, "only 2 of the 3", "pad(true)", "[[x,1,u],[y,2,'']]"),
        ("a,b;c\nx,y;z\n", 1, "comma or by a semicolon", "separator(semicolon)", "[['x,y',z]]"),
        ("a,b\nx,Zürich\n".encode("mac_roman"), 2, "ZŸrich", "encoding(mac_roman)", "[[x,'Zürich']]"),
        ("a,b\nx,Łódź\n".encode("cp1250"), 2, "£ódŸ", "encoding(cp1250)", "[[x,'Łódź']]"),
        ("a,b\nx,東京\n".encode("shift_jis"), 2, "not UTF-8", "encoding(shift_jis)", "[[x,東京]]"),
    ],
)  # fmt: skip
def test_what_is_unclear_is_refused_with_a_fix_that_works(load, contents, line, culprit, fix, rows):
    with pytest.raises(hclp.Error, match=rf"items\.csv:{line}: ") as raised:
        load(contents)
    assert culprit in str(raised.value)
    assert fix in str(raised.value)
    assert load(contents, fix) == rows


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        ('a,b\nx,1\n"y,2\nz,3\n', "", "csv:3: .*quote .* not closed"),
        ("a,b\nx,1\ny,2,5\n", "", "csv:3: .*has 3 cells, but line 1 has 2"),
        ("a,b,c\nx,1,\ny,2,5,\n", "", "csv:3: .*has 4 cells"),
        ("a,b\nx,1\ny,2\0\n", "", "csv:3: .*control character"),
        (b"PK\x03\x04", "", "save the sheet as CSV"),
        ("\n,,\n", "", "no header and no rows"),
        (b"a,b\nx,\xe9\n", "encoding(utf8)", "csv:2: .*not valid utf8"),
        ("a,b\nx,thé\n".encode() + b"y,\xe9\n", "", "csv:3: .*not valid 'utf-8'"),
        ("a,b\nx,стол\n".encode("cp1251"), "", "csv:2: .*not UTF-8"),
        ("a;b\nx;1.5\n", "decimal(comma)", "csv:2: .*not a number with a decimal comma"),
        ("a,b\nx,1\n", "columns([c])", r"no column c; the columns are \[a, b\]"),
        ("a,a\nx,1\n", "columns([a])", "columns 1 and 2 are both called a"),
        (CLEAN, "headers(true)", "unknown option headers"),
        (CLEAN, "encoding(base64)", "unknown encoding base64"),
        (CLEAN, "separator(ab)", "expected comma, semicolon"),
        (CLEAN, "types([code-text])", "unknown type text"),
        (CLEAN, "skip(_)", "instantiation"),
    ],
)
def test_faults(load, contents, options, message):
    with pytest.raises(hclp.Error, match=message):
        load(contents, options)


@pytest.mark.parametrize(
    ("contents", "guessed", "fix", "rows"),
    [
        ("Staff\na,b\nx,y\n", "[[x,y]]", "skip(1)", "[[x,y]]"),
        ("Room,,\nmon,am,lab\ntue,pm,gym\n", "[[tue,pm,gym]]", "skip(0), header(true)", "[[mon,am,lab],[tue,pm,gym]]"),
        ("By,Al\n\na,b,c\nx,y,z\n", "[[x,y,z]]", "skip(2)", "[[x,y,z]]"),
        ("a,b\nx,XAF 10.50\n", "[[x,'XAF 10.50']]", "types([b-number])", "[[x,10.5]]"),
    ],
)  # fmt: skip
def test_a_guess_is_announced_with_a_fix_that_works(load, contents, guessed, fix, rows):
    warnings = []
    assert load(contents, "", warnings) == guessed
    assert "warning" in warnings[0] and fix in warnings[0]
    assert (load(contents, fix, warnings), len(warnings)) == (rows, 1)


def test_loading_again_with_other_columns_leaves_no_old_facts(tmp_path):
    program, path = program_of(), tmp_path / "items.csv"
    for contents in ("a,b\nx,1\n", "a,b,c\nx,1,2\n"):
        path.write_text(contents)
        assert list(program.query("load_csv(File, item)", File=str(path)))
    assert program.predicates(library=False) == [("item", 3)]


def test_loading_again_replaces_the_facts_and_an_error_changes_nothing(tmp_path):
    folder = tmp_path / "my shop"
    folder.mkdir()
    (folder / "shop.hclp").write_text(":- load_csv('items.csv', item).\n")
    program, catalogue = program_of(), folder / "items.csv"

    def items():
        return [str(answer) for answer in program.query("item(A, B)")]

    for price in (1, 2):
        catalogue.write_text(f"a,b\nx,{price}\n")
        program.load(folder / "shop.hclp")
        assert items() == [f"A = x, B = {price}."]
    catalogue.write_text("a,b\nx,3\n")
    assert list(program.query(f"load_csv('{catalogue}', item)"))
    assert items() == ["A = x, B = 3."]
    catalogue.write_text("a,b\nx,4\ny,5,6\n")
    with pytest.raises(hclp.LoadError, match=r"items\.csv:3"):
        program.load(folder / "shop.hclp")
    [caught] = program.query(f"catch(load_csv('{catalogue}', item), error(csv_error(_, _, Line), _), true)")
    assert str(caught) == "Line = 3."
    assert items() == ["A = x, B = 3."]


@given(st.integers(-(10**25), 10**25), st.integers(0, 20), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_are_exact(digits, places, marks):
    whole, fraction = divmod(abs(digits), 10**places)
    written = "-" * (digits < 0) + f"{whole:,}" + (f".{fraction:0{places}}" if places else "")
    numeral = numeral_of(written.translate(str.maketrans(",.", marks)))
    value = numeral.point if marks[1] == "." else numeral.comma
    exact = Fraction(digits, 10**places)
    assert Fraction(str(value)) == exact
    is_printable = Fraction(repr(float(exact))) == exact
    assert type(value) is (int if exact.denominator == 1 else float if is_printable else Fraction)


@pytest.mark.parametrize("separator", ",;\t|")
def test_what_the_csv_module_writes_is_read_back(load, separator):
    chance = random.Random(separator)
    for _ in range(15):
        cells = ["x" + "".join(chance.choices('a ,;|\t"\n', k=chance.randrange(4))) + "y" for _ in range(12)]
        rows = [cells[start : start + 3] for start in range(0, 12, 3)]
        written = io.StringIO()
        csv.writer(written, delimiter=separator).writerows([["a", "b", "c"], *rows])
        expected = ",".join("[" + ",".join(map(_as_string, row)) + "]" for row in rows)
        assert load(written.getvalue(), "types([a-string, b-string, c-string])") == f"[{expected}]"


def _as_string(cell):
    return '"' + cell.replace('"', '\\"').replace("\n", "\\n").replace("\t", "\\t") + '"'


def test_mutated_files_load_or_name_a_line(tmp_path):
    chance, program, path = random.Random(8), program_of(), tmp_path / "items.csv"
    samples = [each if isinstance(each, bytes) else each.encode() for each in SAVED.values()]
    samples.append((Path(__file__).parents[2] / "programs" / "laptops.csv").read_bytes())
    pieces = [
        *(bytes([code]) for code in b'",;\t\n\r.0-(%e \0\xff\xc3'),
        b"sep=",
        b"9" * 5000,
        b"e999",
        b'"' * 999,
    ]
    options = ["", "", "header(false)", "header(true), pad(true), footer(0)", "skip(1), types([1-mixed])"]
    loaded = 0
    for number in range(600):
        data = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 4)):
            start = chance.randrange(len(data) + 1)
            end = start + chance.choice((0, 0, 1, 1, 8, 200))
            data[start:end] = chance.choice((b"", chance.choice(pieces), data[start // 2 : start]))
        path.write_bytes(data)
        try:
            loaded += len(list(program.query(f"load_csv('{path}', t{number}, [{chance.choice(options)}])")))
        except hclp.Error as refusal:
            assert str(refusal).startswith(f"{path}:") and "csv_error" not in str(refusal), data
    assert 60 < loaded < 540
