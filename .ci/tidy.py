"""Runs clang-tidy on C++ sources: tidy.py BUILD_DIRECTORY JOBS FILE...

Most of clang-tidy's time goes on parsing the same headers again, so the sources of a folder are
first checked as one joined file. If that finds anything, even a clash between their private names,
each is checked alone, and only that verdict counts.
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TIDY = ("clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}")
INCLUDE = re.compile(r"^#include \S+$", re.MULTILINE)
# Highway's kernels include themselves, once for each instruction set.
MACROS = re.compile(r"^#\s*(define|if)", re.MULTILINE)

Flags = tuple[str, ...]


def read_flags(build: Path) -> dict[Path, Flags]:
    """The flags of each file of the build, whether it is compiled alone or in a unit.

    The precompiled header is left out, as it is GCC's.
    """
    flags: dict[Path, Flags] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        names = [entry["file"]]
        if Path(entry["file"]).parent.name == "Unity":
            names = re.findall(r'#include "(.+)"', Path(entry["file"]).read_text(encoding="utf-8"))
        options = tuple(
            word
            for word in words[1 : words.index("-o")]
            if word not in ("-include", "-Winvalid-pch") and "cmake_pch" not in word
        )
        flags |= {Path(name).resolve(): options for name in names}
    return flags


def joined(sources: Sequence[Path]) -> str:
    """The sources as one text, without the includes that repeat an earlier file's."""
    texts, seen = [], set[str]()
    for source in sources:
        text = source.read_text(encoding="utf-8")
        includes = INCLUDE.findall(text)
        for include in seen.intersection(includes):
            text = text.replace(include + "\n", "", 1)
        seen.update(includes)
        texts.append(text)
    return "".join(texts)


def findings(source: Path, flags: Flags) -> str:
    done = subprocess.run([*TIDY, source, "--", *flags], capture_output=True, text=True)
    return f"{done.stdout}{done.stderr}clang-tidy failed on {source}\n" if done.returncode else ""


def check(flags: Flags, sources: Sequence[Path]) -> str:
    if len(sources) > 1:
        with tempfile.TemporaryDirectory() as folder:
            whole = Path(folder, "joined.cpp")
            whole.write_text(joined(sources), encoding="utf-8")
            together = findings(whole, (*flags, f"-iquote{sources[0].parent}"))
        if not together:
            return ""
        cause = together.splitlines()[0].partition(" ")[2]
        print(f"Checking {sources[0].parent} file by file, after: {cause}", flush=True)
    return "".join(findings(source, flags) for source in sources)


def main(build: str, jobs: str, *names: str) -> int:
    flags = read_flags(Path(build))
    # The fuzzers and the forward solver are built elsewhere; the core's flags suit them.
    usual = flags[next((ROOT / "libmmc/support").glob("*.cpp"))]
    groups = defaultdict(list)
    for source in (Path(name).resolve() for name in names):
        alone = source not in flags or MACROS.search(source.read_text(encoding="utf-8"))
        groups[flags.get(source, usual), source if alone else source.parent].append(source)
    with ThreadPoolExecutor(int(jobs)) as pool:
        checks = [pool.submit(check, key[0], sources) for key, sources in groups.items()]
        report = "".join(future.result() for future in checks)
    print(report, end="")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
