"""Limits on the size of input. Each lies well above real use, and a user can raise it."""

from __future__ import annotations

import math
import os

import attrs

from coupler._errors import InputError

MEGABYTE = 1e6


@attrs.frozen
class Limit:
    """A limit in `unit`, which the environment variable `variable` replaces."""

    variable: str
    default: float
    unit: str

    @property
    def value(self) -> float:
        written = os.environ.get(self.variable, "").strip()
        try:
            value = float(written) if written else self.default
        except ValueError:
            value = math.nan
        if not value > 0:
            raise InputError(
                f'the environment variable {self.variable} is "{written}".',
                f"Set it to a positive number of {self.unit}, or unset it.",
            )
        return value

    def enforce(self, amount: float, subject: str, place: object = None, remedy: str = "") -> None:
        """Refuse an `amount` of `subject`, such as "the file", that is past the limit."""
        if amount > self.value:
            raise InputError(
                f"{subject} is past the limit of {self.value:,.10g} {self.unit}.",
                (
                    f"{remedy} To allow it, raise the limit with the environment variable "
                    f"{self.variable}."
                ).strip(),
                place=place,
            )


def _physical_memory() -> float:
    """Gigabytes in this machine, or a generous figure where the system does not say."""
    try:
        return round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9, 1)
    except (AttributeError, ValueError, OSError):
        return 64


CONFIG_SIZE = Limit("COUPLER_MAX_CONFIG_MB", 1, "MB")
CONFIG_DEPTH = Limit("COUPLER_MAX_CONFIG_DEPTH", 50, "levels")
CONFIG_VALUES = Limit("COUPLER_MAX_CONFIG_VALUES", 100_000, "values")
TABLE_SIZE = Limit("COUPLER_MAX_TABLE_MB", 1000, "MB")
TABLE_CELLS = Limit("COUPLER_MAX_TABLE_CELLS", 50_000_000, "cells")
ARCHIVE_SIZE = Limit("COUPLER_MAX_ARCHIVE_MB", 2000, "MB")
ARCHIVE_MEMBERS = Limit("COUPLER_MAX_ARCHIVE_MEMBERS", 100_000, "files")
RUN_MEMORY = Limit("COUPLER_MAX_MEMORY_GB", _physical_memory(), "GB")
