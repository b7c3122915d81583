"""An ensemble reads after other programs have saved it again."""

import numpy as np
import pandas as pd
import pytest

import mmc

pytestmark = pytest.mark.filterwarnings("error")

TEXT = """\
draw,status,n_s,r,n_iso
0,ok,0.96,1e-05,nan
1,no_inflation,nan,nan,nan
2,ok,0.95,0.12,-0.5
"""
ROWS = {"draw": [0, 2], "n_s": [0.96, 0.95], "r": [1e-5, 0.12], "n_iso": [np.nan, -0.5]}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "draws.csv").write_text(TEXT)
    return tmp_path / "draws.csv"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False, "quoting": 1},
        {"sep": ";", "decimal": ",", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"sep": "\t", "encoding": "utf-16", "na_rep": "#N/A"},
        {"decimal": ",", "lineterminator": "\r"},
        {"columns": ["n_iso", "r", "n_s", "status", "draw"]},
    ],
    ids=str,
)
def test_pandas_saves_it_again(path, options):
    pd.read_csv(path).to_csv(path)
    pd.read_csv(path).assign(remark="é").to_csv(path, **options)
    np.testing.assert_equal(mmc.ensemble.read(path), ROWS)


@pytest.mark.parametrize(
    "text",
    [
        TEXT.rstrip(),
        "sep=,\nMy draws,,,,\n\n" + TEXT + ",,,,\n",
        TEXT.replace(",", ", ").replace("-0.5", "−0.5"),
        TEXT.replace("\n", ",\n"),
        TEXT.upper(),
    ],
)
def test_a_spreadsheet_saves_it_again(path, text):
    path.write_text(text, encoding="utf-8")
    np.testing.assert_equal(mmc.ensemble.read(path), ROWS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.95", "#DIV/0!", "line 4: '#DIV/0!' under n_s"),
        ("0.96,", "", "line 2 has 4 cells under 5"),
        ("0.96", "0,96", "line 2 has 6 cells under 5"),
        ("n_iso", "r", "two columns are named 'r'"),
        ("2,ok", "2,ok?", "row 3 has the status"),
        ("2,ok", ",ok", "whole number"),
        ("draw", "number", "names a column 'draw'"),
    ],
)
def test_what_is_unclear_is_named(path, old, new, message):
    path.write_text(TEXT.replace(old, new))
    with pytest.raises(mmc.InputError, match=message):
        mmc.ensemble.read(path)


@pytest.mark.parametrize("lost", [5, 45])  # within the last number, and whole cells
def test_a_cut_row_is_left_out_with_a_warning(model_file, tmp_path, lost):
    path = tmp_path / "out.csv"
    mmc.sample(model_file, 3, path, seed=1)
    whole, data = mmc.ensemble.read(path), path.read_bytes()
    path.write_bytes(data[:-1])
    np.testing.assert_equal(mmc.ensemble.read(path), whole)
    path.write_bytes(data[:-lost])
    with pytest.warns(UserWarning, match="last row"):
        np.testing.assert_equal(mmc.ensemble.read(path), {k: v[:2] for k, v in whole.items()})
