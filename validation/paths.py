"""Where the validation programs read and write."""

import os
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "tests" / "reference"
RESULTS = ROOT / "docs" / "results"  # the tables and plots that the manual includes


def cache() -> Path:
    """The folder for compiled models and forward solutions; MMC_VALIDATION_CACHE moves it."""
    folder = Path(os.environ.get("MMC_VALIDATION_CACHE", ROOT / "build" / "validation"))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def reference_model(name: str) -> dict[str, Any]:
    """The keys of a model in tests/reference."""
    model: dict[str, Any] = yaml.safe_load((REFERENCE / f"{name}.yaml").read_text())
    return model
