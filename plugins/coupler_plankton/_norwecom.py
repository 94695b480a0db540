"""The reactions of NORWECOM's plankton module, as IMR published them for FABM in 2023.

Amounts are mg/m³ of nitrogen, phosphorus or silicon, and rates are per day. The functions take
numbers or arrays, and the compiled step calls them as they are.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs
import numpy as np

from coupler import parameter

#: Milligrams in a millimole.
NITROGEN, PHOSPHORUS, SILICON = 14.01, 30.97, 28.09
#: By weight, in all living plankton. Only diatoms hold silicon.
P_PER_N, SI_PER_N, C_PER_N = 0.138, 1.75, 5.68
_WATTS_PER_MICROEINSTEIN = 0.217
#: Algae below this amount do not respire, die or sink, so that a seed lasts the winter.
SEED = 0.1
_TINY = 1e-100


@attrs.frozen
class Rates:
    """The constants of the reactions. The defaults are NORWECOM's."""

    diatom_growth: float = parameter(1.32192, "Top growth at 0 °C", units="day-1", range=(0, 5))
    flagellate_growth: float = parameter(0.88128, "Top growth at 0 °C", units="day-1", range=(0, 5))
    diatom_light: float = parameter(
        96.0, "Light that halves growth at 13 °C", units="umol m-2 s-1", above=0
    )
    flagellate_light: float = parameter(
        209.0, "Light that halves growth at 13 °C", units="umol m-2 s-1", above=0
    )
    respiration: float = parameter(0.069552, "Of algae at 0 °C", units="day-1", range=(0, 1))
    algal_death: float = parameter(0.013824, "Death rate of algae", units="day-1", range=(0, 1))
    meso_grazing: float = parameter(
        0.4, "Top intake of mesozooplankton at 10 °C", units="day-1", range=(0, 5)
    )
    micro_grazing: float = parameter(
        0.5, "Top intake of microzooplankton at 10 °C", units="day-1", range=(0, 5)
    )
    grazing_half_saturation: float = parameter(
        14.01, "Nitrogen in food that halves the intake", units="mg m-3", above=0
    )
    grazing_q10: float = parameter(1.5, "Factor on intake for 10 °C more", range=(1, 10))
    assimilation: float = parameter(0.75, "Share of its intake that a grazer keeps", range=(0, 1))
    grazer_loss: float = parameter(0.2, "Top loss of grazers", units="day-1", range=(0, 1))
    loss_half_saturation: float = parameter(
        2.802, "Nitrogen in grazers that halves their loss rate", units="mg m-3", above=0
    )
    remineralisation: float = parameter(
        0.0131328, "Decay of the nitrogen in detritus", units="day-1", range=(0, 1)
    )
    dissolution: float = parameter(0.00553824, "Decay of shells", units="day-1", range=(0, 1))


class Pools(NamedTuple):
    """A value for each pool."""

    nitrate: Any
    phosphate: Any
    silicate: Any
    shells: Any
    detritus: Any
    detritus_phosphorus: Any
    diatoms: Any
    flagellates: Any
    microzooplankton: Any
    mesozooplankton: Any


def log_warmth(temperature: Any, k: Any) -> tuple[Any, Any, Any]:
    """The logarithms of the factors of temperature on growth, respiration and grazing."""
    return 0.063 * temperature, 0.07 * temperature, np.log(k.grazing_q10) / 10 * (temperature - 10)


