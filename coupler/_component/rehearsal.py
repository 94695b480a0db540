"""Lets a component try this year's stock model under some fishing, as a manager's forecast does."""

from __future__ import annotations

from typing import Protocol

from coupler._component.contents import Contents
from coupler_interfaces import Fishing, Stock, StockSummary


class Rehearsal(Protocol):
    """The stock model that a component's output ends up fishing. Trying it changes nothing.

    Annotate an argument of `step` or `check` as `Rehearsal | None`. It is None unless exactly one
    yearly model with a `Stock` is fished by way of this component. `check` may read only
    `contents`.
    """

    @property
    def contents(self) -> Contents[Stock]:
        """What is known of the stock before the run."""

    @property
    def state(self) -> Stock:
        """The true stock on 1 January."""

    def fished(
        self, state: Stock, fishing: Fishing, *, noise: bool = True
    ) -> tuple[Stock, StockSummary]:
        """Step the model through this year, and give next year's state and this year's summary.

        Parameters
        ----------
        state
            The stock to start from.
        fishing
            What reaches the model.
        noise
            Whether it meets this year's real random draws. If not, each draw is at its median.
        """

    def passed_on(self, fishing: Fishing) -> Fishing:
        """Find what reaches the model after closures, and whatever else changes fishing on its way.

        Parameters
        ----------
        fishing
            What the fleet sets out to do.
        """
