"""Files as people hold them give the numbers that they show, or name what is ambiguous."""

import csv
import io
from fractions import Fraction
from itertools import count, islice
from math import comb

import numpy as np
import pytest
from checks import assert_covers
from mpmath import log, mp, mpf

import mpmath_multistep as ms
from mpmath_multistep._input.reading import iterate, read_all, read_number, stated_radius

TEXTS = ["1.0", "-0.5", "0.25", "-0.125", "0.0625"]
VALUES = [float(x) for x in TEXTS]
COLUMN = "\n".join(TEXTS)
CATALAN = [comb(2 * n, n) // (n + 1) for n in range(30)]

FORMS = {
    "comments": f"# run 12\n% 3\n! 4\n// 5\n\\\\ 6\n(* 7 *)\n{COLUMN} # last\n# end\n",
    "comment inside": COLUMN.replace("\n", "\n# 1\n", 2),
    "heading": f"Im\n{COLUMN}",
    "title": f'A report\n""\n\n"a(n)"\n\n{COLUMN}',
    "CR": COLUMN.replace("\n", "\r") + "\r",
    "CR CR LF": COLUMN.replace("\n", "\r\r\n"),
    "commas at the ends": COLUMN.replace("\n", ",\n") + ",\n,\n",
    "semicolons at the ends": "term;\n" + COLUMN.replace("\n", ";\r\n"),
    "remarks": "term,note\n" + COLUMN.replace("\n", ",checked\n"),
    "fenced": f"```\n{COLUMN}\n```",
    "Python": repr(VALUES),
    "Python's tuple": repr(tuple(VALUES)),
    "Python's texts": repr(TEXTS),
    "Python's fractions": repr([*map(Fraction, TEXTS)]),
    "Python's mpf": repr([*map(mpf, TEXTS)]),
    "NumPy": str(np.array(VALUES)),
    "NumPy's repr": repr(np.array(VALUES)),
    "NumPy's scalars": repr(list(np.array(VALUES))),
    "JSON": "[\n  " + ",\n  ".join(TEXTS) + "\n]\n",
    "PARI": "%1 = [1, -1/2, 1/4, -1/8, 6.25 E-2]~\n",
    "Mathematica": "{1, -1/2, 0.2\\\n5`20., \n -1.25*^-1,\n 0.0625}",
    "Mathematica's notebook": "{1, -(1/2), 1/4, -(1/8), 1/16}",
    "comments after numbers": "#5%\n1 % 1st\n-0.5 // 1\n1/4// a\n-0.125 # 3!\n0.0625 (*6%*)",
    "row": ", ".join(TEXTS),
    "row with spaces": "  ".join(TEXTS) + "\n\n",
    "b-file": "# A1\n\n" + "".join(f"{n} {x}\n" for n, x in enumerate(TEXTS, 3)) + "\n",
    "indexed CSV": "n,a\n" + "".join(f"{n},{x}\n" for n, x in enumerate(TEXTS)),
    "tabs": "".join(f"{n}\t{x}\n" for n, x in enumerate(TEXTS, -1)),
}


def read(source, name="terms"):
    return read_all(mp, iterate(name, source), name)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_forms_of_a_file(form, encoding, tmp_path):
    path = tmp_path / "terms.txt"
    path.write_bytes(FORMS[form].encode(encoding))
    assert read(path) == read(io.StringIO(FORMS[form])) == VALUES
    with open(path, "rb") as binary, open(path, encoding="utf-8") as text:
        assert read(binary) == VALUES
        if form != "CR CR LF":  # Python has made two line ends of each
            assert read(text) == VALUES


def test_other_ways_to_hold_a_file(tmp_path):
    assert read(io.BytesIO(f"\ufeff{COLUMN}".encode("utf-16-be"))) == VALUES
    assert read(io.BytesIO(f"# Padé\n{COLUMN}".encode("cp1252"))) == VALUES
    assert read(io.StringIO(FORMS["b-file"]).readlines()) == VALUES
    assert read(csv.reader(io.StringIO(FORMS["semicolons at the ends"]), delimiter=";")) == VALUES
    assert read(repr(VALUES)) == VALUES
    (path := tmp_path / "long.txt").write_text("".join(f"{(-1) ** k}/{k + 1}\n" for k in range(50)))
    result = ms.sum_series(path)
    assert (result.terms, result.value) == (50, log(2))


def test_an_endless_stream_is_read_lazily():
    class Stream:
        readline = None

        def __iter__(self):
            return (f"{n} {n * n}\n".encode() for n in count())

    assert list(islice(iterate("terms", Stream()), 3)) == ["0", "1", "4"]


def b_file(start):
    return io.StringIO("".join(f"{n} {a}\n" for n, a in enumerate(CATALAN, start)))


@pytest.mark.parametrize("start", [0, 1, 3])
def test_the_n_of_a_b_file_is_the_power(start):
    assert read(b_file(start), "coeffs") == [0] * start + CATALAN
    assert read(b_file(start)) == CATALAN
    result = ms.continue_series(b_file(start), -2)
    assert_covers(result, lambda: mpf(-2) ** start / 2)
    assert result.digits >= 4


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("-1 1\n0 744\n1 196884", "n is the power"),
        ("0 1\n1 1\n2 2\n3 5\n4 14\n6 132", "line 6 .* n = 5"),
        ("4 1.5\n6 1.25\n8 1.125", "several columns"),
        ("0 1 2\n1 3 4", "several columns"),
        ("0,5\n1,5\n2,25", "decimal comma"),
        ("1,234.5\n2,345.5\n3,456.5", "thousands"),
        (f"O.5\n{COLUMN}", "line 1 .* heading"),
        (f"value\n-\n{COLUMN}", "line 2 .* heading"),
        (f"#N/A\n{COLUMN}", "heading"),
        (f"NaN\n{COLUMN}", "NaN"),
        (f"{COLUMN}\nIm\n1", "line 6"),
        (f"{COLUMN}\n5%", "line 6"),
        ("0 50%\n1 25%\n2 12.5%", "line 1 .* '%'"),
        ("50 %\n25 %\n12.5 %", "line 1"),
        ("0 1\n1 1\n2 1/2!\n3 1/3!", "line 3 .* '!'"),
        ("1//1\n-1//2\n1//3", "line 1"),
        ("1 % 1\n(-1) % 2\n1 % 3", "line 1"),
        ("1,note\n\n2,note\n3,note", "blank"),
        ("[1, 2, 3", "one list"),
        ("[[1, 2], [3, 4]]", "one list"),
        ("[1, 2]\n[3, 4]", "one list"),
        ("[1, 2, ..., 9]", "not a number"),
        ("[1,, 2]", "blank"),
        ("# nothing\nvalue", "empty"),
    ],
)
def test_what_is_refused(text, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        ms.continue_series(io.StringIO(text), 0.1)


def test_a_file_of_several_columns_takes_an_axis():
    text = "a;b\n" + "".join(f"1/{2**k};1/{3**k}\n" for k in range(9))
    assert ms.sum_series(io.StringIO(text), axis=0).value == [2, 1.5]


@pytest.mark.parametrize(
    ("text", "value", "radius"),
    [
        ("39.815(9)", "39.815", 0.009),
        ("-1.25(12)e-3", "-0.00125", 0.00012),
        ("39.8(1.2)", "39.8", 1.2),
        ("1234(56)", "1234", 56),
        ("39.815 ± 0.009", "39.815", 0.009),
        ("2+/-1e-3", "2", 0.001),
    ],
)
def test_uncertainties(text, value, radius):
    assert read_number(mp, text, "x") == mpf(value)
    assert 2 ** stated_radius(text)[1] == pytest.approx(radius)


def test_the_error_allows_for_a_stated_uncertainty():
    members = [f"{2 + 0.5**n + 8e-6 * (-1) ** (n // 3):.9f}(9000)" for n in range(12)]
    result = ms.extrapolate(members)
    assert_covers(result, lambda: 2)
    assert 9e-6 < result.error < 1e-2


def test_a_first_term_that_became_a_label():
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(COLUMN))
    with pytest.raises(ValueError, match=r"first term.*header=None"):
        ms.sum_series(frame)
    with pytest.warns(UserWarning, match="first term"):
        ms.sum_series(frame.iloc[:, 0])
    assert read(pandas.read_csv(io.StringIO(COLUMN), header=None)) == VALUES


