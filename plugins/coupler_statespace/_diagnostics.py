"""Checks of a fit: one-step-ahead residuals, retrospective peels and fits without a survey."""

from __future__ import annotations

import numpy as np

from coupler import warn
from coupler_interfaces import Array
from coupler_statespace._data import Data
from coupler_statespace._estimates import Fit
from coupler_statespace._fit import FitError, refit
from coupler_statespace._records import NONE
from coupler_statespace._search import evaluate

_FLAT_SD = 100.0  # stands for the flat prior of the first year
_UNPREDICTED = 5.0  # an SD this wide comes from that prior


def fitted_and_residuals(fit: Fit) -> tuple[Array, Array]:
    """The fitted logs, and the one-step-ahead residuals, both by fleet, year and age.

    Each observation is predicted from those before it, in the order of year, fleet and age, in the
    model made linear at the fitted states. If the model is right, the residuals are independent
    and standard normal. The first few only settle the first year's states, and have none.
    """
    from scipy import sparse
    from scipy.linalg import solve_triangular
    from scipy.sparse.linalg import splu

    layout = fit.layout
    problem = layout.problem(fit.data)
    evaluate(problem, fit.point.theta, fit.point.x)
    rows, slots, states = problem.rows, problem.slots, len(fit.point.x)
    ends = np.r_[0, rows["end_slot"]]
    slopes = sparse.csr_array(
        (slots["slope"], slots["state"], ends), (len(rows), states), copy=True
    )
    noise = np.zeros((len(rows), len(rows)))
    for index, (peer, peers, cell) in enumerate(rows[["peer", "peers", "cell"]].tolist()):
        noise[index, peer : peer + peers] = problem.covariance[cell : cell + peers]

    process, seen = np.flatnonzero(layout.datum == NONE), np.flatnonzero(layout.datum != NONE)
    # The first year's states and the noise of the process decide all states.
    causes = sparse.vstack([sparse.eye_array(layout.width, states), slopes[process]])
    effects = splu(causes.T.tocsc()).solve(slopes[seen].toarray().T).T
    of_first, of_noise = effects[:, : layout.width], effects[:, layout.width :]
    covariance = of_noise @ (sparse.csr_array(noise[np.ix_(process, process)]) @ of_noise.T)
    covariance += _FLAT_SD**2 * of_first @ of_first.T + noise[np.ix_(seen, seen)]
    factor = np.linalg.cholesky(covariance)
    errors = rows["residual"][seen] - of_noise @ rows["residual"][process]
    steps = solve_triangular(factor, errors, lower=True)

    fitted, residuals = np.full((2, *fit.data.logs.shape), np.nan)
    fitted.flat[layout.datum[seen]] = (rows["observed"] - rows["residual"])[seen]
    residuals.flat[layout.datum[seen]] = np.where(np.diag(factor) < _UNPREDICTED, steps, np.nan)
    return fitted, residuals


def _other(fit: Fit, name: str, data: Data) -> Fit | None:
    try:
        return refit(data, fit.layout.model, fit.start)
    except FitError as error:
        warn(f'The check "{name}" could not be fitted and is left out, since {error.cause}')
        return None


def peels(fit: Fit, count: int) -> dict[str, Fit | None]:
    """Fits without the last year of each fleet, without the last two, and so on."""
    most = min(count, int(fit.data.seen[0].any(axis=1).sum()) - 3)
    if most < count:
        warn(f"The catches are too few for {count} retrospective peels, so there are {most}.")
    names = {years: f"peel {years}" for years in range(1, most + 1)}
    return {name: _other(fit, name, fit.data.peeled(years)) for years, name in names.items()}


def without_each_survey(fit: Fit) -> dict[str, Fit | None]:
    """Fits that each lack one survey, if there are several."""
    data = fit.data
    used = [fleet.name for fleet, seen in zip(data.fleets, data.seen, strict=True) if seen.any()]
    names = {f"without {survey}": survey for survey in used[1:] if len(used) > 2}
    return {name: _other(fit, name, data.without(survey)) for name, survey in names.items()}


def mohns_rho(full: Array, peeled: Array) -> float:
    """The mean relative error of each peel in its last year. Peels are rows, padded with NaN."""
    ends = [(row, np.flatnonzero(~np.isnan(row))[-1]) for row in peeled if not np.isnan(row).all()]
    return float(np.mean([row[end] / full[end] - 1 for row, end in ends])) if ends else np.nan
