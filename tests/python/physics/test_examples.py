"""Each example of the page on physics options runs from the command line."""

import json
import math
from pathlib import Path

import pytest

from mmc.cli import main

DOCS = Path(__file__).resolve().parents[3] / "docs"


@pytest.mark.parametrize("path", sorted(DOCS.glob("examples/physics/*.yaml")), ids=lambda p: p.stem)
def test_example(path, capsys):
    assert main(["run", str(path), "--json"]) == 0
    observables = json.loads(capsys.readouterr().out)["observables"]
    assert 0 < observables.get("A_s", observables.get("dN_A_s")) < math.inf
    assert f"examples/physics/{path.name}" in (DOCS / "physics.md").read_text(encoding="utf-8")
