"""The card in which any network's Monte Carlo is set up and run."""

from collections.abc import Generator, Iterator
from typing import Any

from breaklab.hydraulics._monte_carlo.simulation import Simulation, simulate
from breaklab.hydraulics._monte_carlo.study import ANY, FAST, HIGH, LOW, SLOW, Study
from breaklab.tables._presenting.network_risk_notes import assumptions, settings_sheet, warnings
from breaklab.tables._presenting.network_risks import TIMES, pf_tables, risk_sheets
from breaklab.tables._presenting.saving import file_bytes
from breaklab.ui._kit.controls import Control, NotReady, choice
from breaklab.ui._kit.form_parts import set_class
from breaklab.ui._kit.long_runs import Run
from breaklab.ui._kit.markup import box, error_notice, notice
from breaklab.ui._kit.panels import Panel, _Report, caution, explore
from breaklab.ui._kit.problem_form import ProblemForm
from breaklab.ui._kit.uploads_and_downloads import SaveButton
from breaklab.ui._topics.network.monte_carlo_pictures import draw_convergence, draw_places
from breaklab.ui._topics.network.monte_carlo_settings import StudyForm, monte_carlo_settings

_FIRST_LOOK_UP_TO = 50  # links
_STATES = {
    "G2: low pressure": LOW,
    "G1: high pressure": HIGH,
    "G3: high velocity": FAST,
    "G4: low velocity": SLOW,
}


def _work(study: Study) -> Generator[tuple[float, Simulation], None, None]:
    for result in simulate(study):
        yield result.draws / study.draws, result


class _Draws(Run):
    """After an edit, its value is a first look: one batch, made only when a panel asks for it.

    So a problem that is loaded, and sets many controls, is simulated once.
    """

    def __init__(self, study: StudyForm) -> None:
        super().__init__(_work, "Run", 0, {"study": study})
        self._study, self._due = study, True

    def _outdate(self, changed: Control) -> None:
        self._cancel("")
        self._bar.value, self._due = 0, True
        self._announce()

    def _start(self, most_steps: int | None = None) -> None:
        self._due = False
        super()._start(most_steps)

    def _first_look(self) -> Simulation | NotReady:
        try:
            study = self._study.value
            if len(study.network.links) > _FIRST_LOOK_UP_TO:
                return NotReady(
                    f"With over {_FIRST_LOOK_UP_TO} links, nothing runs until you press “Run”."
                )
            self._bar.value, result = next(_work(study))
        except NotReady as waiting:
            return waiting
        except Exception as error:
            self._status.value = error_notice(error)
            return NotReady("Waiting for that to be put right.")
        look = f"A first look. Press “Run” for all {study.draws:,} draws."
        self._status.value = notice(look if result.draws < study.draws else "Done.", "info")
        return result

    @property
    def value(self) -> Any:
        if self._due:
            self._due, self._current = False, self._first_look()
        return super().value


def _write(result: Simulation) -> Iterator[Any]:
    if result.either:
        yield f"From {result.draws:,} draws. A draw fails if any one node or pipe does."
        yield from pf_tables(result)
    else:
        yield f"No limit applies, so there is no Pf. The scatter is from {result.draws:,} draws."
    yield from map(caution, warnings(result))
    yield " ".join(assumptions(result.study))


class NetworkMonteCarlo(_Report):
    def __init__(self, study: StudyForm) -> None:
        self._draws = _Draws(study)
        self._save = box("bl-row", SaveButton("Save the Monte Carlo (Excel)", self._workbook))
        super().__init__(_write, {"result": self._draws})
        self._card.children[-2].children += (self._save,)

    def _refresh(self, *, rebuild: bool) -> None:
        super()._refresh(rebuild=rebuild)
        set_class(self._save, "bl-hidden", not self._view.value)

    def _workbook(self) -> tuple[str, bytes]:
        """Made when it is asked for, since it costs more than the first look itself."""
        result, name = self._draws.value, "network-monte-carlo.xlsx"
        return name, file_bytes(name, risk_sheets(result) | {"Settings": settings_sheet(result)})

    def by_place(self) -> Panel:
        """A card with Pf, or the scatter, at each node or pipe: on the drawing and as a table."""
        scatter = {"Scatter of the pressures": "pressure", "Scatter of the flows": "flow"}
        return explore(
            draw_places,
            result=self._draws.result,
            shown=choice("Show", _STATES | scatter),
            time=choice("When", {words: time for time, words in TIMES.items()}),
            alt="The network, with the chance of failure or the scatter at each node or pipe",
        )

    def convergence(self) -> Panel:
        """A card with the estimate of Pf, and its interval, as the draws add up."""
        result = self._draws.map(lambda value: value)
        result._reshapes = False  # so that its axes are laid out again only if their ends move
        return explore(
            draw_convergence,
            result=result,
            state=choice("Limit state", _STATES | {"Any limit": ANY}),
            alt="The estimate of Pf and its interval, narrowing as draws are added",
        )


def network_monte_carlo(
    network: Control, limits: Control, *, saved_with: ProblemForm | None = None
) -> NetworkMonteCarlo:
    """A card that gives a network random demands and roughnesses, and finds Pf by day and night.

    The value of `network` is any `Network`. That of `limits` has a `pressure` (m) and a `velocity`
    (m/s), each as (least, greatest), and infinite where there is no limit. The settings are saved
    with the problem, if `saved_with` is the network workbench's form.
    """
    settings = saved_with._later if saved_with else monte_carlo_settings()
    return NetworkMonteCarlo(StudyForm(network, limits, settings))
