"""What SLAM gives beside T and S: the fate of larvae, where they ended, and their tracks."""

from __future__ import annotations

import enum
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from coupler_interfaces import Array, Contract, contract, latitude, longitude, variable


class Fate(enum.IntEnum):
    """What became of a larva."""

    STILL_ADRIFT = 0
    SETTLED = 1
    MISSED_HABITAT = 2
    LEFT_GRID = 3
    UNHATCHED = 4
    RELEASED_ON_LAND = 5
    RELEASED_OFF_GRID = 6
    TRACED_TO_HATCHING = 7
    KILLED_BY_TEMPERATURE = 8


FATES = tuple(fate.name.lower() for fate in Fate)


@contract
class LarvalFate(Contract):
    """Larvae by source and fate. Each larva that was released is counted once."""

    fate: Array = variable("fate", "What became of the larvae", dtype=str)
    larvae: Array = variable("source fate", "Number of larvae", range=(0, None), dtype=int)


#: A file of one year holds these without a time axis.
_MEASURED: dict[str, Any] = {"dtype": np.float32, "missing": True, "steady": True}
_DEPTH: dict[str, Any] = {"range": (0, 12000), "standard_name": "depth", "positive": "down"}
#: For fields that the files of release 0.1 lack.
_LATER: dict[str, Any] = {"optional": True, "steady": True}


@contract
class Particles(Contract):
    """Where and when each larva was released, and where it ended, in the order of release."""

    lon: Array = longitude("particle", "Longitude at the end", **_MEASURED)
    lat: Array = latitude("particle", "Latitude at the end", **_MEASURED)
    depth: Array = variable("particle", "Depth at the end", "m", **_DEPTH, **_MEASURED)
    fate: Array = variable(
        "particle",
        "Fate: " + ", ".join(f"{code} {name}" for code, name in enumerate(FATES)),
        range=(0, len(FATES) - 1),
        dtype=np.int8,
        steady=True,
    )
    duration: Array = variable("particle", "Time adrift", "day", range=(0, None), **_MEASURED)
    survival: Array = variable("particle", "Chance of being alive", range=(0, 1), **_MEASURED)
    length: Array | None = variable(
        "particle", "Length at the end", "mm", range=(0, None), optional=True, **_MEASURED
    )
    temperature: Array | None = variable(
        "particle", "Mean temperature on the way", "degC", optional=True, **_MEASURED
    )
    release_lon: Array | None = variable(
        "particle", "Longitude of release", "degree", optional=True, **_MEASURED
    )
    release_lat: Array | None = variable(
        "particle", "Latitude of release", "degree", optional=True, **_MEASURED
    )
    release_depth: Array | None = variable(
        "particle", "Depth of release", "m", range=(0, 12000), optional=True, **_MEASURED
    )
    release_time: Array | None = variable(
        "particle",
        "Time of release",
        "days since 1970-01-01",
        calendar="proleptic_gregorian",
        **_LATER,
    )
    source: Array | None = variable(
        "particle", "Habitat cell or row of release, from 0", range=(0, None), dtype=int, **_LATER
    )
    destination: Array | None = variable(
        "particle", "Habitat cell where it settled, or -1", range=(-1, None), dtype=int, **_LATER
    )
    weight: Array | None = variable(
        "particle", "Eggs or larvae that it stands for", range=(0, None), **_LATER
    )
    stage: Array | None = variable(
        "particle", "Its stage at the end, from 0", range=(0, None), dtype=np.int8, **_LATER
    )


@contract
class Tracks(Contract):
    """The paths of some larvae, missing before they hatch and after they stop."""

    file_attributes: ClassVar[Mapping[str, str]] = {"featureType": "trajectory"}

    trajectory: Array = variable(
        "trajectory",
        "Number of the larva, in the order of release from 0",
        range=(0, None),
        dtype=int,
        steady=True,
        cf_role="trajectory_id",
    )
    moment: Array = variable(
        "trajectory obs",
        "Time of the position",
        "days since 1970-01-01",
        missing=True,
        steady=True,
        standard_name="time",
        axis="T",
        calendar="proleptic_gregorian",
    )
    lon: Array = longitude("trajectory obs", "Longitude", **_MEASURED)
    lat: Array = latitude("trajectory obs", "Latitude", **_MEASURED)
    depth: Array = variable("trajectory obs", "Depth", "m", **_DEPTH, **_MEASURED)
    length: Array | None = variable(
        "trajectory obs", "Length", "mm", range=(0, None), optional=True, **_MEASURED
    )
    temperature: Array | None = variable(
        "trajectory obs", "Temperature of the last time step", "degC", optional=True, **_MEASURED
    )
    stage: Array | None = variable(
        "trajectory obs", "Stage, from 0", range=(0, None), optional=True, **_MEASURED
    )
    fate: Array = variable("trajectory", "What became of the larva", dtype=str)
