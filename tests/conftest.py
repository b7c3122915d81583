"""Fixtures for the tests that compile programs against an installed libmmc."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
STRICT = {
    ".c": ["cc", "-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror"],
    ".f90": ["gfortran", "-std=f2008", "-Wall", "-Werror", "-fcheck=all"],
}


@pytest.fixture(scope="session")
def shell():
    """Runs a command, which must succeed, and returns what it printed."""

    def run(*command, cwd=None, env=None):
        command = [str(word) for word in command]
        environment = {k: str(v) for k, v in (os.environ | (env or {})).items() if v is not None}
        done = subprocess.run(
            command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, f"{shlex.join(command)}\n{done.stdout}\n{done.stderr}"
        return done.stdout

    return run


@pytest.fixture(scope="session")
def build_folder():
    return ROOT / os.environ.get("MMC_BUILD_DIR", "build")


@pytest.fixture(scope="session")
def prefix(shell, build_folder, tmp_path_factory):
    """An install that has been moved since it was made."""
    folder = tmp_path_factory.mktemp("install")
    shell("cmake", "--install", build_folder, "--prefix", folder / "original")
    return (folder / "original").rename(folder / "moved")


@pytest.fixture(scope="session")
def library(prefix):
    (path,) = prefix.glob("lib*/libmmc.so")
    return path


@pytest.fixture(scope="session")
def pkg_config(shell, library):
    def flags(*arguments):
        env = {"PKG_CONFIG_PATH": library.parent / "pkgconfig"}
        return shlex.split(shell("pkg-config", *arguments, env=env))

    return flags


@pytest.fixture(scope="session")
def compile_program(shell, pkg_config, library, tmp_path_factory):
    """Compiles C or Fortran sources, named from the repository's root, with pkg-config's flags."""

    def build(*sources, flags=()):
        folder = tmp_path_factory.mktemp("program")
        suffix = Path(sources[0]).suffix
        found = pkg_config("--cflags", "--libs", "mmc" if suffix == ".c" else "mmc-fortran")
        link = [*found, f"-Wl,-rpath,{library.parent}", "-lm", "-o", "program"]
        shell(*STRICT[suffix], *(ROOT / s for s in sources), *flags, *link, cwd=folder)
        return folder / "program"

    return build


@pytest.fixture(scope="session")
def c_header():
    return (ROOT / "capi/include/mmc.h").read_text()


@pytest.fixture(scope="session")
def c_functions(c_header):
    """Each function of mmc.h, by name: its return type, and the type of each argument by name."""
    code = re.sub(r"/\*.*?\*/", "", c_header, flags=re.DOTALL)
    found = re.findall(r"^MMC_API (.+?) (mmc_\w+)\(([^)]*)\);", code, flags=re.MULTILINE)
    assert len(found) == len(re.findall(r"^MMC_API", code, flags=re.MULTILINE))
    return {
        name: (result, {n: t for t, n in re.findall(r"\s*([^,]+) (\w+)(?:,|$)", arguments)})
        for result, name, arguments in found
    }


@pytest.fixture(scope="session")
def c_constants(c_header):
    return {name: int(value) for name, value in re.findall(r"(MMC_\w+) = (\d+)", c_header)}


@pytest.fixture(scope="session")
def check_power_law():
    """Checks the `n_s = ...` and `r = ...` that an example prints for V = V0 exp(-0.2 phi)."""
    epsilon = 0.2**2 / 2

    def check(output):
        printed = {n: float(v) for n, v in re.findall(r"^ *(n_s|r) = *(\S+)", output, re.MULTILINE)}
        # Power-law inflation is solved exactly. Results are promised to 1e-4.
        exact = {"n_s": 1 - 2 * epsilon / (1 - epsilon), "r": 16 * epsilon}
        assert printed == pytest.approx(exact, rel=1e-4)

    return check
