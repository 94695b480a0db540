"""Reads the output of ocean models as it comes. Importing this loads no file library."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from coupler import Inspection
from coupler_ocean._files.component import OceanFiles
from coupler_ocean._files.copernicus import Copernicus
from coupler_ocean._files.recognise import is_gridded
from coupler_ocean._files.zooplankton import ZooplanktonFiles

__all__ = ["Copernicus", "OceanFiles", "Reader", "ZooplanktonFiles"]


class Reader:
    """Ocean model output, as NetCDF files or Zarr stores."""

    def recognises(self, path: Path) -> bool:
        return is_gridded(path)

    def inspect(self, paths: Sequence[Path], at: tuple[float, float, float] | None) -> Inspection:
        from coupler_ocean._files.inspection import inspect

        return inspect(paths, at)
