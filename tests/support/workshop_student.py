"""Working through a workshop in this process, as a student would in JupyterLab."""

import ast
import linecache
from unittest import mock

import lessons

from breaklab.ui._kit import panels
from breaklab.workshops import check

IMPORTS = """
import math, random
from statistics import NormalDist
import numpy as np
from scipy import special, stats
"""


def run_cell(source, variables):
    """The value of its last line. As in IPython, a traceback can find the cell's lines."""
    name = f"<cell {hash(source)}>"
    linecache.cache[name] = len(source), None, source.splitlines(True), name
    tree = ast.parse(source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, name, "exec"), variables)
    return last and eval(compile(ast.Expression(last.value), name, "eval"), variables)


def definitions(source):
    found = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    return {node.name: ast.get_source_segment(source, node) for node in found}


def functions(source):
    variables = {}
    run_cell(IMPORTS + source, variables)
    return [variables[name] for name in definitions(source)]


def verdict(workshop, source, step):
    return check(workshop, *functions(source)[:step])


def cells(workshop, solution=""):
    """The notebook's code, with the solution's functions typed over the stubs."""
    for source in lessons.sources(f"workshops/{workshop}", "code"):
        for name, stub in definitions(source).items():
            source = source.replace(stub, definitions(solution).get(name, stub))
        yield source


@mock.patch.object(panels, "Canvas", lessons._Unpainted)
def work_through(workshop, solution=""):
    """Its variables, and in `cards` what each cell shows: the verdicts, and then the picture."""
    variables = {}
    run_cell(IMPORTS * bool(solution) or "pass", variables)
    shown = [run_cell(source, variables) for source in cells(workshop, solution)]
    return lessons.Lesson(variables, [each for each in shown if each is not None], "")
