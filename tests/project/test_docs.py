"""Every example in the README, the docs, the docstrings and examples/ runs, in a scratch folder.

On a page, the python blocks run from top to bottom in one namespace, and a block with >>> is checked as a doctest. A
block after a line <!-- file: NAME --> is written to NAME. In a console block, each `$ standfast ...` must succeed.
"""

import doctest
import importlib
import pkgutil
import re
import runpy
import shlex
import shutil
import sys
import textwrap
import warnings
from pathlib import Path

import pytest

import standfast
from folders import PROJECT
from standfast._command import main

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
MODULES = [name for _, name, _ in pkgutil.walk_packages(standfast.__path__, "standfast.") if name != "standfast._core"]
BLOCK = re.compile(r"(?:<!-- file: (?P<file>\S+) -->\s*)?^ *```(?P<kind>\w*)\n(?P<text>.*?)^ *```$", re.M | re.S)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")


def run_doctest(test):
    output = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=output.append, clear_globs=False).failed, "".join(output)


def run_page(page):
    source, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(source):
        text, line = textwrap.dedent(block["text"]), source.count("\n", 0, block.start("text"))
        if block["file"]:
            Path(block["file"]).write_text(text, encoding="utf-8")
        elif block["kind"] in ("python", "pycon") and ">>>" in text:
            test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), line)
            test.globs = namespace
            run_doctest(test)
        elif block["kind"] == "python":
            exec(compile("\n" * line + text, page, "exec"), namespace)
        elif block["kind"] == "console":
            for command in re.findall(r"^\$ standfast (.*)", text, re.M):
                assert main(shlex.split(command, comments=True)) == 0, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(PROJECT).as_posix())
def test_page(page):
    run_page(page)
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    links = re.findall(r"\]\((?!\w+:)([^)#\s]+\.\w{2,4})[)#]", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_a_wrong_page_fails(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nx = 1\n```\n\n```python\n>>> x\n2\n```\n")
    with pytest.raises(AssertionError, match="Expected"):
        run_page(page)


@pytest.mark.parametrize(
    "test",
    [test for name in MODULES for test in doctest.DocTestFinder().find(importlib.import_module(name)) if test.examples],
    ids=lambda test: test.name,
)
def test_docstring(test):
    test.globs = {}
    run_doctest(test)


@pytest.mark.parametrize("script", sorted((PROJECT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_example_script(script, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(sys, "argv", [script.name])
    monkeypatch.syspath_prepend(script.parent)
    runpy.run_path(str(tmp_path / "examples" / script.name), run_name="__main__")
    assert capsys.readouterr().out or list(tmp_path.glob("*.png"))


@pytest.mark.parametrize("path", sorted((PROJECT / "examples").glob("*.toml")), ids=lambda path: path.name)
def test_example_model_file(path, capsys):
    assert main(["run", str(path)]) == 0
    usual = "unreliability" if path.stem == "running_plant" else "mttf"
    assert ("PFDavg" if "test_interval" in path.read_text(encoding="utf-8") else usual) in capsys.readouterr().out
