"""Each example of the page on physics options, and of the gallery, runs from the command line."""

import json
import math
from pathlib import Path

import pytest

from mmc.cli import main

DOCS = Path(__file__).resolve().parents[3] / "docs"
MANUAL = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
EXAMPLES = sorted([*DOCS.glob("examples/physics/*.yaml"), *DOCS.glob("examples/gallery/*.yaml")])


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda p: p.stem)
def test_example(path, capsys):
    assert main(["run", str(path), "--json"]) == 0
    observables = json.loads(capsys.readouterr().out)["observables"]
    assert 0 < observables.get("A_s", observables.get("dN_A_s")) < math.inf
    assert f"examples/{path.parent.name}/{path.name}" in MANUAL
