"""The forecasting models, each fitted to one set of records."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.breaks._forecast.covariates import Covariates
from breaklab.breaks._forecast.formulas import Row, law_rows, regression_rows
from breaklab.breaks._forecast.pipe_laws import PIVOT_AGE, Frailty, Law, Outlook, TwoStage
from breaklab.breaks._forecast.regression import (
    NUDGE,
    Design,
    information,
    inverse,
    maximise,
    nudged,
)
from breaklab.breaks._model.fit import Fit, fit
from breaklab.breaks._model.histories import Histories
from breaklab.breaks._records.records import Records, group_labels

MODELS = {
    "pooled": "the Weibull-exponential law, from age and whether a pipe has broken",
    "covariates": "the Weibull-exponential law, with length, material and diameter",
    "frailty": "a rate from age, length, material and diameter, times each pipe's own frailty",
    "vintage": "a rate from age, length, diameter, material and laying period, times each "
    "pipe's own frailty",
}
DEFAULT_MODEL = "vintage"

_SHAPE_SD, _FRAILTY_SD = 1.0, 3.0  # priors on ln p and ln k
_FEWEST_GROUP_BREAKS = 10
# On a ridge the curvature is rounding error. The forecast hardly changes along it.
_FLATTEST = 0.1


@dataclass(frozen=True, eq=False)
class Predictor:
    """A fitted model, with the pipes that it is to forecast."""

    law: Law
    histories: Histories
    design: Design
    design_of: Callable[[pd.DataFrame], Design]
    coefficients: FloatArray
    covariance: FloatArray
    readable: list[Row]  # the coefficients, in the terms of the model's formula
    uses: tuple[str, ...]
    converged: bool
    warnings: tuple[str, ...] = ()

    def outlook(self, years: float, coefficients: FloatArray | None = None) -> Outlook:
        eta = self.design.eta(self.coefficients if coefficients is None else coefficients)
        return self.law.outlook(self.histories, eta, years)

    def total(self, years: float) -> tuple[float, FloatArray]:
        """All the breaks expected, and the slope of that total along the coefficients."""
        eta = self.design.eta(self.coefficients)
        mean = self.law.outlook(self.histories, eta, years).mean
        moved = [self.law.outlook(self.histories, nudged(eta, row), years).mean for row in range(3)]
        return float(mean.sum()), self.design.slope((np.array(moved) - mean) / NUDGE)

    def for_new(self, pipes: pd.DataFrame) -> "Predictor":
        """The same model, for pipes of age 0."""
        unborn = Histories(np.zeros(len(pipes)), 0, 0, np.nan)
        return dataclasses.replace(self, histories=unborn, design=self.design_of(pipes))


def _as_eta(result: Fit) -> FloatArray:
    law = result.model
    return np.array([law.p * np.log(law.lambda1 * PIVOT_AGE), np.log(law.p), np.log(law.lambda2)])


def _grouped(records: Records, by: str | None) -> Predictor:
    groups = records.groups(by) if by else {}
    own = {name: g for name, g in groups.items() if len(g.breaks) >= _FEWEST_GROUP_BREAKS}
    warnings = []
    if thin := [name for name in groups if name not in own]:
        warnings.append(
            f"With under {_FEWEST_GROUP_BREAKS} breaks, these groups take the law of all pipes "
            f"together: {', '.join(thin)}."
        )
    laws = [*own.items(), *[("All pipes", records)] * (bool(thin) or not own)]
    coefficients, covariance = np.zeros((3, len(laws))), np.zeros((3, len(laws), 3, len(laws)))
    converged, readable = True, []
    for i, (name, group) in enumerate(laws):
        pipes = group.histories
        result = fit(pipes, intervals=False)
        converged &= not any("did not converge" in warning for warning in result.warnings)
        warnings += [f"{name}: {warning}" for warning in result.warnings]
        coefficients[:, i] = _as_eta(result)
        constant = Design([np.ones((len(pipes), 1))] * 3)
        curvature = information(TwoStage(), pipes, constant, coefficients[:, i])
        covariance[:, i, :, i] = inverse(curvature, _FLATTEST)
        readable += law_rows(
            name, coefficients[:, i], covariance[:, i, :, i], identified=result.identified
        )

    def design_of(pipes: pd.DataFrame) -> Design:
        labels = group_labels(pipes, by) if by else np.full(len(pipes), "")
        # A pipe of no listed group gets -1, the last law.
        return Design([np.eye(len(laws))[pd.Index(list(own)).get_indexer(pd.Index(labels))]] * 3)

    return Predictor(
        law=TwoStage(),
        histories=records.histories,
        design=design_of(records.pipes),
        design_of=design_of,
        coefficients=coefficients.ravel(),
        covariance=covariance.reshape(coefficients.size, -1),
        readable=readable,
        uses=(by,) if by else (),
        converged=converged,
        warnings=tuple(warnings),
    )


def _regression(records: Records, model: str) -> Predictor:
    pipes, covariates = records.histories, Covariates.of(records, vintages=model == "vintage")
    two_stage = model == "covariates"

    def design_from(matrix: FloatArray) -> Design:
        return Design([matrix, matrix[:, :1], matrix if two_stage else matrix[:, :1]])

    matrix, sd = covariates.columns(records.pipes)
    prior_sd = np.concatenate([sd, [_SHAPE_SD], sd if two_stage else [_FRAILTY_SD]])
    start = np.zeros(prior_sd.size)
    law: Law
    if two_stage:
        # The likelihood can have several peaks, and `fit` has searched for the highest.
        pooled = _as_eta(fit(pipes, intervals=False))
        start[[0, sd.size, sd.size + 1]] = np.clip(pooled, [-6, -1, -5], [3, 1.5, 1])
        law = TwoStage()
    else:
        start[0] = np.log(PIVOT_AGE * pipes.breaks.sum() / (pipes.end_age - pipes.start_age).sum())
        log_ages = np.log(records.breaks["age"].to_numpy() / PIVOT_AGE)
        law = Frailty(np.bincount(records.breaks["pipe"], log_ages, len(pipes)).astype(float))
    design = design_from(matrix)
    coefficients, covariance, converged = maximise(law, pipes, design, start, prior_sd)
    return Predictor(
        law=law,
        histories=pipes,
        design=design,
        design_of=lambda others: design_from(covariates.columns(others)[0]),
        coefficients=coefficients,
        covariance=covariance,
        readable=regression_rows(
            covariates.terms(records.pipes, matrix), coefficients, covariance, two_stage=two_stage
        ),
        uses=covariates.used,
        converged=converged,
        warnings=() if converged else ("The fit did not converge. Do not use this forecast.",),
    )


def fit_predictor(records: Records, model: str, by: str | None = None) -> Predictor:
    if not isinstance(records, Records):
        raise InputError(f"A forecast needs Records, not {type(records).__name__}.")
    if model not in MODELS:
        raise InputError(f"There is no model {model!r}. They are: {', '.join(MODELS)}.")
    if by and model != "pooled":
        raise InputError(f"Only the pooled model is fitted by group; {model!r} is not.")
    if records.breaks.empty:
        raise InputError(
            f"No break is on record from {records.first_year} to {records.last_year}, so there is "
            "nothing to forecast from."
        )
    return _grouped(records, by) if model == "pooled" else _regression(records, model)
