import pytest

from mmc.cli import main


@pytest.fixture
def example(repository):
    return (repository / "docs/examples/ensembles/parameters_multimodecode.txt").read_text()


@pytest.fixture
def namelist(tmp_path, monkeypatch):
    """Saves text or bytes as the input file, in the working directory."""
    monkeypatch.chdir(tmp_path)

    def save(content):
        path = tmp_path / "parameters_multimodecode.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def run_namelist(namelist, capsys):
    """Runs `mmc run` on this text, and gives what it printed."""

    def run(text, *flags, status=0):
        code = main(["run", str(namelist(text)), *flags])
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run
