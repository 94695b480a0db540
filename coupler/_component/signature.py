"""Reads a component's period and ports from the annotations of its methods."""

from __future__ import annotations

import functools
import inspect
import re
import types
import typing
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import attrs

from coupler._component.contents import Contents
from coupler._component.ports import NEXT, History, Link, Needed, Phase, Stream
from coupler._component.protocols import COMPONENT_MEMBERS, refuse_near_misses
from coupler._component.random import Random
from coupler._component.rehearsal import Rehearsal
from coupler._errors import InputError
from coupler_interfaces import Contract, Period

#: What the core passes for an argument: one of these, or the message on the input of that name.
Role = Literal["now", "random", "phase", "needed", "prepared", "contents", "rehearsal", "input"]
_ROLES: dict[object, Role] = {Random: "random", Phase: "phase", Needed: "needed"}
_METHODS = ("step", "start", "prepare", "contents", "check", "bytes_needed")


@attrs.frozen
class Input:
    name: str
    contract: type[Contract]
    optional: bool = False
    mode: Literal["one", "stream", "history"] = "one"
    link: Link = attrs.Factory(Link)


@attrs.frozen
class Output:
    name: str
    contract: type[Contract]
    optional: bool = False
    next: bool = False


@attrs.frozen
class Signature:
    period: type[Period] | None
    inputs: dict[str, Input]
    outputs: tuple[Output, ...]
    arguments: dict[str, dict[str, Role]]
    started: tuple[str, ...]  # the outputs that `start` gives, in its order

    @property
    def has_state(self) -> bool:
        return any(output.next for output in self.outputs)

    def output(self, name: str) -> Output:
        return next(output for output in self.outputs if output.name == name)


def signature_of(component: object) -> Signature:
    """The signature of a class, or of an instance, whose `ports` method may add to it."""
    if isinstance(component, type):
        return _of_class(component)
    if hasattr(component, "ports"):
        return _read(type(component), component.ports())
    return _of_class(type(component))


_of_class: Callable[[type], Signature] = functools.cache(lambda cls: _read(cls, {}))


@functools.cache
def _refuse_near_misses(cls: type) -> None:
    refuse_near_misses(cls, COMPONENT_MEMBERS)


def _has_method(cls: type, name: str) -> bool:
    if name != "contents":
        return hasattr(cls, name)
    # A plugin that is older than this method may have a member of that name for its own use.
    returns = getattr(getattr(cls, name, None), "__annotations__", {}).get("return")
    return "Contents" in str(returns) or "Promises" in str(returns)


def _read(cls: type, step_ports: Mapping[str, object]) -> Signature:
    _refuse_near_misses(cls)
    if not attrs.has(cls) or not hasattr(cls, "step"):
        raise _fault(cls, "is not an attrs class with a step method", "Use @attrs.frozen.")
    methods = [name for name in _METHODS if _has_method(cls, name)]
    hints = {name: _hints(cls, name) for name in methods}
    hints["step"] |= step_ports
    prepared = hints.get("prepare", {}).get("return")
    period: type[Period] | None = None
    inputs: dict[str, Input] = {}
    arguments: dict[str, dict[str, Role]] = {}
    for method, annotated in hints.items():
        roles = arguments[method] = {}
        for name, hint in annotated.items():
            if name == "return":
                continue
            if isinstance(hint, type) and issubclass(hint, Period):
                roles[name] = "now"
                period = period or (hint if method == "step" else None)
            elif hint == prepared and method in ("step", "start"):
                roles[name] = "prepared"
            elif hint in _ROLES:
                roles[name] = _ROLES[hint]
            elif _unwrap(hint)[0] is Rehearsal:
                roles[name] = "rehearsal"
            elif get_origin(_unwrap(hint)[0]) is Contents:
                roles[name] = "contents"
            else:
                roles[name] = "input"
                port = _input(cls, name, hint)
                if inputs.setdefault(name, port).contract is not port.contract:
                    raise _fault(cls, f'gives "{name}" two types', "Rename one of the arguments.")
    for roles in () if hasattr(cls, "ports") else arguments.values():
        for name in [name for name, role in roles.items() if role == "contents"]:
            if name not in inputs:
                cause = f'asks for the contents of "{name}", which is not one of its inputs'
                raise _fault(cls, cause, "Name that argument as the input is named in step.")
    outputs = _outputs(cls, hints["step"].get("return"))
    started = _started(cls, outputs, _outputs(cls, hints.get("start", {}).get("return")))
    return Signature(period, inputs, outputs, arguments, started)


