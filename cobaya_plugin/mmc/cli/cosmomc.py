"""Copy libmmc's Fortran files and examples into a CosmoMC tree, and make it use them."""

import argparse
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import mmc
from mmc._files import write_files
from mmc.cli.config import _prefix, _words

_SOURCES = ("mmc.f90", "mmc_camb.f90", "cosmomc/mmc_chain.f90", "cosmomc/mmc_cosmomc.f90")
_EXAMPLE_SUFFIXES = (".ini", ".yaml", ".paramnames")


class _Edit(NamedTuple):
    """Replaces the one match of `place` in a file, unless `done` is already found there."""

    file: str
    what: str
    done: str
    place: str
    replacement: str


_EDITS = (
    # CosmoMC's 50 theory parameters, less its 16 slow ones.
    _Edit(
        "CosmologyTypes.f90",
        "the value of max_inipower_params",
        r"max_inipower_params *= *(3[4-9]|[4-9]\d|\d{3})",
        r"(max_inipower_params *= *)\d+",
        r"\g<1>34",
    ),
    _Edit(
        "CosmologyConfig.f90",
        "the module CosmologyConfig",
        r"^ *use +mmc_cosmomc",
        r"^( *)module +CosmologyConfig *(\r?\n)",
        r"\g<0>\1use mmc_cosmomc\2",
    ),
    _Edit(
        "CosmologyConfig.f90",
        "the branch that chooses the calculator CAMB",
        r"mmc_calculator *::",
        r"^( *)(if *\( *CalcName *== *'CAMB'.*?)(\r?\n)",
        r"\1if (mmc_is_chosen(Ini)) then\3\1    allocate(mmc_calculator::this%Calculator)\3"
        r"\1else \2\3",
    ),
    _Edit(
        "CosmologyConfig.f90",
        "the first branch on a parameterization's nametag",
        r"mmc_parameteriz",
        r"^( *)(if *\( *nametag *==.*?)(\r?\n)",
        r"\1if (mmc_parameterizes(this, nametag, Ini, Names)) then\3\1    return\3\1else \2\3",
    ),
    # After OBJFILES is complete and the default target is set, but before the rule that links.
    _Edit(
        "Makefile",
        "the target `directories`",
        r"^include mmc\.mk|mmc_cosmomc\.o",
        r"^directories *:.*?(\r?\n)",
        r"include mmc.mk\1\1\g<0>",
    ),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="CosmoMC's top folder, which holds `source`")


def _unrecognised(folder: Path, why: str) -> mmc.InputError:
    return mmc.InputError(
        f"{folder} is not a CosmoMC tree that this command knows: {why}. Nothing was changed. "
        "Give the top folder of CosmoMC from 2019 or later, or make the edits by hand as the "
        "manual's page on CosmoMC describes"
    )


def _edited_sources(folder: Path) -> dict[Path, bytes]:
    texts: dict[Path, str] = {}
    for edit in _EDITS:
        path = folder / "source" / edit.file
        if not path.is_file():
            raise _unrecognised(folder, f"it has no source/{edit.file}")
        # Latin-1 gives every byte back as it was.
        text = texts.setdefault(path, path.read_bytes().decode("latin-1"))
        flags = re.IGNORECASE | re.MULTILINE
        if not re.search(edit.done, text, flags):
            texts[path], count = re.subn(edit.place, edit.replacement, text, flags=flags)
            if count != 1:
                why = f"source/{edit.file} has {edit.what} {count} times, not once"
                raise _unrecognised(folder, why)
    # Before CAMB 1.0, its sources were not in a folder of their own, and P(k) was not a class.
    if b"camb/fortran" not in texts[folder / "source" / "Makefile"].encode("latin-1"):
        raise _unrecognised(folder, "it is built on a CAMB older than 1.0")
    return {path: text.encode("latin-1") for path, text in texts.items()}


def _our_files(folder: Path) -> dict[Path, bytes]:
    """The sources, which are replaced, and the examples that the tree lacks."""
    words = _words(_prefix())
    ours = Path(words["fortran-dir"][0])
    files = {folder / "source" / Path(name).name: (ours / name).read_bytes() for name in _SOURCES}
    flags = shlex.join(words["libs"]).replace("$", "$$").replace("#", r"\#")
    rules = (ours / "cosmomc" / "mmc.mk").read_text().replace("@MMC_LIBS@", flags)
    files[folder / "source" / "mmc.mk"] = rules.encode(errors="surrogateescape")
    for example in sorted((ours / "cosmomc").iterdir()):
        if example.suffix in _EXAMPLE_SUFFIXES and not (folder / example.name).exists():
            files[folder / example.name] = example.read_bytes()
    return files


def run(args: argparse.Namespace) -> int:
    folder: Path = args.folder
    wanted = _edited_sources(folder) | _our_files(folder)
    # A file that is left alone keeps its date, so that make does not compile it again.
    changed = {
        path: data
        for path, data in wanted.items()
        if not path.is_file() or path.read_bytes() != data
    }
    verbs = {path: "updated" if path.exists() else "added" for path in changed}
    write_files(changed)
    for path, verb in verbs.items():
        print(f"{verb} {path.relative_to(folder)}")
    if changed:
        print(f"Now run `make` in {folder}, and then `./cosmomc mmc_first_run.ini`.")
    else:
        print(f"{folder} is up to date.")
    return 0
