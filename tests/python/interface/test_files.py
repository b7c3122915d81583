"""A failed write leaves the earlier file whole."""

import json
import os
import resource
import signal
from pathlib import Path

import pytest

from mmc._files import write_files
from mmc.cli import main


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)  # Python would leave a cut cache file.


def status_on_a_full_disk(arguments):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        return main(arguments)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize(
    "command",
    [
        "run model.yaml -o out_pk.csv --results P_R --trajectory old.png",  # the first would fit
        "run legacy.txt",
        "convert legacy.txt -o out_pk.csv --overwrite",
        "plot model.yaml -o old.png",
    ],
)
def test_a_full_disk_changes_nothing(command, power_law, repository, capsys):
    example = repository / "docs/examples/ensembles/parameters_multimodecode.txt"
    files = {"model.yaml": json.dumps(power_law), "legacy.txt": example.read_text()}
    files |= {"out_pk.csv": "earlier", "old.png": "earlier"}
    for name, text in files.items():
        Path(name).write_text(text)
    assert status_on_a_full_disk(command.split()) == 2
    assert ": File too large" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_a_link_and_the_permissions_stay():
    Path("real").touch(mode=0o600)
    Path("link").symlink_to("real")
    write_files({"link": "new"})
    assert Path("link").is_symlink()
    assert (Path("real").read_text(), Path("real").stat().st_mode & 0o777) == ("new", 0o600)


def test_an_open_descriptor_is_written_through():
    with open("log", "a") as log:
        log.write("first ")
        log.flush()
        write_files({f"/dev/fd/{log.fileno()}": "second"})
        assert os.fstat(log.fileno()).st_size == len("first second")
