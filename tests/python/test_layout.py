"""The core's folders depend one way, in the order that the map of the code gives."""

import re


def test_a_folder_includes_only_those_above_it(repository):
    page = (repository / "docs/code-map.md").read_text(encoding="utf-8")
    order = re.findall(r"^\| `(\w+)` \|.*\|.*\|$", page, re.MULTILINE)
    core = repository / "libmmc"
    assert set(order) == {path.name for path in core.iterdir() if path.is_dir()}
    for place, folder in enumerate(order):
        for source in (core / folder).iterdir():
            used = re.findall(r'#include "libmmc/(\w+)/', source.read_text(encoding="utf-8"))
            assert set(used) <= set(order[: place + 1]), source
