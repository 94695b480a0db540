"""What the XML formats have in common: StoX's tables of hauls and of echoes, for one file."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import pandas as pd

from coupler_survey._files.parsing import joined
from coupler_survey._files.tables import UP, Tables

BIOTIC_LEVELS = ("Cruise", "Station", "Haul", "SpeciesCategory", "Sample", "Individual")
ACOUSTIC_LEVELS = ("Cruise", "Log", "Beam", "AcousticCategory", "ChannelReference", "NASC")
Columns = Mapping[str, object]


def level(name: str, above: pd.Series | None, key: pd.Series, columns: Columns) -> pd.DataFrame:
    """A table of StoxBiotic. A row is called by its parent's name and its own key."""
    key = joined("", key)
    full = key if above is None else joined("-", above, key)
    named = {UP: above, f"{name}Key": key, name: key if name == "SpeciesCategory" else full}
    return pd.DataFrame({**named, "(name)": full, **columns})


def numbered(key: pd.Series, parent: pd.Series) -> pd.Series:
    """Keys, with their place in the parent for the records that have none."""
    return key.where(key.notna(), "#" + (key.groupby(parent).cumcount() + 1).astype(str))


def stacked(levels: Sequence[str], frames: Sequence[pd.DataFrame]) -> Tables:
    parents = {child: parent for parent, child in itertools.pairwise(levels)}
    return Tables(dict(zip(levels, frames, strict=True)), parents)


def echo_tables(echoes: pd.DataFrame) -> list[pd.DataFrame]:
    """The three tables below Beam, from a row for each echo, whose `UP` is its beam."""
    frames, above = [], echoes[UP]
    for columns in (["AcousticCategory", "AcousticCategoryKey"], ["ChannelReferenceType"]):
        rows = echoes[columns].assign(**{UP: above})
        above = rows.groupby([UP, *columns], sort=False, dropna=False).ngroup()
        frames.append(rows.set_axis(above).loc[~above.duplicated().to_numpy()])
    kind = frames[1]["ChannelReferenceType"]
    frames[1] = frames[1].assign(ChannelReferenceKey=kind)
    channels = echoes[["Channel", "MinChannelRange", "MaxChannelRange", "NASC"]]
    channels = channels.assign(NASCKey=echoes["Channel"], **{UP: above})
    return [*frames, channels.reset_index(drop=True)]
