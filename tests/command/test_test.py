import errno
import stat

import pytest

from hclp.command import test as command
from tests.command.conftest import PROGRAM


def test_test_passes_fails_and_updates(hclp, tmp_path):
    assert hclp("test", ".")[:2] == (0, "3 passed, 0 failed\n")
    path = tmp_path / "p.hclp"
    wrong = PROGRAM.replace("%@ X = 1.", "%@ X = 1.\n%@ X = 1.") + "%?- é is 1/0."
    path.write_bytes(wrong.replace("\n", "\r\n").encode("utf-16"))
    status, out, _ = hclp("test", "p.hclp")
    assert (status, out.splitlines()[0], out.splitlines()[-1]) == (
        1,
        "FAIL p.hclp:3: p(X).",
        "2 passed, 2 failed",
    )
    assert hclp("test", "p.hclp", "--update")[0] == 0
    expected = PROGRAM + "%?- é is 1/0.\n%@ error: is/2: division by zero\n"
    assert path.read_bytes() == expected.replace("\n", "\r\n").encode("utf-16")
    assert hclp("test", "p.hclp")[:2] == (0, "4 passed, 0 failed\n")


def test_update_keeps_the_answers_of_a_program_that_does_not_load(hclp, tmp_path):
    (tmp_path / "p.hclp").write_text(PROGRAM + "broken(")
    assert hclp("test", "p.hclp", "--update")[0] == 1
    assert (tmp_path / "p.hclp").read_text() == PROGRAM + "broken("


def test_a_test_run_that_finds_no_query_is_an_error(hclp, tmp_path):
    (tmp_path / "empty").mkdir()
    assert hclp("test", "empty")[0] == 2


@pytest.mark.parametrize(
    ("mark", "encoding", "ending"),
    [
        ("\ufeff", "utf-8", "\r\n"),
        ("", "cp1252", "\r"),
        ("\ufeff", "utf-16-be", "\n"),
        ("", "utf-16-le", "\r\n"),
    ],
)
def test_update_changes_nothing_but_the_answers(hclp, tmp_path, mark, encoding, ending):
    def saved(answer):
        return f"{mark}%?- q(X).\n%@ X = {answer}.\nq('É €').\n".replace("\n", ending).encode(encoding)

    path, link = tmp_path / "q é.hclp", tmp_path / "link.hclp"
    path.write_bytes(saved("old"))
    path.chmod(0o640)
    link.symlink_to(path)
    assert hclp("test", "link.hclp", "--update")[0] == 0
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (saved("'É €'"), 0o640)
    assert link.is_symlink()


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 3)]
)
def test_an_update_that_fails_leaves_the_file_and_nothing_else(hclp, tmp_path, monkeypatch, fault, status):
    def fail(descriptor):
        raise fault

    (tmp_path / "p.hclp").write_text("%?- X = 1.")
    monkeypatch.setattr("os.fsync", fail)
    assert hclp("test", "p.hclp", "--update")[0] == status
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"p.hclp": "%?- X = 1."}


def test_update_refuses_an_answer_that_the_encoding_lacks(hclp, tmp_path):
    (tmp_path / "p.hclp").write_bytes(b"% caf\xe9\n%?- char_code(C, 26085).\n")
    status, _, err = hclp("test", "p.hclp", "--update")
    assert (status, "save the file as UTF-8" in err) == (2, True)


def test_update_does_not_overwrite_what_was_saved_meanwhile(hclp, tmp_path, monkeypatch):
    (tmp_path / "p.hclp").write_text("%?- X = 1.")
    monkeypatch.setattr(command, "_loads", lambda *_: (tmp_path / "p.hclp").write_text("newer."))
    assert "it has changed" in hclp("test", "p.hclp", "--update")[2]
    assert (tmp_path / "p.hclp").read_text() == "newer."


def test_a_file_that_cannot_be_read_does_not_stop_the_others(hclp, tmp_path):
    (tmp_path / "a.hclp").symlink_to("nowhere")
    status, out, err = hclp("test", ".")
    assert (status, out) == (2, "3 passed, 0 failed\n")
    assert "cannot read ./a.hclp" in err


def test_a_query_under_test_has_no_input(hclp, tmp_path):
    (tmp_path / "p.hclp").write_text("%?- read(X).\n%@ X = end_of_file.")
    assert hclp("test", "p.hclp")[0] == 0