def reactions(c: Pools, warm: tuple[Any, Any, Any], par: Any, k: Any) -> tuple[Pools, Any, Any]:
    """The rate of change of each pool, the net production of algae, and that of mesozooplankton.

    `warm` holds the factors of `log_warmth`, `par` is the light in W/m², and `k` has the `Rates`.
    """
    for_growth, for_respiration, for_grazing = warm
    light = par * (1 / _WATTS_PER_MICROEINSTEIN)

    # A resource x limits growth by 1 / (1 + K / x), so the scarcest has the greatest K / x.
    per_light, per_nitrate = 1 / (light + _TINY), 1 / (c.nitrate + _TINY)
    per_phosphate, per_silicate = 1 / (c.phosphate + _TINY), 1 / (c.silicate + _TINY)
    diatom_want = np.maximum(
        np.maximum(k.diatom_light * per_light, 2 * NITROGEN * per_nitrate),
        np.maximum(0.125 * PHOSPHORUS * per_phosphate, 1.4 * SILICON * per_silicate),
    )
    flagellate_want = np.maximum(
        np.maximum(k.flagellate_light * per_light, 1.5 * NITROGEN * per_nitrate),
        0.094 * PHOSPHORUS * per_phosphate,
    )
    from_13_degrees = for_growth * np.exp(-0.063 * 13)
    diatom_growth = k.diatom_growth * for_growth * c.diatoms / (1 + from_13_degrees * diatom_want)
    flagellate_growth = (
        k.flagellate_growth * for_growth * c.flagellates / (1 + from_13_degrees * flagellate_want)
    )

    diatoms, flagellates = c.diatoms * (c.diatoms >= SEED), c.flagellates * (c.flagellates >= SEED)
    fading = k.respiration * for_respiration + k.algal_death
    respired = k.respiration * for_respiration * (diatoms + flagellates)
    dead = k.algal_death * (diatoms + flagellates)

    # A grazer's intake of a food is the square of that food times one of these.
    meso_foods = c.diatoms**2 + c.microzooplankton**2 + c.detritus**2
    micro_foods = c.flagellates**2 + c.detritus**2
    meso_half = k.grazing_half_saturation * (c.diatoms + c.microzooplankton + c.detritus)
    micro_half = k.grazing_half_saturation * (c.flagellates + c.detritus)
    meso = k.meso_grazing * for_grazing * c.mesozooplankton / (meso_half + meso_foods + _TINY)
    micro = k.micro_grazing * for_grazing * c.microzooplankton / (micro_half + micro_foods + _TINY)
    meso_intake, micro_intake = meso * meso_foods, micro * micro_foods

    meso_loss = k.grazer_loss * c.mesozooplankton**2 / (c.mesozooplankton + k.loss_half_saturation)
    micro_loss = (
        k.grazer_loss * c.microzooplankton**2 / (c.microzooplankton + k.loss_half_saturation)
    )
    lost = meso_loss + micro_loss

    production = diatom_growth + flagellate_growth - respired
    to_nutrient = 0.4 * lost - production
    undigested = (1 - k.assimilation) * (meso_intake + micro_intake)
    to_detritus = 0.6 * lost + undigested - (meso + micro) * c.detritus**2
    diatom_loss = fading * diatoms + meso * c.diatoms**2
    decayed = k.remineralisation * c.detritus
    decayed_phosphorus = 1.3 * k.remineralisation * c.detritus_phosphorus
    dissolved = k.dissolution * c.shells
    change = Pools(
        nitrate=to_nutrient + 0.1 * dead + decayed,
        phosphate=P_PER_N * (to_nutrient + 0.25 * dead) + decayed_phosphorus,
        silicate=dissolved - SI_PER_N * diatom_growth,
        shells=SI_PER_N * diatom_loss - dissolved,
        detritus=to_detritus + 0.9 * dead - decayed,
        detritus_phosphorus=P_PER_N * (to_detritus + 0.75 * dead) - decayed_phosphorus,
        diatoms=diatom_growth - diatom_loss,
        flagellates=flagellate_growth - fading * flagellates - micro * c.flagellates**2,
        microzooplankton=k.assimilation * micro_intake - micro_loss - meso * c.microzooplankton**2,
        mesozooplankton=k.assimilation * meso_intake - meso_loss,
    )
    return change, production, k.assimilation * meso_intake


def phosphorus_lacking(c: Pools, change: Pools, days: float) -> Any:
    """The rate at which grazers would eat more phosphorus than the detritus holds.

    NORWECOM's grazers find a fixed ratio in detritus, though its phosphorus decays faster than its
    nitrogen. What is lacking is taken from the phosphate, so that no pool goes negative.
    """
    return np.maximum(-change.detritus_phosphorus - c.detritus_phosphorus * (1 / days), 0.0)


def diatom_sinking(diatoms: Any, silicate: Any) -> Any:
    """Metres a day. Diatoms sink faster as silicate runs out."""
    return np.minimum(0.3 + 2.7 * SILICON / (silicate + _TINY), 3.0) * (diatoms >= SEED)
