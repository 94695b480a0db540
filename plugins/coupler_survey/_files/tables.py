"""Tables in which each row belongs to a row of the table above, as a fish does to its sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

import attrs
import pandas as pd

from coupler_interfaces import Array

#: The column that holds the index of a row's parent.
UP = "(parent)"


@attrs.frozen(eq=False)
class Tables:
    """`parents` names the table above each but the top one. Parents come before children."""

    frames: Mapping[str, pd.DataFrame]
    parents: Mapping[str, str]

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.frames[table]

    def find(self, table: str, name: str) -> pd.Series | None:
        """A column of a table, or of the nearest table above that has it, for each row."""
        frame = self[table]
        if name in frame:
            return frame[name]
        above = self.find(self.parents[table], name) if table in self.parents else None
        return None if above is None else above.reindex(frame[UP]).set_axis(frame.index)

    def flat(self, table: str, **columns: str) -> pd.DataFrame:
        """Some columns of a table and of those above it, under new names."""
        found = {new: self.find(table, old) for new, old in columns.items()}
        return pd.DataFrame(found, index=self[table].index)

    def having(self, name: str) -> list[str]:
        return [table for table, frame in self.frames.items() if name in frame]

    def assign(self, table: str, name: str, values: object) -> Self:
        changed = self[table].assign(**{name: values})
        return attrs.evolve(self, frames={**self.frames, table: changed})

    def kept(self, table: str, rows: Array, upwards: bool = False) -> Self:
        """Without the other rows and all below them; `upwards`, without childless parents too."""
        frames = {**self.frames, table: self[table].loc[rows]}
        while upwards and table in self.parents:
            children, table = frames[table], self.parents[table]
            frames[table] = frames[table].loc[frames[table].index.isin(children[UP])]
        for child, parent in self.parents.items():
            if len(frames[parent]) < len(self[parent]):
                frames[child] = frames[child].loc[frames[child][UP].isin(frames[parent].index)]
        return attrs.evolve(self, frames=frames)
