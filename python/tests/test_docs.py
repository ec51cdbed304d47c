"""The examples in the docstrings, the manual, the README and the notebook run, and the stubs tell the truth."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys

import nbclient
import nbformat
import pytest
import sinoptic
from cases import ROOT

MODULES = [module.name for module in pkgutil.iter_modules(sinoptic.__path__, "sinoptic.") if "core" not in module.name]


@pytest.mark.parametrize("name", ["sinoptic", *MODULES])
def test_docstrings(name):
    assert doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS).failed == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)), names)
    assert names["result"].certificate < 0.05 * names["result"].objective


def test_the_stub_is_true_to_the_compiled_module(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "sinoptic._core", "--mypy-config-file", ROOT / "pyproject.toml"],
        cwd=tmp_path,
        check=True,
    )


def test_the_notebook_goes_from_a_raw_scan_to_a_race(tmp_path):
    notebook = nbformat.read(ROOT / "examples/scan_to_race.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not any("Notice" in output.get("text", "") for output in outputs)
    assert any("spdhg: finished" in output.get("data", {}).get("text/html", "") for output in outputs)
