import pytest

from hclp.command import main

PROGRAM = """\
p(X) :- strong X = 1, weak X = 2.

%?- p(X).
%@ X = 1.
%?- member(X, [b, a]).
%@ X=a.
%@ X = b.
%?- p(3), fail.
%@ false.
"""


@pytest.fixture
def hclp(tmp_path, capsys, monkeypatch):
    """Runs the command in a folder that has p.hclp, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.set_threshold", lambda *thresholds: None)
    (tmp_path / "p.hclp").write_text(PROGRAM)

    def call(*arguments):
        status = main(arguments)
        return (status, *capsys.readouterr())

    return call
