"""Copies the examples and generated tables onto the pages of the manual that show them.

    python -m validation.manual [PAGE ...]

A line `<!-- include: PATH -->`, with PATH counted from docs/, says that what follows is that file:
the next fenced block, or for a Markdown file all up to `<!-- end -->`.
`PATH:3-8` takes lines 3 to 8 alone.
"""

import argparse
import re
import textwrap
from pathlib import Path

from validation.paths import ROOT

DOCS = ROOT / "docs"
MARKER = r"^(?P<indent> *)<!-- include: (?P<path>[^\s:]+)(?::(?P<first>\d+)-(?P<last>\d+))? -->\n"
# Neither may run on past the next marker, or a lost ending would swallow the prose between.
BODY = r"(?P<body>(?:(?! *<!-- include: ).*\n)*?)"
FENCED = re.compile(rf"{MARKER}(?P=indent)```.*\n{BODY}(?P=indent)```$", re.MULTILINE)
PROSE = re.compile(rf"{MARKER}{BODY}(?P=indent)<!-- end -->$", re.MULTILINE)


def pages() -> list[Path]:
    """The README and every page of the manual."""
    return [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def included(marker: re.Match[str]) -> str:
    """The text that a marker names, as it is to stand on the page."""
    lines = (DOCS / marker["path"]).read_text(encoding="utf-8").splitlines()
    if marker["first"]:
        lines = lines[int(marker["first"]) - 1 : int(marker["last"])]
    text = textwrap.indent("\n".join(lines).strip("\n") + "\n", marker["indent"])
    # A table needs a blank line on either side.
    return f"\n{text}\n" if marker["path"].endswith(".md") else text


def refilled(text: str) -> str:
    """A page's text, with all that it includes brought up to date."""
    for marker in reversed(list(re.finditer(MARKER, text, re.MULTILINE))):
        is_prose = marker["path"].endswith(".md")
        block = (PROSE if is_prose else FENCED).match(text, marker.start())
        if not block:
            missing = "a line <!-- end --> after" if is_prose else "a fenced block directly below"
            raise ValueError(f"put {missing} {marker[0].strip()}")
        text = text[: block.start("body")] + included(marker) + text[block.end("body") :]
    return text


def main() -> None:
    """Rewrites the pages that are named, or all."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pages", nargs="*", type=Path, metavar="PAGE", help="such as docs/c.md")
    for page in parser.parse_args().pages or pages():
        try:
            old = page.read_text(encoding="utf-8")
            new = refilled(old)
        except (OSError, ValueError) as error:
            parser.exit(1, f"{page}: {error}\n")
        if new != old:
            page.write_text(new, encoding="utf-8")
            print(f"rewrote {page}")


if __name__ == "__main__":
    main()
