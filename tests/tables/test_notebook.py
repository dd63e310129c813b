"""In a real kernel."""

import pytest
from jupyter_client.manager import start_new_kernel


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a cell, and gives its status and what it shows, by media type or stream."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
            patch.setenv(name, str(tmp_path_factory.mktemp("kernel")))
        manager, client = start_new_kernel()

    def cell(code, cell_id=None):
        request = client.session.msg(
            "execute_request",
            {"code": code, "silent": False, "stop_on_error": False},
            metadata={"cellId": cell_id},
        )
        client.shell_channel.send(request)
        shown = {}
        while True:
            message = client.get_iopub_msg(timeout=60)
            content = message["content"]
            if message["parent_header"].get("msg_id") != request["header"]["msg_id"]:
                continue
            if content.get("execution_state") == "idle":
                while (reply := client.get_shell_msg(timeout=60))["msg_type"] != "execute_reply":
                    pass
                return {**shown, "status": reply["content"]["status"]}
            stream = {content["name"]: content["text"]} if "text" in content else {}
            error = {"error": "\n".join(content["traceback"])} if "traceback" in content else {}
            for kind, text in (content.get("data", {}) | stream | error).items():
                shown[kind] = shown.get(kind, "") + text

    try:
        assert cell("import hclp\n%load_ext hclp") == {"status": "ok"}
        yield cell
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_cell_can_be_edited_and_run_again(run):
    cell = "%%hclp\n:- dynamic size/1.\nsize({}).\n?- size(X), % which?\n   weak X > 5.\n"
    for size in (1, 1, 2):
        shown = run(cell.format(size), "first")
        assert shown["text/plain"].startswith(f"X\n-\n{size}\n% gave up weak X > 5")
        assert f">{size}</td>" in shown["text/html"] and "stderr" not in shown
    assert run("[each['X'] for each in program.query('size(X)')]")["text/plain"] == "[2]"


def test_flags_and_another_program(run):
    shown = run("%%hclp other -n 2 --explain\n%?- between(1, 9, X).\n?- {X > 1, X < 0}.")
    assert shown["text/plain"] == "X\n-\n1\n2"
    assert (
        "stopped after 2 answers" in shown["stdout"] and "false.\n% these cannot all hold" in shown["stdout"]
    )


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("%%hclp\nok.\noops(.", "cell:3:"),
        ("%%hclp\n?- nothing(1).", "error: unknown procedure"),
        ("%%hclp --tpo 3\nok.", "error: %%hclp: "),
        ("%%hclp hclp\nok.", "error: hclp is not an hclp.Program"),
    ],
)
def test_an_error_has_no_traceback(run, cell, message):
    shown = run(cell)
    assert shown["status"] == "error" and shown["error"].startswith(message)


def test_results_show_themselves(run):
    shown = run("answer = next(hclp.Program().query('R = [ann-[mon-X]], strong X = 1, weak X = 2')); answer")
    assert ">ann</th>" in shown["text/html"] and "gave up weak X = 2" in shown["text/html"]
    shown = run("answer.explain()")
    assert shown["text/plain"].startswith("% score") and "ruled out by" in shown["text/html"]
    assert "<svg" in run("hclp.draw_graph(answer)")["image/svg+xml"]
