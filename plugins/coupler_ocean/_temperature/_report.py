"""The report's section on the ocean's temperature (Christensen et al. 2012, Fig. 3)."""

from __future__ import annotations

from typing import Any

import numpy as np

from coupler import Recording, Results
from coupler.geography import draw_map
from coupler.report import Figure, Section, area_title, distinctions, panels
from coupler_interfaces import Environment
from coupler_ocean._temperature._component import MeanTemperature, OceanTemperature

_LABEL = "Temperature (°C)"


def report(results: Results) -> list[Section]:
    """A section for each phase and variant of `ocean-temperature`, with what it recorded."""
    maps = {_origin(one): one for one in results.recordings(MeanTemperature)}
    series = {
        _origin(one): one
        for one in results.recordings(Environment)
        if one.is_from(OceanTemperature)
    }
    recordings: dict[tuple[str, str, str], Recording[Any]] = {**series, **maps}
    which = dict(zip(recordings, distinctions(list(recordings.values())), strict=True))
    sections = []
    for number, (origin, recording) in enumerate(recordings.items(), 1):
        name = "ocean_temperature" + (f"_{number}" if number > 1 else "")
        years = "-".join(dict.fromkeys(map(str, (min(recording), max(recording)))))
        when = f"{years}, {recording.parameters.get('season') or 'all year'}"
        blocks = [_map(f"{name}_map", maps[origin], when)] if origin in maps else []
        blocks += [_series(name, series[origin], when)] if origin in series else []
        sections.append(Section(f"Ocean temperature{which[origin]}", blocks, order=15))
    return sections


def _origin(recording: Recording[Any]) -> tuple[str, str, str]:
    return recording.variant, recording.phase.name, recording.component


def _map(name: str, maps: Recording[MeanTemperature], when: str) -> Figure:
    import pandas as pd

    lon, lat = maps.last.lon, maps.last.lat
    mean = np.asarray(sum(one.temperature.astype(float) for one in maps.values())) / len(maps)
    sea = ~np.isnan(mean)
    figure, (axes,) = panels(height=4.6)
    is_mesh = len(lon) == 1  # its nodes form one row
    mesh = (
        axes.scatter(
            lon, lat, c=mean, s=min(40, 4e4 / lon.size), lw=0, cmap="magma", rasterized=True
        )
        if is_mesh
        else axes.pcolormesh(lon, lat, mean, cmap="magma", rasterized=True)
    )
    draw_map(axes, lon, lat, margin=0)
    figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=_LABEL)
    data = pd.DataFrame({"lon": lon[sea], "lat": lat[sea], "temperature_c": mean[sea]})
    return Figure(name, f"Temperature averaged over depth and over {when}.", data, figure)


def _series(name: str, series: Recording[Environment], when: str) -> Figure:
    import pandas as pd
    from matplotlib.ticker import MaxNLocator

    data = pd.DataFrame(
        [(year.year, *one.value[0]) for year, one in series.items()],
        columns=["year", *series.last.indicator.tolist()],
    )
    figure, (axes,) = panels(height=2.8)
    for column in data.columns[2:]:
        label = area_title(column.removeprefix("temperature_"))
        axes.plot(data["year"], data[column], ".-", linewidth=0.8, label=label)
    axes.plot(data["year"], data["temperature"], ".-", color="black", label="Whole sea")
    axes.set(xlabel="Year", ylabel=_LABEL)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.ticklabel_format(useOffset=False)
    figure.legend(loc="outside right upper")
    where = "the whole sea" + " and each area's habitat" * (len(data.columns) > 2)
    return Figure(name, f"Depth-averaged temperature of {where}, {when}.", data, figure)
