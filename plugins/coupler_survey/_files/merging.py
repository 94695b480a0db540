"""Joins the files of a survey into StoX's formats StoxBiotic and StoxAcoustic."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from coupler import warn
from coupler_survey._files import ices, nmd
from coupler_survey._files.parsing import Document, joined
from coupler_survey._files.records import ACOUSTIC_LEVELS, BIOTIC_LEVELS, echo_tables, stacked
from coupler_survey._files.tables import UP, Tables

#: The tables of each kind of file, by its root element.
ACOUSTIC = {"Acoustic": ices.ACOUSTIC_LAYOUT, "echosounder_dataset": nmd.ACOUSTIC_LAYOUT}
BIOTIC = {"Biotic": ices.BIOTIC_LAYOUT, "mission": nmd.BIOTIC_LAYOUT, "missions": nmd.BIOTIC_LAYOUT}


def stox_biotic(files: Sequence[Document]) -> Tables:
    """The index of each table is its rows' full names, which no translation changes."""
    parts = [(ices if file.root == "Biotic" else nmd).biotic(file) for file in files]
    frames, told = [], False
    for name, tables in zip(BIOTIC_LEVELS, zip(*parts, strict=True), strict=True):
        frame = _concatenated(tables).set_index("(name)").rename_axis(None)
        repeated = frame.index.duplicated()
        if name in ("Haul", "Sample", "Individual") and repeated.any() and not told:
            told = True
            warn(
                f"{repeated.sum():,} records repeat the name of an earlier {name}, first "
                f"{frame.index[repeated][0]}. As in StoX, only the first of each counts."
            )
        frames.append(frame.loc[~repeated])
    return stacked(BIOTIC_LEVELS, frames)


def stox_acoustic(files: Sequence[Document]) -> Tables:
    levels: list[list[pd.DataFrame]] = [[], [], [], []]
    for file in files:
        frames, above = (ices if file.root == "Acoustic" else nmd).acoustic(file), None
        for earlier, frame in zip(levels, frames, strict=True):
            first = sum(map(len, earlier))
            earlier.append(frame if above is None else frame.assign(**{UP: frame[UP].map(above)}))
            above = pd.Series(range(first, first + len(frame)), frame.index)
    cruises, logs, beams, echoes = map(_concatenated, levels)
    cruise = joined("", cruises["Cruise"].reindex(logs[UP]).set_axis(logs.index))
    key = logs["LogKey"].map(_log_key).astype(object)
    logs = logs.assign(LogKey=key, EDSU=joined("/", cruise, key))
    frames = [
        cruises.assign(CruiseKey=cruises["Cruise"]),
        logs.assign(EffectiveLogDistance=logs["LogDistance"], **{"(cruise)": cruise}),
        beams.assign(BeamKey=beams["Beam"]),
        *echo_tables(echoes.assign(AcousticCategoryKey=echoes["AcousticCategory"])),
    ]
    return stacked(ACOUSTIC_LEVELS, frames)


def _log_key(time: str) -> str:
    time = time.replace(" ", "T").removesuffix("Z")
    return f"{time}Z" if "." in time else f"{time}.000Z"


def _concatenated(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
