"""Plain-text descriptions of components, studies, species, configs and contracts."""

from __future__ import annotations

import contextlib
import inspect
import json
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import attrs

import coupler_interfaces
from coupler._component.parameters import declaration, settable
from coupler._component.signature import signature_of
from coupler._config.species import traits_of
from coupler._config.structure import plain
from coupler._config.tree import Place, placed
from coupler._config.writing import to_yaml
from coupler._errors import InputError, suggest
from coupler._plugins.hooks import Species
from coupler._plugins.registry import Registry
from coupler_interfaces import Contract, Memory, Period

PUBLIC_MODULES = (
    "coupler",
    "coupler.report",
    "coupler.tables",
    "coupler.geography",
    "coupler.testing",
    "coupler_interfaces",
    "coupler_methods",
)


def summary(thing: object) -> str:
    if isinstance(thing, Species):
        return thing.help
    if isinstance(thing, Path):
        title = re.search(r"^title:\s*(.+)", thing.read_text("utf-8"), re.MULTILINE)
        return title[1].strip("\"'") if title else ""
    return (inspect.getdoc(thing) or "").partition("\n")[0]


def contracts(registry: Registry) -> dict[str, type[Contract]]:
    """The shared contracts, and those that installed components give."""
    kinds = [getattr(coupler_interfaces, name) for name in coupler_interfaces.__all__]
    for cls in registry.components.values():
        with contextlib.suppress(InputError):
            kinds += [output.contract for output in signature_of(cls).outputs]
    return {
        kind.__name__: kind
        for kind in sorted(kinds, key=lambda kind: getattr(kind, "__name__", ""))
        if attrs.has(kind) and issubclass(kind, Contract) and not issubclass(kind, Memory)
    }


def description(registry: Registry, name: str) -> str:
    """Everything that has this name, since a species and a config may share one."""
    if name.endswith((".yaml", ".yml")):
        return f"{name} (species)\n\n{_traits(name, registry)}"
    kinds: list[tuple[str, Any, Any]] = [
        ("component", registry.components, _component),
        ("study", registry.studies, _settings),
        ("species", registry.species, lambda one: [one.help, "", _traits(name, registry)]),
        ("config", registry.configs, lambda path: [path.read_text("utf-8").rstrip()]),
        ("contract", contracts(registry), _contract),
    ]
    parts = [
        "\n".join([f"{name} ({kind})", "", *describe(things[name])])
        for kind, things, describe in kinds
        if name in things
    ]
    if not parts:
        known = [one for _, things, _ in kinds for one in things]
        raise InputError(f'nothing is called "{name}".', suggest(name, known))
    return "\n\n".join(parts)


def _component(cls: type) -> Iterator[str]:
    yield from _settings(cls)
    yield f"\n{timing(cls)}"
    for heading, ports in port_rows(cls).items():
        yield from (f"\n{heading}", *(f"  {name}: {kind}" for name, kind in ports))


def timing(cls: type) -> str:
    """How often a component runs, and whether the settings can change its ports."""
    period = signature_of(cls).period
    if period is Period:
        return "Its settings decide how often it runs, and what its inputs and outputs are."
    when = f"each {period.__name__.lower()}" if period else "once, and serves every phase"
    more = " Its settings can add or change inputs and outputs." * hasattr(cls, "ports")
    return f"It runs {when}.{more}"


