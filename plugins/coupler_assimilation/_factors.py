"""Eq. 7 of Christensen et al. (2012): one factor for all cells of an area.

Arrays are by member and area, and then by age. An observation that is NaN changes nothing.
"""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array
from coupler_methods import ratio


def biomass_factors(
    biomass: Array, maturity: Array, tsb: Array, ssb: Array, held: Array
) -> tuple[Array, Array]:
    """Factors on numbers at age that meet TSB and SSB, and where something had to give way.

    Ages that are `held` have been set by their own observation. If all cannot be met, they are
    let go first, and then SSB.
    """
    free = np.zeros_like(held)
    factors = _meeting(biomass, maturity, tsb, ssb, held)
    conflict = np.isnan(factors).any(axis=-1)
    for spawners in (ssb, np.full_like(ssb, np.nan)):
        unmet = np.isnan(factors).any(axis=-1, keepdims=True)
        if unmet.any():
            factors = np.where(unmet, _meeting(biomass, maturity, tsb, spawners, free), factors)
    return np.where(np.isnan(factors), 1.0, factors), np.asarray(conflict)


def _meeting(biomass: Array, maturity: Array, tsb: Array, ssb: Array, held: Array) -> Array:
    """Factors that meet the observations, or NaN where none can."""
    fixed, free = np.where(held, biomass, 0.0), np.where(held, 0.0, biomass)
    tsb_left, ssb_left = tsb - over_ages(fixed), ssb - over_ages(fixed * maturity)
    for_tsb = ratio(tsb_left, over_ages(free))[..., None]
    for_ssb = np.where(maturity > 0, ratio(ssb_left, over_ages(free * maturity))[..., None], 1.0)
    for_both = _meeting_both(free, maturity, tsb_left, ssb_left)
    has_tsb, has_ssb = ~np.isnan(tsb)[..., None], ~np.isnan(ssb)[..., None]
    factors = np.select([has_tsb & has_ssb, has_tsb, has_ssb], [for_both, for_tsb, for_ssb], 1.0)
    return np.where(held, 1.0, np.where(factors < 0, np.nan, factors))


def _meeting_both(biomass: Array, maturity: Array, tsb: Array, ssb: Array) -> Array:
    """One factor for mature fish and one for immature fish, mixed at each age by its maturity."""
    mature, immature = biomass * maturity, biomass * (1 - maturity)
    a, b = over_ages(mature), over_ages(immature)
    c, d = over_ages(mature * maturity), over_ages(immature * maturity)
    # With one maturity at all ages the two equations are the same, but for rounding.
    determinant = np.where(np.abs(a * d - b * c) > 1e-9 * a * b, a * d - b * c, 0.0)
    on_mature = ratio(tsb * d - b * ssb, determinant)[..., None]
    on_immature = ratio(a * ssb - c * tsb, determinant)[..., None]
    return np.asarray(maturity * on_mature + (1 - maturity) * on_immature)


def over_ages(by_age: Array) -> Array:
    """Summed age by age, so that rounding does not depend on the number of members."""
    return np.asarray(sum(np.moveaxis(by_age, -1, 0)))
