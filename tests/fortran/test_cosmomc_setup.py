"""`mmc cosmomc`, on a tree that has only the names that it looks for. CosmoMC is not on PyPI."""

import math
import re
from pathlib import Path

import pytest

import mmc
from mmc.cli import main

SKELETON = {
    "CosmologyTypes.f90": "! caf\xe9\ninteger, parameter :: max_inipower_params = 10\n",
    "CosmologyConfig.f90": (
        "module CosmologyConfig\n"
        "  if (CalcName == 'CAMB') then\n  end if\n"
        "  if (nametag == 'one') then\n  else if (nametag == 'two') then\n  end if\n"
        "end module CosmologyConfig\n"
    ),
    "Makefile": (
        "OUTPUT_DIR = out\nOBJFILES = own.o\nLINKFLAGS = -L../camb/fortran\n"
        "first:\n\t@echo $(OBJFILES) $(LINKFLAGS)\ndirectories:\n"
    ),
}


def make_tree(folder, files):
    (folder / "source").mkdir()
    for name, text in files.items():
        (folder / "source" / name).write_bytes(text.encode("latin-1"))


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def set_up(folder):
    return main(["cosmomc", str(folder)])


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_edits_keep_every_other_byte(newline, tmp_path):
    make_tree(tmp_path, {name: text.replace("\n", newline) for name, text in SKELETON.items()})
    assert set_up(tmp_path) == 0
    edited = {
        name: (tmp_path / "source" / name).read_bytes().decode("latin-1") for name in SKELETON
    }
    assert all(set(re.findall("\r?\n", text)) == {newline} for text in edited.values())
    types, config, _ = (text.replace(newline, "\n") for text in edited.values())
    assert types == SKELETON["CosmologyTypes.f90"].replace("10", "34")
    assert config.startswith("module CosmologyConfig\nuse mmc_cosmomc\n  if (mmc_is_chosen(Ini))")
    assert "  else if (CalcName == 'CAMB') then" in config
    assert "return\n  else if (nametag == 'one') then" in config


def test_make_gains_our_objects_and_keeps_its_default_target(tmp_path, shell):
    make_tree(tmp_path, SKELETON)
    set_up(tmp_path)
    words = shell("make", "-s", cwd=tmp_path / "source").split()
    objects = [Path(word).stem for word in words if word.startswith("out/")]
    assert objects == ["mmc", "mmc_camb", "mmc_chain", "mmc_cosmomc"]
    assert all((tmp_path / "source" / f"{name}.f90").is_file() for name in objects)
    assert list(Path(words[-3].removeprefix("-L")).glob("libmmc.*"))


def test_repeating_it_touches_nothing_and_spares_edited_examples(tmp_path, capsys):
    make_tree(tmp_path, SKELETON)
    set_up(tmp_path)
    (tmp_path / "two_field.ini").write_text("mine")
    before = contents(tmp_path)
    assert set_up(tmp_path) == 0
    assert contents(tmp_path) == before
    assert "is up to date" in capsys.readouterr().out
    ours = tmp_path / "source" / "mmc_chain.f90"
    ours.write_text("! of an earlier release")
    set_up(tmp_path)
    assert ours.read_bytes() == before[ours][0]


@pytest.mark.parametrize(
    ("name", "old", "new", "why"),
    [
        ("Makefile", None, None, "no source/Makefile"),
        ("Makefile", "camb/fortran", "camb", "older than 1.0"),
        ("Makefile", "directories", "folders", "`directories` 0 times"),
        ("CosmologyConfig.f90", "else if (nametag", "if (nametag", "nametag 2 times"),
    ],
)
def test_unknown_tree_is_left_as_it_was(name, old, new, why, tmp_path, capsys):
    files = dict(SKELETON)
    text = files.pop(name)
    make_tree(tmp_path, files | ({name: text.replace(old, new)} if old else {}))
    before = contents(tmp_path)
    assert set_up(tmp_path) == mmc.InputError.status
    assert why in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_power_law_check_has_the_models_own_numbers(tmp_path):
    make_tree(tmp_path, SKELETON)
    set_up(tmp_path)
    stock = dict(
        re.findall(r"param\[(\w+)\] = (\S+)", (tmp_path / "mmc_check_stock.ini").read_text())
    )
    solution = mmc.Model(tmp_path / "mmc_check.yaml").solve()
    assert float(stock["ns"]) == pytest.approx(solution["n_s"], abs=1e-5)  # the tolerance
    assert math.exp(float(stock["logA"])) == pytest.approx(1e10 * solution["A_s"], rel=1e-5)