def port_rows(cls: type) -> dict[str, list[tuple[str, str]]]:
    """The name and kind of each port, under the headings that have any."""

    def kind(contract: type, remarks: dict[str, object]) -> str:
        said = ", ".join(remark for remark, applies in remarks.items() if applies)
        return contract.__name__ + f" ({said})" * bool(said)

    signature = signature_of(cls)
    if hasattr(cls, "ports"):  # show those of the default settings, unless some are required
        with contextlib.suppress(TypeError, InputError):
            signature = signature_of(cls())
    inputs, outputs = [], []
    for port in signature.inputs.values():
        remarks: dict[str, object] = {
            "all values within the step": port.mode == "stream",
            "as recorded in earlier phases": port.mode == "history",
            f"read with a lag of {port.link.lag}": port.link.lag,
            "optional": port.optional,
        }
        if not issubclass(port.contract, Memory):
            inputs.append((port.name, kind(port.contract, remarks)))
    for output in signature.outputs:
        remarks = {"the state for the next period": output.next, "optional": output.optional}
        if not issubclass(output.contract, Memory):
            outputs.append((output.name, kind(output.contract, remarks)))
    listed = {"Inputs": inputs, "Outputs": outputs} if signature.period is not Period else {}
    return {heading: ports for heading, ports in listed.items() if ports}


def _settings(cls: type) -> Iterator[str]:
    yield inspect.getdoc(cls) or ""
    yield "\nParameters, with their defaults" if settable(cls) else "\nIt has no parameters."
    for name, default, help in parameter_rows(cls):
        yield f"  {name}: {default}"
        yield textwrap.fill(help, 98, initial_indent=" " * 6, subsequent_indent=" " * 6)


def parameter_rows(cls: type, prefix: str = "") -> Iterator[tuple[str, str, str]]:
    """The dotted name, default and help of each parameter, those of nested settings included."""
    for name, field in settable(cls).items():
        yield prefix + name, _default(field), meaning(field)
        for kind in _kinds(field.type):
            if attrs.has(kind) and not hasattr(kind, "parse") and prefix.count(".") < 2:
                yield from parameter_rows(kind, f"{prefix}{name}.")


def meaning(field: attrs.Attribute[object]) -> str:
    """A parameter's help, with its units, range and choices."""
    declared, kinds = declaration(field), _kinds(field.type)
    choices = [str(c) for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]
    if get_origin(field.type) is not Literal and all(one in declared.help for one in choices):
        choices = []  # the help names them, beside what else it may be
    facts = [declared.units, declared.range_text, choices and f"one of {', '.join(choices)}"]
    extra = "; ".join(fact for fact in facts if fact)
    return declared.help + (f" ({extra})" if extra else "")


def _kinds(hint: object) -> Iterator[Any]:
    yield hint
    if get_origin(hint) is not Literal:
        for inner in get_args(hint):
            yield from _kinds(inner)


def _default(field: attrs.Attribute[object]) -> str:
    default: Any = field.default
    is_trait = declaration(field).is_trait
    if default is attrs.NOTHING:
        return "from the species, or else required" if is_trait else "required"
    default = default.factory() if hasattr(default, "factory") else default
    text = json.dumps(plain(default), ensure_ascii=False).replace('"', "")
    if attrs.has(type(default)) and not hasattr(default, "parse"):
        text = "see the parameters below"
    return f"from the species, or else {text}" if is_trait else text


def _traits(species: str, registry: Registry) -> str:
    """With those that it takes from another species."""
    place = Place("describe")
    return to_yaml(plain(traits_of(placed(species, place), place, registry))).rstrip()


def _contract(cls: type[Contract]) -> Iterator[str]:
    yield f"{inspect.getdoc(cls)}\n"
    for name, declared in cls.variables().items():
        limits = (
            "" if declared.dtype.kind in "Ub" else f" [{declared.units}], {declared.range_text}"
        )
        optional = ", optional" * declared.optional
        yield f"  {name}({', '.join(declared.dims)}): {declared.help}{limits}{optional}"
    if rows := [f"  {name}: {help}" for name, help in method_rows(cls)]:
        yield "\n".join(["\nIn Python", *rows])


def method_rows(cls: type[Contract]) -> Iterator[tuple[str, str]]:
    """The contract's own documented methods and properties."""
    for name, member in vars(cls).items():
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(function) and function.__doc__ and not name.startswith("_"):
            arguments = ", ".join(list(inspect.signature(function).parameters)[1:])
            yield (
                name if isinstance(member, property) else f"{name}({arguments})",
                summary(function),
            )
