"""Every release must open the ensembles that earlier ones wrote. Never make format_1/ again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import mmc
import mmc.ensemble

STORED = Path(__file__).parent / "format_1" / "draws.csv"


def test_the_rows_and_the_record_open():
    record, columns = mmc.ensemble.describe(STORED), mmc.ensemble.read(STORED)
    assert (record["format_version"], record["version"], record["seed"]) == (1, "0.1.0", 1)
    assert record["summary"]["accepted"] == len(columns["draw"]) == 6
    assert set(record["inputs"] + record["results"]) < set(columns)
    assert mmc.ensemble.to_getdist(STORED).numrows == 6


def test_the_stored_model_and_seed_give_the_stored_draws():
    record, columns = mmc.ensemble.describe(STORED), mmc.ensemble.read(STORED)
    model = mmc.Model.from_yaml(record["model"], tolerance=record["tolerance"])
    model.set(**record["numbers"])
    draws = [model.draw(record["seed"], int(index)) for index in columns["draw"]]
    for name in record["inputs"]:
        # Mathematical libraries may round differently.
        np.testing.assert_allclose([draw.get(name) for draw in draws], columns[name], rtol=1e-12)


def test_mmc_plot_draws_it(mmc_command, tmp_path):
    mmc_command("plot", STORED, "-o", "draws.png")
    assert (tmp_path / "draws.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("record", "cause"),
    [({"format_version": 2}, "newer libmmc"), ({"format_version": 1}, "lacks"), ([], "not the")],
)
def test_a_record_that_cannot_be_read_says_why(tmp_path, record, cause):
    copy = shutil.copy(STORED, tmp_path)
    Path(f"{copy}.json").write_text(json.dumps(record))
    with pytest.raises(mmc.InputError, match=cause):
        mmc.ensemble.describe(copy)


def test_a_later_release_resumes_it_and_records_both(tmp_path, monkeypatch):
    shutil.copytree(STORED.parent, tmp_path, dirs_exist_ok=True)
    copy, record = tmp_path / STORED.name, mmc.ensemble.describe(STORED)
    model = mmc.Model.from_yaml(record["model"], tolerance=record["tolerance"])
    model.set(**record["numbers"])
    options = {key: record[key] for key in ("results", "crossing", "keep_rejected")}
    monkeypatch.setattr("mmc.ensemble._store.__version__", "9.0.0")
    for count in (7, 8):
        mmc.sample(model, count, copy, resume=True, **options)
    assert copy.read_bytes().startswith(STORED.read_bytes())
    assert len(mmc.ensemble.read(copy)["draw"]) == 8
    first_new = len(STORED.read_text().splitlines()) - 1  # the file keeps its rejected draws
    resumed = mmc.ensemble.describe(copy)
    assert resumed["version"] == "0.1.0"
    assert resumed["later_versions"] == [{"version": "9.0.0", "from_draw": first_new}]
