"""The shared library exports the C API alone, and keeps all that the baseline records."""

import re
from pathlib import Path

import pytest

BASELINE = Path(__file__).parents[2] / "capi/abi"


@pytest.fixture(scope="module")
def current(shell, library, tmp_path_factory):
    folder = tmp_path_factory.mktemp("abi")
    shell(BASELINE / "describe.sh", library, folder)
    return folder


def test_exports_only_the_api(shell, library, c_functions):
    exported = set(shell("nm", "-D", "--defined-only", "--format=just-symbols", library).split())
    assert {s for s in exported if not s.startswith("mmc_fortran_")} == set(c_functions)


def test_has_a_versioned_name(shell, library):
    assert re.search(r"SONAME +libmmc\.so\.1\n", shell("objdump", "-p", library))


def test_is_compatible_with_the_baseline(shell, current, c_functions):
    # Without debugging information abidiff would compare names only.
    described = re.findall(r"<function-decl name='(\w+)'", (current / "libmmc.abi").read_text())
    assert set(c_functions) <= set(described)
    shell("abidiff", "--no-added-syms", BASELINE / "libmmc.abi", current / "libmmc.abi")
    kept, recorded = ((f / "constants.txt").read_text().splitlines() for f in (current, BASELINE))
    assert set(recorded) <= set(kept)


def test_baseline_holds_no_private_type():
    assert "<data-member" not in (BASELINE / "libmmc.abi").read_text()


def test_baseline_records_every_addition(c_functions, c_constants):
    recorded = (BASELINE / "libmmc.abi").read_text() + (BASELINE / "constants.txt").read_text()
    missing = {*c_functions, *c_constants} - set(re.findall(r"\w+", recorded))
    assert not missing, "run capi/abi/describe.sh build/capi/libmmc.so"
    assert not re.search(r"path='[^']*/", recorded)
