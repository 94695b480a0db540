"""Scores of models against observations."""

from typing import Literal

import numpy as np

from coupler_interfaces import Array

Quantity = Literal["tsb", "ssb", "recruits", "catch", "f"]


def cost(modelled: Array, observed: Array) -> float:
    """Eq. 8 of Christensen et al. (2012): the mean absolute error over the observations' spread."""
    return float(np.abs(modelled - observed).mean() / observed.std())


def rating(cf: float) -> str:
    """The ranks of Radach and Moll (2006), as Christensen et al. (2012) give them."""
    return ("very good", "good", "reasonable", "poor")[min(int(cf), 3)]
