"""mmc.h is portable, and all of it is documented."""

import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("standard", ["c89", "c11", "c++98", "c++20"])
def test_compiles_cleanly(standard, shell, prefix):
    compiler = ["c++", "-xc++"] if "++" in standard else ["cc", "-xc", "-Wstrict-prototypes"]
    strict = [f"-std={standard}", "-Wall", "-Wextra", "-pedantic-errors", "-Werror"]
    assert shell(*compiler, *strict, "-fsyntax-only", prefix / "include/mmc.h") == ""


def test_links_from_cpp(shell, pkg_config, library, tmp_path):
    source = "#include <mmc.h>\n#include <cstdio>\nint main() { std::puts(mmc_version()); }\n"
    (tmp_path / "main.cpp").write_text(source)
    flags = [*pkg_config("--cflags", "--libs", "mmc"), f"-Wl,-rpath,{library.parent}"]
    shell("c++", "main.cpp", *flags, cwd=tmp_path)
    assert shell(tmp_path / "a.out").split() == pkg_config("--modversion", "mmc")


def test_every_function_has_a_comment(c_header, c_functions):
    assert set(re.findall(r"\*/\nMMC_API .+? (mmc_\w+)\(", c_header)) == set(c_functions)


@pytest.mark.parametrize("page", ["c.md", "fortran.md"])
def test_every_function_is_in_the_manual(page, c_functions):
    assert set(c_functions) <= set(re.findall(r"`(mmc_\w+)", (DOCS / page).read_text()))


def test_every_constant_is_in_the_manual(c_constants):
    assert set(c_constants) <= set(re.findall(r"MMC_\w+", (DOCS / "c.md").read_text()))
