"""From a folder and its settings to the data and the model."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from coupler import InputError, note
from coupler_statespace._aligning import aligned
from coupler_statespace._data import Data
from coupler_statespace._files import files_in, read_inputs
from coupler_statespace._model import Model, default_model
from coupler_statespace._sam_config import SamConfig
from coupler_statespace._settings import ModelSettings, check_model

Configuration = Literal["auto", "none"] | Path


def configuration_in(paths: Sequence[Path], configuration: Configuration) -> Path | None:
    if configuration != "auto":
        return None if configuration == "none" else configuration
    files = [file for folder in files_in(paths) for file in folder]
    for pattern in ("model.cfg", "*.cfg", "config.json"):
        found = [file for file in files if Path(file.name.lower()).match(pattern)]
        if len(found) > 1:
            cause = f"{found[0]} and {found[1]} could both be the configuration."
            raise InputError(cause, 'Name one in "configuration".', parameter="folder")
        if found:
            return found[0]
    return None


def load(
    paths: Sequence[Path],
    settings: ModelSettings = ModelSettings(),  # noqa: B008
    configuration: Configuration = "auto",
) -> tuple[Data, Model]:
    """Settings come before SAM's configuration file, and that comes before the defaults."""
    file = configuration_in(paths, configuration)
    config = SamConfig.read(file) if file else None
    ages = settings.ages.all if settings.ages else config.ages if config else None
    data = aligned(read_inputs(paths, settings.fleets), settings, ages)
    model = default_model(data)
    if config:
        note(f"The model's configuration is read from {config.name}.")
        model = config.applied(model, data)
    else:
        note(
            "There is no configuration file, so what the settings leave open is chosen by default."
        )
    model = settings.applied(model, data)
    data = data.without(*(name for name, fleet in settings.fleets.items() if fleet.leave_out))
    check_model(model, data)
    if not data.seen[1:].any():
        cause = "there is no survey, and catches alone do not determine the recent stock."
        remedy = 'Add survey.dat or a file of fleets, or name a TAF table in "model.fleets".'
        raise InputError(cause, remedy, parameter="folder")
    return data, model
