import pytest

from explorer.errors import InputError
from explorer.files.cells import read_csv


def numbers(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    sheet = read_csv(tmp_path / "t.csv", {"a", "b"}.__contains__)
    rows = []
    for row, cells in sheet.rows:
        with sheet.blamed(row):
            rows.append([sheet.number(cell) for cell in cells])
    return rows


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2000\n",
        "a;b\n1,5;2000\n",
        "a;b\n1.5;2e3\n",
        "a,b\n1.500,2.000E+03\n",
        "a;b\n1,500;2,000E+03\n",
        "a;b\n1,500;2.000,0\n",
        "a\tb\n1,5\t2 000\n",
        'a,b\n"1,5","2000"\n',
        'a,b\n1.500,"2,000.00"\n',
        "sep=|\na|b\n1.5|2000",
        "Trial designs, March;;\n\n;;\n;a ; b;\n\n; 1,5 ;2000;;\n;;\n",
    ],
)
def test_one_table_as_spreadsheets_save_it(tmp_path, text):
    assert numbers(tmp_path, text) == [[1.5, 2000]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a;b\n1,5;2.000", "row 2: '2.000' is ambiguous"),
        ("a;b\n1;2.000", "ambiguous"),
        ('a,b\n1.5,"2,000"', "ambiguous"),
        ("a,b\n\n1,5,2,5", "row 3: has more cells.*semicolons"),
        ("a,b\n1,nan", "finite"),
        ("\n,,\n", "is empty"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        numbers(tmp_path, text)
