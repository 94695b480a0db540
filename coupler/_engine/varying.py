"""Gives each member its own value of a component's settings, as `Parameters` hold them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from coupler._component.parameters import Parameter, declaration, settable
from coupler._component.signature import Input
from coupler._config.setup import Node
from coupler._errors import InputError, RunError, suggest
from coupler_interfaces import Parameters

#: The input that the core adds to a component whose settings vary.
VARIED = "varied"


def with_varied_inputs(nodes: Mapping[str, Node]) -> dict[str, Node]:
    result = dict(nodes)
    for producer in nodes.values():
        for key in producer.abilities.varies:
            name, *path = key.split(".")
            try:
                if name not in nodes or nodes[name].period is None:
                    timed = [other for other, node in nodes.items() if node.period]
                    raise InputError(
                        f'"{name}" does not run in each period of this phase.', suggest(name, timed)
                    )
                _check_can_vary(nodes[name], path)
            except InputError as error:
                cause = f'{producer} cannot vary "{key}": {error.cause}'
                raise InputError(cause, error.remedy, place=producer.place) from None
            signature = result[name].signature
            inputs = signature.inputs | {VARIED: Input(VARIED, Parameters)}
            signature = attrs.evolve(signature, inputs=inputs)
            result[name] = attrs.evolve(result[name], signature=signature)
    return result


def _check_can_vary(node: Node, path: Sequence[str]) -> None:
    if not (node.abilities.independent_members or node.abilities.array_parameters):
        raise InputError(
            "that component cannot use a different value for each member.",
            "Vary a setting of another component.",
        )
    _replaced(node.instance, path, None, Parameter())


def _replaced(holder: Any, path: Sequence[str], value: Any, declared: Parameter) -> Any:
    """`holder` with the number at `path` replaced by `value`, or kept if that is None."""
    if not path:
        if not isinstance(holder, float):
            raise InputError(
                "that setting is not a single number.", "Name a number, such as stock.capacity.1."
            )
        for extreme in () if value is None else (np.min(value), np.max(value)):
            if not declared.admits(extreme):
                cause = f"a member's value of a varied setting is {extreme:g}, out of its range"
                raise RunError(cause, "Narrow its prior, or estimate its logarithm.")
        return holder if value is None else value
    key, rest = path[0], path[1:]
    if attrs.has(type(holder)) and key in (fields := settable(type(holder))):
        inner = _replaced(getattr(holder, key), rest, value, declaration(fields[key]))
        return attrs.evolve(holder, **{key: inner})
    if isinstance(holder, Mapping) and key in holder:
        return {**holder, key: _replaced(holder[key], rest, value, declared)}
    if isinstance(holder, tuple) and key.isdecimal() and (at := int(key)) < len(holder):
        return (*holder[:at], _replaced(holder[at], rest, value, declared), *holder[at + 1 :])
    known = settable(type(holder)) if attrs.has(type(holder)) else holder
    remedy = suggest(key, known if isinstance(known, Mapping) else ())
    raise InputError(f'there is no "{key}" in it.', remedy)


def varied(node: Node, parameters: Parameters, member: int | None) -> Node:
    """The component with one member's values or, without `member`, arrays of them all."""
    instance = node.instance
    for key, values in zip(parameters.setting, parameters.value.T, strict=True):
        name, *path = key.split(".")
        if name == node.name:
            value = values if member is None else float(values[member % len(values)])
            instance = _replaced(instance, path, value, Parameter())
    return attrs.evolve(node, instance=instance)
