"""Settings of other components as uncertain parameters."""

import attrs
import numpy as np

from coupler import InputError, Next, Random, parameter
from coupler_interfaces import Parameters, Year


@attrs.frozen
class Prior:
    """Lognormal with `log_sd`, which keeps the parameter positive, or normal with `sd`."""

    setting: str | None = parameter(None, "Dotted key of the setting; by default the prior's name")
    median: float = parameter(help="The median")
    log_sd: float | None = parameter(None, "Standard deviation of the logarithm", range=(0, None))
    sd: float | None = parameter(None, "Standard deviation", range=(0, None))
    drift: float = parameter(0.0, "Yearly random step, as a share of that spread", range=(0, None))
    truth: float | None = parameter(None, "The true value in a twin experiment, for the report")

    def __attrs_post_init__(self) -> None:
        if (self.sd is None) == (self.log_sd is None):
            raise InputError("a prior has one spread.", 'Give either "log_sd" or "sd".')
        if self.log_sd is not None and self.median <= 0:
            raise InputError(
                "a lognormal prior needs a median above 0.", 'Or give "sd".', parameter="median"
            )


@attrs.frozen
class Priors:
    """Draw any settings from priors for each member, for a filter to update."""

    parameters: dict[str, Prior] = parameter(help="The priors, by a name for the report")

    independent_members = True

    def __attrs_post_init__(self) -> None:
        if not self.parameters or len(set(self.varies)) < len(self.varies):
            cause = "no prior is listed, or two priors are for the same setting."
            raise InputError(cause, "Give each setting one prior.", parameter="parameters")

    @property
    def varies(self) -> list[str]:
        return [prior.setting or name for name, prior in self.parameters.items()]

    def start(self, random: Random) -> Parameters:
        medians = Parameters(
            name=np.array(list(self.parameters)),
            setting=np.array(self.varies),
            log=np.array([prior.sd is None for prior in self.parameters.values()]),
            value=np.array([prior.median for prior in self.parameters.values()]),
        )
        return self._moved(medians, dict.fromkeys(self.parameters, 1.0), random)

    def step(self, now: Year, parameters: Parameters, random: Random) -> Next[Parameters]:
        if list(parameters.name) != list(self.parameters):
            raise InputError(
                "the priors differ from those of the phase before.",
                "List the same priors in every phase.",
                parameter="parameters",
            )
        return self._moved(parameters, {k: v.drift for k, v in self.parameters.items()}, random)

    def _moved(
        self, parameters: Parameters, shares: dict[str, float], random: Random
    ) -> Parameters:
        columns = []
        for (name, prior), value in zip(self.parameters.items(), parameters.value.T, strict=True):
            step = shares[name] * random.normal(name)
            columns.append(value * np.exp((prior.log_sd or 0) * step) + (prior.sd or 0) * step)
        return parameters.replace(value=np.stack(columns, axis=1))
