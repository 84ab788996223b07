"""The manual's examples run and print what it quotes, and the package has its docstrings and its types."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import CHECKOUT, EXAMPLES

import hertzian as hz

PAGES = [
    str(page.relative_to(CHECKOUT))
    for page in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
    if "```python hertzian" in page.read_text("utf-8")
]


def examples(page):
    """A page's blocks that are marked `python hertzian`, as one script whose line numbers are those of the page."""
    text = (CHECKOUT / page).read_text()
    script = ""
    for block in re.finditer(r"^```python hertzian\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        script += "\n" * (text.count("\n", 0, block.start(1)) - script.count("\n")) + block[1]
    assert "import hertzian" in script
    return script


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run_and_print_what_their_comments_say(page):
    shutil.copytree(EXAMPLES, "examples")
    Path("page.py").write_text(script := examples(page))
    done = subprocess.run([sys.executable, "-W", "error", "page.py"], text=True, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    quoted = re.findall(r"^\s*print\(.*\)  # (.*)", script, re.MULTILINE)
    assert quoted and done.stdout.splitlines() == quoted


def test_mypy_passes_the_manual_and_finds_mistakes():
    Path("page.py").write_text(examples("docs/python.md"))
    Path("wrong.py").write_text(
        "import hertzian as hz\nsolution = hz.load('a').excite()\n"
        "solution.fields([1, 2, 3], backend='cuda')\nsolution.radiation().gian\nhz.Port([0, 0, 0], volts=1)\n"
    )
    mypy = [sys.executable, "-m", "mypy", "--ignore-missing-imports", "page.py", "wrong.py"]
    found = subprocess.run(mypy, text=True, capture_output=True, check=False).stdout
    assert re.findall(r"^(\S+): error", found, re.MULTILINE) == ["wrong.py:3", "wrong.py:4", "wrong.py:5"], found


def test_all_that_is_public_has_a_docstring():
    assert doctest.testmod(hz) == (0, 6)
    for name in hz.__all__:
        thing = getattr(hz, name)
        assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), name
        for member, value in inspect.getmembers(thing):
            assert member[0] == "_" or not (inspect.isfunction(value) or isinstance(value, property)) or value.__doc__
    assert list(inspect.signature(hz.Port).parameters) == ["position", "voltage", "current", "gap"]


def test_the_wheel_is_what_is_tested_and_needs_only_numpy():
    assert "site-packages" in hz.__file__
    script = (
        "import sys, {}; print(*(name for name in ('numpy', 'xarray', 'typing_extensions') if name in sys.modules))"
    )
    loaded = [
        subprocess.check_output([sys.executable, "-c", script.format(name)]) for name in ("hertzian", "_hertzian")
    ]
    assert [names.split() for names in loaded] == [[b"numpy"], []]
