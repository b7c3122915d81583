"""Installs from the wheel, the sdist and a git URL, in clean environments outside the checkout."""

import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs/examples"
CLEAN = dict.fromkeys(["PYTHONPATH", "VIRTUAL_ENV", "LD_LIBRARY_PATH"])


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    return tmp_path_factory.mktemp("packaging")


@pytest.fixture(scope="module")
def pip(shell, outside, build_folder):
    """Runs pip so that ccache sees the commands of the checkout's build, and reuses its work."""
    cache = (build_folder / "CMakeCache.txt").read_text()
    chosen = dict(re.findall(r"^(\w+):\w+=(.*)", cache, flags=re.MULTILINE))
    env = CLEAN | {
        "TMPDIR": outside,
        "SKBUILD_BUILD_DIR": "build",
        "CXX": chosen["CMAKE_CXX_COMPILER"],
        # pip's own copy of these headers has a new path each time.
        "SKBUILD_CMAKE_DEFINE": f"pybind11_DIR={chosen['pybind11_DIR']}",
        "CMAKE_CXX_COMPILER_LAUNCHER": "ccache",
        "CCACHE_BASEDIR": outside,
        "CCACHE_NOHASHDIR": "1",
    }
    return lambda *words: shell(sys.executable, "-m", "pip", *words, cwd=outside, env=env)


@pytest.fixture(scope="module")
def repository(shell, outside):
    """The working tree as one commit, so that changes are tested before they are committed."""
    copy = outside / "repository"
    listed = shell("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Test"]):
        shell("git", *command, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def sdist(shell, repository, outside):
    shell(sys.executable, "-m", "build", "--sdist", "-o", outside / "sdist", repository, env=CLEAN)
    (path,) = (outside / "sdist").iterdir()
    return path


@pytest.fixture(scope="module")
def install(shell, pip, outside):
    def into_new_environment(name, requirement):
        shell(sys.executable, "-m", "venv", "--without-pip", outside / name)
        pip("--python", outside / name / "bin/python", "install", "--no-compile", requirement)
        return outside / name

    return into_new_environment


@pytest.fixture(scope="module")
def from_wheel(shell, pip, install, repository, outside):
    pip("wheel", "--no-deps", "-w", outside / "built", repository)
    (built,) = (outside / "built").iterdir()
    shell(sys.executable, "-m", "auditwheel", "repair", "-w", outside / "repaired", built)
    (repaired,) = (outside / "repaired").iterdir()
    return install("from_wheel", repaired)


@pytest.fixture(scope="module")
def from_sdist(install, sdist):
    return install("from_sdist", sdist)


@pytest.fixture(scope="module")
def from_git(install, repository):
    return install("from_git", f"git+{repository.as_uri()}")


@pytest.fixture(params=["from_wheel", "from_sdist", "from_git"])
def environment(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def run(shell, tmp_path):
    shutil.copy(EXAMPLES / "fortran/power_law.yaml", tmp_path)
    return lambda *command: shell(*command, cwd=tmp_path, env=CLEAN)


def config(run, environment, *options):
    return shlex.split(run(environment / "bin/mmc", "config", *options))


def test_command_computes_a_spectrum(environment, run, check_power_law):
    output = run(environment / "bin/mmc", "run", "power_law.yaml", "--set", "slope=0.2", "--json")
    check_power_law("\n".join(f"{k} = {v}" for k, v in json.loads(output)["observables"].items()))


def test_c_and_fortran_link_with_mmc_config(environment, run, check_power_law):
    run("cc", EXAMPLES / "c/quick_start.c", *config(run, environment, "--cflags", "--libs"))
    check_power_law(run("./a.out"))
    source = config(run, environment, "--fortran-source")
    run(
        "gfortran",
        *source,
        EXAMPLES / "fortran/quick_start.f90",
        *config(run, environment, "--libs"),
    )
    check_power_law(run("./a.out"))


def test_wheel_serves_cmake_and_ctypes(from_wheel, run, check_power_law):
    paths = config(run, from_wheel, "--cmake-dir", "--library", "--fortran-dir")
    package, library, sources = map(Path, paths)
    run("cmake", "-S", EXAMPLES / "fortran", "-B", "build", f"-Dmmc_DIR={package}")
    run("cmake", "--build", "build")
    check_power_law(run("build/quick_start"))
    check_power_law(run(from_wheel / "bin/python", EXAMPLES / "ctypes/quick_start.py", library))
    assert (sources / "mmc_camb.f90").is_file()
    assert (sources / "cosmomc/mmc_cosmomc.f90").is_file()


def test_wheel_needs_only_the_compilers_libraries(from_wheel, run):
    (package,) = from_wheel.glob("lib/*/site-packages/mmc")
    (extension,) = package.glob("*.so")
    needed = dict(re.findall(r"(\S+) => (\S+)", run("ldd", extension)))
    external = {name for name, path in needed.items() if not Path(path).is_relative_to(from_wheel)}
    assert "libmmc.so.1" in needed
    system = {"libc", "libm", "libstdc++", "libgcc_s", "libpthread", "libdl"}
    assert {name.split(".")[0] for name in external} <= system
