"""Print what a C or Fortran build needs to use the library inside this package."""

import argparse
import shlex
import sys
from pathlib import Path

import mmc

_OPTIONS = {
    "cflags": "the compiler flags that find mmc.h",
    "fortran-source": "the source of the Fortran module, to compile with your program",
    "fortran-dir": "the folder of all the Fortran sources, with those for CAMB and CosmoMC",
    "libs": "the linker flags, with a run path",
    "library": "the path of the shared library, for a foreign function interface",
    "cmake-dir": "the value of mmc_DIR for find_package(mmc)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name, text in _OPTIONS.items():
        parser.add_argument(f"--{name}", dest="items", action="append_const", const=name, help=text)


def _words(prefix: Path) -> dict[str, list[str]]:
    lib, fortran = prefix / "lib", prefix / "share" / "mmc" / "fortran"
    library = "libmmc.1.dylib" if sys.platform == "darwin" else "libmmc.so.1"
    return {
        "cflags": [f"-I{prefix / 'include'}"],
        "fortran-source": [str(fortran / "mmc.f90")],
        "fortran-dir": [str(fortran)],
        "libs": [f"-L{lib}", f"-Wl,-rpath,{lib}", "-lmmc"],
        "library": [str(lib / library)],
        "cmake-dir": [str(lib / "cmake" / "mmc")],
    }


def _prefix() -> Path:
    # An editable install keeps its compiled files apart from its Python sources.
    for folder in mmc.__path__:
        if Path(folder, "include", "mmc.h").is_file():
            return Path(folder).resolve()
    raise mmc.InputError("this copy of the package has no mmc.h: install it with pip")


def run(args: argparse.Namespace) -> int:
    if not args.items:
        raise mmc.InputError("give one or more of " + ", ".join(f"--{name}" for name in _OPTIONS))
    words = _words(_prefix())
    chosen = [word for item in args.items for word in words[item]]
    # A lone path is left bare for "$(...)". Several words are quoted where make needs it.
    is_path = len(chosen) == 1 and not chosen[0].startswith("-")
    print(chosen[0] if is_path else shlex.join(chosen))
    return 0
