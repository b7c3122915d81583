"""find_package(mmc) in an install that has been moved."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("language", ["c", "fortran"])
def test_find_package(language, shell, prefix, tmp_path, check_power_law):
    example = ROOT / "docs/examples" / language
    shell("cmake", "-S", example, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", tmp_path)
    check_power_law(shell(tmp_path / "quick_start", cwd=example))


def test_names_no_place_or_dependency_of_the_build(library):
    files = [*library.parent.glob("cmake/mmc/*"), *library.parent.glob("pkgconfig/*")]
    assert files
    for file in files:
        assert not re.search(f"{re.escape(str(ROOT))}|/original|GSL|yaml", file.read_text()), file
