"""A saved fit, and the component that gives its parameters to a run."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from coupler import InputError, Random, note, parameter
from coupler.tables import read_text, remembered
from coupler_interfaces import Array, Parameters, Year
from coupler_methods import Bounds

_FORMAT = 1
_ANY_YEAR = Year(1)  # keys the draws that a member keeps in all years and phases
_QUANTILES = 2000


@attrs.frozen(eq=False)
class Fit:
    """Fitted values by dotted key, and the covariance of their positions in their ranges."""

    bounds: Mapping[str, Bounds]
    values: Mapping[str, float]
    covariance: Array
    years: tuple[int, int]

    def drawn(self, deviates: Array) -> Array:
        """Values by member and parameter, from independent standard normal numbers."""
        variances, directions = np.linalg.eigh(self.covariance)
        root = directions * np.sqrt(np.maximum(variances, 0)) @ directions.T
        # A matrix product's last bit would depend on the number of members.
        return self._moved((deviates[:, None] * root).sum(axis=2))

    def interval(self) -> Array:
        """The 5% and 95% points of each parameter."""
        from scipy.special import ndtri

        deviates = ndtri((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
        values = self._moved(np.outer(deviates, np.sqrt(np.diag(self.covariance))))
        return np.asarray(np.quantile(values, [0.05, 0.95], axis=0))

    def _moved(self, shifts: Array) -> Array:
        """A position that passes an end of its range is reflected."""
        columns = []
        for (key, bounds), shift in zip(self.bounds.items(), shifts.T, strict=True):
            positions = 1 - np.abs(1 - (bounds.position(self.values[key]) + shift) % 2)
            columns.append([bounds.value(position) for position in positions])
        return np.transpose(columns)

    def text(self) -> str:
        import yaml

        parameters = {
            key.removeprefix("components."): {
                "value": self.values[key],
                "low": b.low,
                "high": b.high,
            }
            for key, b in self.bounds.items()
        }
        covariance = [[float(f"{x:.4g}") for x in row] for row in self.covariance]
        content = {"format_version": _FORMAT, "years": list(self.years), "parameters": parameters}
        return (
            "# Written by a calibration, for the component fitted-parameters. The covariance is\n"
            "# that of positions in the ranges, from 0 to 1, on a log scale if low is above 0.\n"
        ) + yaml.safe_dump(
            content | {"covariance": covariance},
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
            width=200,
        )


def _read(path: Path) -> Fit:
    import yaml

    remedy = "Name studies/<study>/fit.yaml in the folder of a calibration."
    try:
        content = yaml.safe_load(read_text(path))
        if content["format_version"] != _FORMAT:
            cause = f"this fit has the format {content['format_version']}."
            raise InputError(cause, "Upgrade coupler, or calibrate again.", place=path.name)
        entries, (first, last) = content["parameters"].items(), content["years"]
        bounds = {
            key: Bounds(low=float(one["low"]), high=float(one["high"])) for key, one in entries
        }
        values = {key: float(one["value"]) for key, one in entries}
        covariance = np.array(content["covariance"], dtype=float).reshape(len(values), len(values))
        variances = np.linalg.eigvalsh(covariance)
    except (yaml.YAMLError, KeyError, TypeError, ValueError, AttributeError):
        raise InputError("this is not a saved fit.", remedy, place=path.name) from None
    is_sound = np.allclose(covariance, covariance.T, 1e-3) and variances[0] >= -1e-2 * variances[-1]
    if not is_sound or not all(one.low <= values[key] <= one.high for key, one in bounds.items()):
        cause = "a value is outside its range, or the covariance is not one."
        raise InputError(cause, "Calibrate again, and do not edit the file.", place=path.name)
    return Fit(bounds, values, covariance, (first, last))


@attrs.frozen
class FittedParameters:
    """Give other components the settings of a calibration: the best, or a draw for each member."""

    independent_members: ClassVar[bool] = True

    file: Path = parameter(help="The file fit.yaml of a calibration")
    perturbed: bool = parameter(False, "Whether each member draws its parameters from the fit")

    def _fit(self) -> Fit:
        return remembered(self.file, "fit", lambda: _read(self.file))

    @property
    def varies(self) -> list[str]:
        return list(self._fit().values)

    def prepare(self, random: Random) -> Parameters:
        fit, keys = self._fit(), self.varies
        settings = dict.fromkeys(".".join(key.split(".")[:2]) for key in keys)
        note(
            f"{', '.join(settings)} come from a calibration on {fit.years[0]}-{fit.years[1]} "
            f"({self.file.name}), in place of the config's. They act from the first step on."
        )
        values = np.array([list(fit.values.values())])
        if self.perturbed:
            values = fit.drawn(random.at(_ANY_YEAR).normal("parameters", len(keys)))
        is_log = [one.low > 0 for one in fit.bounds.values()]
        return Parameters(
            name=np.array(keys), setting=np.array(keys), log=np.array(is_log), value=values
        )

    def step(self, now: Year, parameters: Parameters) -> Parameters:
        return parameters