def _hints(cls: type, method: str) -> dict[str, object]:
    function = getattr(cls, method)
    try:
        hints = typing.get_type_hints(function, include_extras=True)
    except NameError as error:
        cause = f"has an annotation in {method} that cannot be read ({error})"
        raise _fault(cls, cause, "Import that name at the top of the module.") from None
    for argument in list(inspect.signature(function).parameters.values())[1:]:
        if argument.kind is argument.VAR_KEYWORD:
            hints.pop(argument.name, None)
        elif argument.name not in hints:
            raise _fault(cls, f'does not annotate "{argument.name}" in {method}', "Give its type.")
    return hints


def _unwrap(hint: Any) -> tuple[Any, bool, list[Any]]:
    """The type inside `Annotated` and `| None`, whether it may be None, and its marks."""
    if get_origin(hint) is Annotated:
        inner, optional, marks = _unwrap(get_args(hint)[0])
        return inner, optional, [*marks, *get_args(hint)[1:]]
    if get_origin(hint) in (typing.Union, types.UnionType):
        kinds = [kind for kind in get_args(hint) if kind is not type(None)]
        if len(kinds) == 1:
            inner, _, marks = _unwrap(kinds[0])
            return inner, True, marks
    return hint, False, []


def _input(cls: type, name: str, hint: object) -> Input:
    inner, optional, marks = _unwrap(hint)
    link = next((mark for mark in marks if isinstance(mark, Link)), Link())
    if get_origin(inner) is Stream:
        return Input(name, _contract(cls, name, get_args(inner)[0]), optional, "stream", link)
    if get_origin(inner) is History:
        return Input(name, _contract(cls, name, get_args(inner)[0]), optional, "history", link)
    return Input(name, _contract(cls, name, inner), optional, "one", link)


def _outputs(cls: type, hint: object) -> tuple[Output, ...]:
    if hint in (None, type(None), Any):
        return ()
    named: list[tuple[str | None, object]] = [(None, hint)]
    if get_origin(hint) is tuple:
        named = [(None, item) for item in get_args(hint)]
    elif isinstance(hint, type) and issubclass(hint, tuple):
        named = list(typing.get_type_hints(hint, include_extras=True).items())
    outputs = []
    for name, item in named:
        inner, optional, marks = _unwrap(item)
        contract = _contract(cls, "its result", inner)
        outputs.append(Output(name or port_name(contract), contract, optional, NEXT in marks))
    if len({output.name for output in outputs}) < len(outputs):
        raise _fault(
            cls,
            "has two outputs of the same contract",
            "Return a NamedTuple, so that each output has its own name.",
        )
    return tuple(outputs)


def _started(cls: type, outputs: tuple[Output, ...], firsts: tuple[Output, ...]) -> tuple[str, ...]:
    names = []
    for first in firsts:
        fitting = [o.name for o in outputs if o.contract is first.contract]
        if not fitting and hasattr(cls, "ports"):
            continue  # its settings leave that state out
        if first.name not in fitting and len(fitting) != 1:
            raise _fault(cls, f'starts "{first.name}", which step does not give', "Remove it.")
        names.append(first.name if first.name in fitting else fitting[0])
    for output in outputs:
        if output.next and output.name not in names:
            kind = output.contract.__name__
            raise _fault(cls, f"gives Next[{kind}] but no first one", f"Add start() -> {kind}.")
    return tuple(names)


def _contract(cls: type, name: str, hint: object) -> type[Contract]:
    if isinstance(hint, type) and issubclass(hint, Contract):
        return hint
    remedy = "Annotate it with a contract, a period, Random, Phase or Needed."
    raise _fault(cls, f"has {hint} as the type of {name}, which is not a contract", remedy)


def port_name(contract: type) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", contract.__name__.lstrip("_")).lower()


def _fault(cls: type, cause: str, remedy: str) -> InputError:
    return InputError(f"the class {cls.__module__}.{cls.__qualname__} {cause}.", remedy)
