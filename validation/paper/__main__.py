"""Redraws the paper's three figures and checks its numbers. Exits 1 if one is not borne out."""

import argparse
import sys
from pathlib import Path

from validation.markdown import table
from validation.paper import figures
from validation.paper.claims import claims
from validation.paper.models import PaperModels
from validation.paths import RESULTS


def main(arguments: list[str]) -> int:
    """Writes paper-1.png to paper-3.png and paper.md, and prints the last."""
    parser = argparse.ArgumentParser(prog="python -m validation.paper", description=__doc__)
    parser.add_argument("-o", type=Path, default=RESULTS, help="a folder (default: the manual's)")
    folder = parser.parse_args(arguments).o
    folder.mkdir(parents=True, exist_ok=True)
    models = PaperModels()
    drawings = (figures.isocurvature, figures.step_background, figures.step_spectra)
    for number, draw in enumerate(drawings, start=1):
        draw(models).savefig(folder / f"paper-{number}.png", dpi=100)
    found = claims(models)
    rows = [
        [c.quantity, c.printed, f"{c.found:.4g}", "yes" if c.holds else "**no**"] for c in found
    ]
    print(text := table(["Quantity", "The paper", "libmmc", "Agrees"], rows))
    (folder / "paper.md").write_text(text)
    return int(not all(claim.holds for claim in found))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
