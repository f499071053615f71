"""The card that saves a network's results, and the network itself for EPANET."""

from collections.abc import Callable

import ipywidgets as widgets
import pandas as pd

from breaklab._errors import InputError
from breaklab.hydraulics import HardyCross, write_inp
from breaklab.hydraulics._epanet.inp_writing import refuse_unwritable
from breaklab.tables._presenting.hand_tables import hand_figures
from breaklab.tables._presenting.saving import file_bytes
from breaklab.tables._presenting.solutions import judged_tables
from breaklab.ui._kit.controls import Control, NotReady
from breaklab.ui._kit.form_parts import set_class
from breaklab.ui._kit.markup import Card, box, notice
from breaklab.ui._kit.uploads_and_downloads import SaveButton
from breaklab.ui._topics.network.method import loop_table


def _working(steps: HardyCross) -> dict[str, pd.DataFrame]:
    numbers = range(1, steps.iterations + 1)
    tables = {number: hand_figures(steps, number) for number in numbers}
    whole = pd.concat(tables, names=["Iteration"]).reset_index(level=0)
    return {"loops": loop_table(steps), "iterations": whole}


class NetworkFiles(Card):
    """Each file is made when its button is pressed, so an edit costs nothing here."""

    def __init__(
        self, solved: Control, limits: Control, steps: Control, about: Callable[[], list[str]]
    ) -> None:
        self._solved, self._limits, self._steps, self._about = solved, limits, steps, about
        self._results = box("bl-row", SaveButton("Save the results", self._workbook))
        self._epanet = box("bl-row", SaveButton("Save for EPANET", self._inp))
        self._note = widgets.HTML()
        super().__init__("bl-report", box("bl-row", self._results, self._epanet), self._note)
        for control in (solved, limits):
            control._listen(lambda _: self._follow())
        self._follow()

    def _follow(self) -> None:
        has_results, has_inp, note = False, False, ""
        try:
            network, solution = self._solved.value
            has_results = bool(self._limits.value and solution.converged)
            refuse_unwritable(network)
            has_inp = True
        except (InputError, NotReady) as error:
            note = notice(str(error), "info")
        self._note.value = note
        set_class(self._results, "bl-hidden", not has_results)
        set_class(self._epanet, "bl-hidden", not has_inp)

    def _workbook(self) -> tuple[str, bytes]:
        (network, solution), limits = self._solved.value, self._limits.value
        sheets, notes = judged_tables(network, solution, limits), self._about()
        for name, ends in limits._asdict().items():
            unit = getattr(network.units, name)
            bounds = zip(("Least", "Greatest"), ends, strict=True)
            notes += [f"{a} {name}: {unit.say(b)}." for a, b in bounds if abs(b) < float("inf")]
        try:
            sheets |= _working(steps := self._steps.value)
            notes += ["Hardy-Cross did not reach the solution."] * (not steps.converged)
        except NotReady as why:
            notes.append(f"No iterations are saved. {why}")
        sheets["notes"] = pd.DataFrame({"Notes": [*filter(None, notes), *solution.warnings]})
        return "network-results.xlsx", file_bytes("network-results.xlsx", sheets)

    def _inp(self) -> tuple[str, bytes]:
        return "network.inp", write_inp(self._solved.value[0])
