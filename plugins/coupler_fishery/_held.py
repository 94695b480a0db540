"""The component `held-f`."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import Contents, History, InputError, Phase, Promises, parameter, suggest
from coupler_interfaces import Fishing, Year


@attrs.frozen
class HeldF:
    """Hold each stock's F at its last value in an earlier phase, or at a value for each member."""

    f: dict[str, tuple[float, ...]] = parameter(
        attrs.Factory(dict),
        "F by stock: one value, or one for each member",
        units="year-1",
        range=(0, 100),
    )

    def contents(self, past: Contents[Fishing] | None) -> Promises:
        return {Fishing: Contents(self.f if past is None else past.areas, ["f"])}

    def check(self, phase: Phase) -> None:
        for stock, values in self.f.items():
            if len(values) not in (1, phase.members):
                cause = f"{stock} has {len(values)} values, for {phase.members} members."
                raise InputError(cause, "Give one, or one for each.", parameter="f")

    def prepare(self, phase: Phase, past: History[Fishing] | None) -> Fishing:
        f = {stock: np.array(values) for stock, values in self.f.items()}
        if past:
            last = past[max(past, key=lambda period: period.first)]
            if last.f is None or last.area is None:
                raise InputError("the earlier fishing is not an F by stock.", "Use fixed-f.")
            for stock in f:
                if stock not in last.area:
                    cause = f'no stock "{stock}" was fished before.'
                    raise InputError(cause, suggest(stock, last.area), parameter="f")
            f = dict(zip(last.area, last.f.T, strict=True)) | f
        if not f:
            raise InputError("no earlier phase has fishing to hold.", 'Set "f".', parameter="f")
        return Fishing(area=np.array(list(f)), f=np.column_stack(np.broadcast_arrays(*f.values())))

    def step(self, now: Year, held: Fishing) -> Fishing:
        return held
