"""Checks for the authors of plugins, to be called from their own tests."""

from coupler.testing._components import check_components
from coupler.testing._stock import check_stock_model

__all__ = ["check_components", "check_stock_model"]
