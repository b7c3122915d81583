"""The Fortran module, as installed."""

import re
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "docs/examples/fortran"
LEAKS = ["-fsanitize=leak"]
# As in the debugging builds of CAMB and CosmoMC.
TRAPS = ["-ffpe-trap=invalid,overflow,zero"]


@pytest.fixture(scope="module")
def source(pkg_config):
    (path,) = pkg_config("--variable=fortran_source", "mmc")
    return Path(path)


def test_source_compiles_cleanly_and_keeps_no_variables(source, shell, tmp_path):
    strict = ["-std=f2008", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    shell("gfortran", *strict, "-c", source, cwd=tmp_path)
    # Threads would share static data, such as gfortran makes for deferred-length results.
    assert not re.findall(r" [bB] (?!\S*__def_init)(\S+)", shell("nm", tmp_path / "mmc.o"))


def test_every_c_function_is_bound_and_tested(source, c_functions):
    assert set(c_functions) <= set(re.findall(r'bind\(c, name="(\w+)"\)', source.read_text()))
    programs = "".join(path.read_text() for path in HERE.glob("*.f90"))
    assert set(c_functions) <= set(re.findall(r"(mmc_\w+)\(", programs))


def test_constants_match_c(source, c_constants):
    found = re.findall(r"parameter :: (MMC_\w+) = (\d+)", source.read_text())
    assert {name: int(value) for name, value in found} == c_constants


@pytest.mark.parametrize("name", ["quick_start", "callback"])
def test_example(name, compile_program, shell, check_power_law):
    check_power_law(shell(compile_program(EXAMPLES / f"{name}.f90"), cwd=EXAMPLES))


def test_calls(compile_program, shell, pkg_config):
    program = compile_program(
        HERE / "checks.f90", HERE / "calls.f90", flags=["-fcheck=no-array-temps", *TRAPS]
    )
    assert shell(program).split() == pkg_config("--modversion", "mmc")


@pytest.mark.parametrize("name", ["copies", "openmp", "callbacks"])
def test_program_passes_in_silence(name, compile_program, shell):
    flags = ["-fopenmp", *LEAKS, *TRAPS]
    assert shell(compile_program(HERE / "checks.f90", HERE / f"{name}.f90", flags=flags)) == ""


def test_errors(compile_program):
    program = compile_program(HERE / "checks.f90", HERE / "errors.f90", flags=TRAPS)
    done = subprocess.run([program], capture_output=True, text=True, check=False)
    assert done.stdout == "before\n", done.stderr
    assert done.returncode != 0
    assert re.search(r"libmmc: .*sloop", done.stderr)
