"""Fixtures for the tests of the physics."""

import pytest
import yaml


@pytest.fixture(scope="session")
def example(repository):
    """Reads one of the manual's examples as a dict."""
    folder = repository / "docs/examples/physics"
    return lambda name: yaml.safe_load((folder / f"{name}.yaml").read_text())
