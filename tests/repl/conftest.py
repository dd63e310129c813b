import io
import sys

import pytest

from hclp.command import main


@pytest.fixture
def typed(tmp_path, capsys, monkeypatch):
    """Pipes a text to the REPL, in an empty folder, and gives what it prints on both streams, in order."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.set_threshold", lambda *thresholds: None)

    def session(text, *arguments):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdin", io.StringIO(text) if isinstance(text, str) else text)
            patch.setattr(sys, "stderr", sys.stdout)
            assert main(arguments) == 0
        printed = capsys.readouterr().out
        assert "a fault in hclp" not in printed
        return printed

    return session
