"""The layers and the wheel."""

import ast
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import requests
from serving import started

ROOT = Path(__file__).resolve().parents[1]
SCIENCE = {"breaks", "hydraulics", "reliability", "buried", "seismic", "condition", "renewal"}


def modules_in(layer):
    return [*ROOT.glob(f"breaklab/{layer}/*.py"), *ROOT.glob(f"breaklab/{layer}.py")]


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    "path", [p for s in sorted(SCIENCE) for p in modules_in(s)], ids=lambda p: p.name
)
def test_science_stands_alone(path):
    own = path.relative_to(ROOT).parts[1].removesuffix(".py")
    allowed = {own, "reliability", "_errors", "_checks", "_limits", "_reading"}
    allowed |= {"breaks", "hydraulics"} if own == "renewal" else set()
    tree = ast.parse(path.read_text("utf-8"))
    for name in imports(tree):
        top, second, *_ = f"{name}.".split(".")
        if top == "breaklab":
            assert second in allowed
        else:
            assert top in {"numpy", "scipy", "pandas", *sys.stdlib_module_names}
    for node in ast.walk(tree):
        assert not isinstance(node, ast.Global)
        assert not (isinstance(node, ast.Name) and node.id == "print")


def test_tables_know_nothing_of_widgets():
    names = [
        n for path in modules_in("tables") for n in imports(ast.parse(path.read_text("utf-8")))
    ]
    assert names
    assert not [n for n in names if n.startswith(("breaklab.ui", "ipywidgets", "matplotlib"))]


def test_the_wheel_serves_the_course_by_itself(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from breaklab import _paths as p; print(p.NOTEBOOKS, p.DATA)"
    found = subprocess.check_output([sys.executable, "-c", where], text=True, **options)
    assert found.count(str(site)) == 2
    with started("serve", **options) as server:
        page = requests.get(f"{server.url}/voila/render/06-your-own-records.ipynb", timeout=60).text
    assert "What to remember" in page
    assert "could not be prepared" not in page
