"""C programs, the manual's among them, compiled against the moved install."""

import re
import shutil
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
# The sanitizer's runtime also finds memory that the library leaks.
LEAKS = ["-fsanitize=leak"]


@pytest.mark.parametrize("name", ["quick_start", "callback"])
def test_example(name, compile_program, shell, check_power_law):
    check_power_law(shell(compile_program(f"docs/examples/c/{name}.c", flags=LEAKS)))


@pytest.mark.parametrize(("page", "folder"), [("c.md", "c"), ("fortran.md", "fortran")])
def test_the_manuals_commands_build_its_examples(page, folder, shell, check_power_law, tmp_path):
    shutil.copytree(EXAMPLES / folder, tmp_path, dirs_exist_ok=True)
    text = (EXAMPLES.parent / page).read_text(encoding="utf-8")
    commands = re.findall(r"^((?:cc|gfortran) .* -o (\w+))$", text, re.MULTILINE)
    assert {program for _, program in commands} == {"quick_start", "callback"}
    for command, program in commands:
        shell(
            "bash", "-c", f'mmc() {{ "$0" -m mmc "$@"; }}; {command}', sys.executable, cwd=tmp_path
        )
        check_power_law(shell(tmp_path / program, cwd=tmp_path))


def test_ctypes_example(shell, library, check_power_law):
    check_power_law(shell(sys.executable, EXAMPLES / "ctypes/quick_start.py", library))


@pytest.mark.parametrize("name", ["threads", "callbacks"])
def test_program_passes_in_silence(name, compile_program, shell):
    assert shell(compile_program(f"tests/c/{name}.c", flags=["-pthread", *LEAKS])) == ""


@pytest.mark.parametrize("host", ["C", "C++"])
def test_decimal_comma(host, compile_program, shell, tmp_path):
    shell("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE")
    flags = []
    if host == "C++":
        # C++ streams follow a global locale of their own, which setlocale leaves alone.
        source = '#include <locale>\nauto previous = std::locale::global(std::locale(""));\n'
        (tmp_path / "global.cpp").write_text(source)
        shell("c++", "-c", "global.cpp", cwd=tmp_path)
        flags = [tmp_path / "global.o", "-lstdc++"]
    program = compile_program("tests/c/locale.c", flags=flags)
    assert shell(program, env={"LOCPATH": tmp_path, "LC_ALL": "de_DE"}) == ""