def test_a_b_file_goes_straight_into_singularities(tmp_path):
    (path := tmp_path / "b000108.txt").write_text("# Catalan numbers\n" + b_file(1).read())
    nearest = ms.singularities(path)[0]
    assert (nearest.point.value, nearest.exponent.value) == (0.25, 0.5)


COMPLEX = [1, 0.5 + 0.25j, -2j, 1.5 - 0.125j]


@pytest.mark.parametrize(
    "text",
    [
        str(np.array(COMPLEX)),
        repr(np.array(COMPLEX)),
        repr(np.array(COMPLEX, dtype=np.complex64)),
        repr([*map(mp.mpc, COMPLEX)]),
        "[1, 1/2 + I/4, -2*I, 3/2 - I/8]",
        "[1, 1/2 +\n 1/4*I, -\n2*I, 3/\n2\n - I/8]",
    ],
)
def test_printed_complex_numbers(text):
    assert read(io.StringIO(text)) == COMPLEX


def test_a_printed_array_with_its_type():
    assert read(io.StringIO(repr(np.array(VALUES, dtype=np.float32)))) == VALUES


@pytest.mark.parametrize("text", ["[1,2;3,4]", "[1, 2;\n 3, 4]"])
def test_a_printed_matrix_is_not_flattened(text):
    with pytest.raises(TypeError, match="matrix"):
        read(io.StringIO(text))
