"""Every ``console`` and ``pycon`` example in the README and the docs gives the output shown.

The README's two ``sh`` commands make a virtual environment, so ``.ci/run`` runs those.
Here the shell reads each command and does its piping, but `exactquad` runs in this process.
"""

import doctest
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

# Shell functions in the place of the program. One notes what it is given, and one gives an answer.
NOTING = """exactquad() { printf '%s\\0' "$@" > .args; cat > .in; }; """
ANSWERING = "exactquad() { cat > /dev/null; cat .err >&2; cat .out; }; "


def in_shell(command):
    pipes = {"input": "", "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, shell=True, encoding="utf-8", **pipes).stdout


def in_this_process(command, cli, monkeypatch):
    """That spares the start-up, which is most of an example's time."""
    in_shell(NOTING + command)
    args, given, out, err = (Path(f".{name}") for name in ("args", "in", "out", "err"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given.read_bytes())))
    run = cli(*args.read_text("utf-8").split("\0")[:-1])
    args.unlink()
    out.write_text(run.out, "utf-8")
    err.write_text(run.err, "utf-8")
    return in_shell(ANSWERING + command)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for command, expected in re.findall(
        r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M
    ):
        is_ours = re.search(r"(^|\| )exactquad ", command)
        got = in_this_process(command, cli, monkeypatch) if is_ours else in_shell(command)
        expected = re.sub(r"\d+ evaluations", "... evaluations", expected)  # Arb's to choose
        assert doctest.OutputChecker().check_output(expected, got, FLAGS), f"$ {command}\n{got}"
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(session).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
