"""The layers, the wheel and start.py."""

import ast
import importlib.util
import os
import shutil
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
    allowed = {own, "reliability", "_errors", "_checks", "_reading"}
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


@pytest.fixture
def start(tmp_path):
    for name in ("start.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("start", tmp_path / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_start_installs_again_only_when_it_must(start, monkeypatch):
    installs = []

    def pretend(command, failure):
        Path(start.PYTHON).parent.mkdir(parents=True, exist_ok=True)
        Path(start.PYTHON).touch()
        installs.extend(command[-1:] if "pip" in command else [])

    monkeypatch.setattr(start, "run_or_explain", pretend)
    for target in (".", ".", ".[test]", ".", ".[test]"):
        start.install(target)
    assert installs == [".", ".[test]"]
    Path(start.ROOT, "constraints.txt").write_text("numpy==2.0")
    start.install(".")
    assert len(installs) == 3


def test_a_failed_install_gets_a_plain_message(start):
    Path(start.ROOT, "constraints.txt").write_text("not a requirement!")
    done = subprocess.run([sys.executable, start.__file__], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("The installation failed.")
    assert not start.is_installed(".")


def test_an_old_python_gets_a_plain_message(start, monkeypatch):
    ast.parse(Path(start.__file__).read_text(), feature_version=(3, 6))
    monkeypatch.setattr(start.sys, "version_info", (3, 9, 1))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or later, and this is Python 3\.9"):
        start.main([])
