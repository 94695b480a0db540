"""A simplified North Sea, which needs no files."""

from coupler_ocean._northsea._component import NorthSea

__all__ = ["NorthSea"]
