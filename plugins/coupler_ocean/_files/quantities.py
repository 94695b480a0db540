"""The quantities that are read, the names that models give them, and their units."""

from __future__ import annotations

import re

import attrs

from coupler_interfaces import unit_conversion


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


@attrs.frozen
class Quantity:
    """`names` holds standard names and variable names in lower case, the most preferred first."""

    label: str
    units: str
    limits: tuple[float, float]
    names: tuple[str, ...] = attrs.field(converter=_words)


def _current(ward: str, axis: str, names: str) -> Quantity:
    return Quantity(
        f"{ward} current",
        "m s-1",
        (-15, 15),
        f"""{ward}_sea_water_velocity sea_water_{axis}_velocity {axis}_sea_water_velocity
        baroclinic_{ward}_sea_water_velocity {names} {ward}_eulerian_current_velocity
        surface_{ward}_sea_water_velocity surface_geostrophic_{ward}_sea_water_velocity""",
    )


def _stokes(ward: str, axis: str, names: str) -> Quantity:
    return Quantity(
        f"{ward} Stokes drift",
        "m s-1",
        (-5, 5),
        f"""sea_surface_wave_stokes_drift_{ward}_velocity {ward}_surface_stokes_drift
        sea_surface_wave_stokes_drift_{axis}_velocity {names}""",
    )


_PERIOD = "sea_surface_wave_mean_period_from_variance_spectral_density"

QUANTITIES = {
    "u": _current(
        "eastward",
        "x",
        "u_eastward uo vozocrtx uoce ucurd water_u uvel "
        "u_velocity uz u uos ssu u_sur_eastward u_sur",
    ),
    "v": _current(
        "northward",
        "y",
        "v_northward vo vomecrty voce vcurd water_v vvel "
        "v_velocity vz v vos ssv v_sur_northward v_sur",
    ),
    "w": Quantity(
        "vertical current",
        "m s-1",
        (-1, 1),
        """upward_sea_water_velocity downward_sea_water_velocity
        wo vovecrtz woce wcurd water_w wvel w""",
    ),
    "temperature": Quantity(
        "temperature",
        "degC",
        (-5, 45),
        """sea_water_temperature sea_water_potential_temperature sea_water_conservative_temperature
        thetao votemper toce etwd water_temp temp temperature layer_temperature
        theta sea_surface_temperature
        sea_surface_foundation_temperature tos sosstsst sst analysed_sst temp_sur""",
    ),
    "diffusivity": Quantity(
        "vertical diffusivity",
        "m2 s-1",
        (0, 1e3),
        """ocean_vertical_tracer_diffusivity ocean_vertical_heat_diffusivity
        ocean_vertical_diffusivity ocean_vertical_salt_diffusivity
        nuvd akt aks votkeavt avt difvho kz""",
    ),
    "zooplankton": Quantity(
        "zooplankton",
        "mg m-3",
        (0, 1e5),
        """mass_concentration_of_zooplankton_expressed_as_carbon_in_sea_water
        mole_concentration_of_zooplankton_expressed_as_carbon_in_sea_water zooc
        mole_concentration_of_mesozooplankton_expressed_as_carbon_in_sea_water zmeso
        mole_concentration_of_zooplankton_expressed_as_nitrogen_in_sea_water""",
    ),
    "salinity": Quantity(
        "salinity",
        "1e-3",
        (0, 300),
        """sea_water_salinity sea_water_practical_salinity sea_water_absolute_salinity
        so vosaline soce salinity salt sal x1xd layer_salinity sea_surface_salinity sos sosaline""",
    ),
    "bed": Quantity(
        "depth of the sea bed",
        "m",
        (-12000, 12000),
        """sea_floor_depth_below_geoid sea_floor_depth_below_sea_level sea_floor_depth
        sea_floor_depth_below_mean_sea_level sea_floor_depth_below_sea_surface
        model_sea_floor_depth_below_geoid h h0 deptho bathymetry bathy_meter bathy_metry bathy hdepw
        height_above_mean_sea_level elevation topo rose depth z""",
    ),
    "elevation": Quantity(
        "height of the surface",
        "m",
        (-12000, 12000),
        """sea_surface_height_above_geoid sea_surface_height sea_surface_elevation
        sea_surface_height_above_mean_sea_level sea_surface_height_above_sea_level
        zeta zos ssh sossheig surf_el xe elev eta""",
    ),
    "wet": Quantity("mask of wet cells", "1", (-1e3, 1e3), "wetdry_mask_rho wetdry_mask wet_mask"),
    "dry": Quantity("mask of dry cells", "1", (-1e3, 1e3), ""),
    "height": Quantity("height of the levels", "m", (-12000, 12000), ""),
    "thickness": Quantity(
        "thickness of the layers", "m", (0, 12000), "layer_thickness thknss ocean_layer_thickness"
    ),
    "horizontal_diffusivity": Quantity(
        "horizontal diffusivity",
        "m2 s-1",
        (0, 1e5),
        """ocean_tracer_xy_laplacian_diffusivity ocean_horizontal_diffusivity
        ocean_tracer_laplacian_diffusivity horizontal_diffusivity ahtt_3d ahtt_2d ahtt aht""",
    ),
    "stokes_u": _stokes("eastward", "x", "vsdx uuss ust ustokes"),
    "stokes_v": _stokes("northward", "y", "vsdy vuss vst vstokes"),
    "wave_height": Quantity(
        "height of the waves", "m", (0, 40), "sea_surface_wave_significant_height vhm0 hs swh hwave"
    ),
    "wave_period": Quantity(
        "period of the waves",
        "s",
        (0, 60),
        f"""{_PERIOD}_first_frequency_moment vtm01 t01 mp1 {_PERIOD}_second_frequency_moment
        vtm02 t02 mp2 {_PERIOD}_inverse_frequency_moment vtm10 sea_surface_wave_mean_period mwp""",
    ),
    "wind_u": Quantity("eastward wind", "m s-1", (-150, 150), "eastward_wind x_wind u10 uwnd"),
    "wind_v": Quantity("northward wind", "m s-1", (-150, 150), "northward_wind y_wind v10 vwnd"),
    "stress_u": Quantity(
        "eastward wind stress",
        "Pa",
        (-50, 50),
        "surface_downward_eastward_stress surface_downward_x_stress tauuo sozotaux utau sustr",
    ),
    "stress_v": Quantity(
        "northward wind stress",
        "Pa",
        (-50, 50),
        "surface_downward_northward_stress surface_downward_y_stress tauvo sometauy vtau svstr",
    ),
}

