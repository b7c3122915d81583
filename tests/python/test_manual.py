"""Runs the code in the README and the manual, page by page, as a reader would."""

import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest
import yaml

import mmc
from mmc.cli import main

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
FENCE = re.compile(r"^( *)```(\w+)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
INCLUDE = re.compile(r'^--8<-- "([^":]+)(:[^"]*)?"$', re.MULTILINE)
# Other pages' commands need compilers, MPI or the reader's own files, and have their own tests.
PAGES_WITH_COMMANDS = {"README.md", "index.md", "command-line.md", "plots.md"}


class Block(NamedTuple):
    language: str
    title: str | None
    code: str


def blocks(page):
    for _, language, options, code in FENCE.findall(page.read_text(encoding="utf-8")):
        title = re.search(r'title="([^"]+)"', options)
        yield Block(language, title and title[1], textwrap.dedent(code))


def pages_with(*languages):
    pages = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
    return [page for page in pages if any(block.language in languages for block in blocks(page))]


def save_yaml(block, folder):
    """Checks a YAML block, and saves it for the blocks after it."""
    included = INCLUDE.fullmatch(block.code.strip())
    source = DOCS / included[1] if included else None
    text = source.read_text(encoding="utf-8") if source else block.code
    content = yaml.safe_load(text)
    assert isinstance(content, dict | list)
    if block.title:
        (folder / block.title).write_text(text, encoding="utf-8")
    if isinstance(content, dict) and "potential" in content:
        model = mmc.Model(source) if source else mmc.Model.from_yaml(text)
        if not block.title:
            (folder / "model.yaml").write_text(model.text, encoding="utf-8")


@pytest.mark.parametrize("page", pages_with("python", "yaml", "sh"), ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    shutil.copytree(DOCS / "examples", tmp_path / "docs/examples")
    shutil.copy(DOCS / "examples/demo.yaml", tmp_path / "model.yaml")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        if block.language == "yaml":
            save_yaml(block, tmp_path)
        # An included program has a test of its own.
        elif block.language == "python" and not INCLUDE.search(block.code):
            exec(compile(block.code, f"a block of {page.name}", "exec"), namespace)
        elif block.language == "sh" and page.name in PAGES_WITH_COMMANDS:
            for line in re.findall(r"^mmc (.*)", block.code, re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0, line


def test_python_page_names_the_whole_interface():
    text = (DOCS / "python.md").read_text(encoding="utf-8")
    members = [*dir(mmc.Model), *dir(mmc.Solution), *set(mmc.__all__) - {"Builtin"}]
    public = [name for name in members if not name.startswith("_")]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", text)] == []


def test_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == mmc.__version__


def test_demo(tmp_path):
    figure = tmp_path / "demo.png"
    command = [sys.executable, DOCS / "examples/demo.py", figure]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    assert re.search(r"^A_s +2\.1e-09 ", printed, re.MULTILINE)
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_conventions_define_every_result():
    text = (DOCS / "conventions.md").read_text(encoding="utf-8")
    paths = ("model-file/annotated.yaml", "physics/delta_n.yaml")
    models = [mmc.Model(DOCS / "examples" / path) for path in paths]
    names = {name for model in models for name in (*model.observables, *model.spectra)}
    assert [name for name in names if f"`{name}`" not in text] == []
