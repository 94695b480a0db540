"""Calls to a BMI model that also suit models wrapped from C and Fortran (BMI 2.0 specification)."""

from __future__ import annotations

import math
import re

import numpy as np

from coupler import InputError, RunError, warn
from coupler_external._bmi_protocol import Bmi
from coupler_interfaces import Array

#: How a stub says that it is one. A wrapper turns the status BMI_FAILURE into a RuntimeError.
_STUB = (NotImplementedError, AttributeError, RuntimeError)


def size_of(model: Bmi, name: str) -> int:
    return int(model.get_var_nbytes(name) // model.get_var_itemsize(name))


def _type_of(model: Bmi, name: str) -> np.dtype[np.generic]:
    """C's "float" and "int" have four bytes, where NumPy takes those words to mean eight."""
    written, size = str(model.get_var_type(name)).lower(), model.get_var_itemsize(name)
    for pattern, kind in (
        ("float|double|real", "f"),
        ("uint|unsigned", "u"),
        ("int|long|short", "i"),
    ):
        if re.search(pattern, written):
            return np.dtype(f"{kind}{size}")
    return np.dtype(model.get_var_type(name))


def value_of(model: Bmi, name: str) -> Array:
    values = np.empty(size_of(model, name), _type_of(model, name))
    model.get_value(name, values)
    return values.astype(float)


def set_value(model: Bmi, name: str, values: Array) -> None:
    kind = _type_of(model, name)
    model.set_value(name, (np.rint(values) if kind.kind in "iu" else values).astype(kind))


def shape_of(model: Bmi, name: str, rank: int) -> tuple[int, ...]:
    if rank < 2:
        return (-1,) * rank
    grid = model.get_var_grid(name)
    shape = np.empty(model.get_grid_rank(grid), np.intc)
    model.get_grid_shape(grid, shape)
    return (1,) * (rank - len(shape)) + tuple(map(int, shape))


def advance(model: Bmi, until: float) -> None:
    """Go to a model time with `update_until`, or in the model's own steps if that is a stub."""
    try:
        before = model.get_current_time()
    except _STUB:
        return model.update_until(until)
    try:
        model.update_until(until)
    except _STUB:
        if model.get_current_time() != before:
            raise
    if model.get_current_time() != before:
        return
    step = model.get_time_step()
    if not step > 0:
        cause = f"the model has no working update_until, and its time step is {step}."
        raise InputError(
            cause,
            "Give the model a working update_until, or a positive time step.",
            parameter="model",
        )
    while (now := model.get_current_time()) < until - step / 2:
        model.update()
        if not model.get_current_time() > now:
            cause = "neither update_until nor update moves the model's time."
            raise RunError(cause, "Check its get_current_time, and its end time.")
    if not math.isclose(now, until, abs_tol=1e-3 * step):
        warn(
            f"The model has no working update_until, and its steps of {step:g} do not end where "
            "the period does. The model stops at the step that ends nearest to it."
        )