_DEGREES = r"(deg(ree)?s?)?"
_METRE, _PER_SECOND = r"(m|meters?|metres?)", r"(/(s|sec|second)|(s|sec|second)-1)"
_PER_VOLUME = rf"(/{_METRE}3|{_METRE}-3)"
_CARBON = 12.011  # mg per mmol
_CARBON_PER_NITROGEN = _CARBON * 106 / 16  # mg per mmol, by Redfield's ratio

#: Scale and offset for the usual spellings. The library of units is slow to load.
_USUAL: dict[str, dict[str, tuple[float, float]]] = {
    "m s-1": {_METRE + _PER_SECOND: (1, 0), f"(c|centi){_METRE}{_PER_SECOND}": (0.01, 0)},
    "degC": {f"{_DEGREES}(c|celsius|celcius)": (1, 0), f"{_DEGREES}(k|kelvins?)": (1, -273.15)},
    "m2 s-1": {f"{_METRE}2{_PER_SECOND}": (1, 0)},
    "mg m-3": {
        f"mgc?{_PER_VOLUME}": (1, 0),
        f"mmolc?{_PER_VOLUME}": (_CARBON, 0),
        f"molc?{_PER_VOLUME}": (1000 * _CARBON, 0),
        f"gc{_PER_VOLUME}": (1000, 0),
        "[uµ]molc?(/l|l-1)": (_CARBON, 0),
        f"mgn{_PER_VOLUME}": (_CARBON_PER_NITROGEN / 14.007, 0),
        f"mmoln{_PER_VOLUME}": (_CARBON_PER_NITROGEN, 0),
        f"moln{_PER_VOLUME}": (1000 * _CARBON_PER_NITROGEN, 0),
    },
    "1e-3": {r"psu|pss-?(78)?|ppt|1|1e-0?3|10-3|0001|g/kg|gkg-1|none": (1, 0)},
    "m": {_METRE: (1, 0)},
    "s": {"s|sec|seconds?": (1, 0)},
    "Pa": {r"pa|n/m2|nm-2": (1, 0)},
}


def conversion(units: str, target: str) -> tuple[float, float] | None:
    """The scale and offset that take values to the target's units, if any do."""
    plain = re.sub(r"[\s_.*^°]", "", units.lower())
    for pattern, found in _USUAL[target].items():
        if re.fullmatch(pattern, plain):
            return found
    return unit_conversion(units, target)
