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
from validation import manual
from validation.manual import DOCS
from validation.paths import ROOT

FENCE = re.compile(
    r"^(?: *<!-- include: ([^\s:]+)\S* -->\n)?( *)```(\w+)([^\n]*)\n(.*?)^\2```$",
    re.MULTILINE | re.DOTALL,
)
# Other pages' commands need compilers, MPI or the reader's own files, and have their own tests.
PAGES_WITH_COMMANDS = {
    "README.md",
    "index.md",
    "small-scales.md",
    "tutorial.md",
    "command-line.md",
    "plots.md",
    "bispectrum.md",
    "reheating.md",
}


class Block(NamedTuple):
    language: str
    title: str | None
    code: str
    source: Path | None  # the file that it shows


def blocks(page):
    text = page.read_text(encoding="utf-8")
    for path, _, language, options, code in FENCE.findall(text):
        title = re.search(r'title="([^"]+)"', options)
        yield Block(
            language, title and title[1], textwrap.dedent(code), DOCS / path if path else None
        )


def pages_with(*languages):
    return [
        page
        for page in manual.pages()
        if any(block.language in languages for block in blocks(page))
    ]


def save_yaml(block, folder):
    """Checks a YAML block, and saves it for the blocks after it."""
    source = block.source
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
        elif block.language == "python" and not block.source:
            exec(compile(block.code, f"a block of {page.name}", "exec"), namespace)
        elif block.language == "sh" and page.name in PAGES_WITH_COMMANDS:
            for line in re.findall(r"^mmc (.*)", block.code, re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0, line


@pytest.mark.parametrize("page", manual.pages(), ids=lambda page: page.name)
def test_page_shows_its_files_as_they_are(page):
    text = page.read_text(encoding="utf-8")
    assert text == manual.refilled(text), f"run: python -m validation.manual {page}"
    assert "--8<--" not in text, "only a build would show what this includes"


def test_stale_includes_are_refilled(tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "DOCS", tmp_path)
    (tmp_path / "a.c").write_text("one\ntwo\nthree\n")
    (tmp_path / "b.md").write_text("| table |\n")
    page = "<!-- include: a.c:2-3 -->\n```c\n{}```\nprose\n<!-- include: b.md -->\n{}<!-- end -->\n"
    assert manual.refilled(page.format("old\n", "")) == page.format(
        "two\nthree\n", "\n| table |\n\n"
    )
    with pytest.raises(ValueError, match="put a line <!-- end -->"):
        manual.refilled("<!-- include: b.md -->\n" + page.format("", ""))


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


def test_manual_defines_every_result():
    text = "".join(page.read_text(encoding="utf-8") for page in manual.pages())
    paths = ("model-file/annotated.yaml", "physics/delta_n.yaml")
    models = [mmc.Model(DOCS / "examples" / path) for path in paths]
    names = {name for model in models for name in (*model.observables, *model.spectra)}
    assert [name for name in names if f"`{name}`" not in text] == []
