"""Converts placed values to typed settings with cattrs, and back to plain values."""

from __future__ import annotations

import collections.abc
import math
import types
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import attrs
import cattrs
from cattrs.errors import AttributeValidationNote, IterableValidationNote

from coupler._component.parameters import Files, declaration, settable
from coupler._config import paths
from coupler._config.tree import Block, Place, place_in
from coupler._errors import InputError, suggest

T = TypeVar("T")
_converter = cattrs.BaseConverter()
_TRUTH = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}


def structure(value: object, kind: type[T], place: Place, subject: str = "") -> T:
    """`value` as a `kind`, or an error with the line and dotted key of what is wrong."""
    try:
        return _converter.structure(value, kind)
    except (InputError, cattrs.BaseValidationError) as group:
        path, error = _first_fault(group)
        key = ".".join(str(part) for part in (subject, *path) if part != "")
        where = f"{error.place}: " if error.place else ""
        raise InputError(
            f"{key}: {where}{error.cause}" if key else where + error.cause,
            error.remedy,
            place=place_in(value, path, place),
        ) from None


def _first_fault(error: BaseException) -> tuple[list[object], InputError]:
    notes = getattr(error, "__notes__", ())
    path: list[object] = [n.name for n in notes if isinstance(n, AttributeValidationNote)]
    path = [*path, *(n.index for n in notes if isinstance(n, IterableValidationNote))]
    if isinstance(error, BaseExceptionGroup):
        rest, fault = _first_fault(error.exceptions[0])
        return [*path, *rest], fault
    if not isinstance(error, InputError):
        raise error
    return [*path, *(error.parameter.split(".") if error.parameter else ())], error


def _refuse(value: object, wanted: str) -> InputError:
    names = {Block: "a mapping", list: "a list", type(None): "an empty value"}
    shown = f'"{value[:60]}"' if isinstance(value, str) else names.get(type(value), str(value))
    return InputError(f"{shown} does not fit here.", f"Give {wanted}.")


def _float(value: Any, _: object) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise _refuse(value, "a number" + (", with a decimal point" if "," in str(value) else ""))


def _int(value: object, kind: object) -> int:
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str) and value.isdecimal() and len(value) < 19:
        return int(value)
    raise _refuse(value, "a whole number")


def _bool(value: object, _: object) -> bool:
    if str(value).lower() not in _TRUTH:
        raise _refuse(value, "true or false")
    return _TRUTH[str(value).lower()]


def _str(value: object, _: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise _refuse(value, "text, in quotes if need be")
    return str(value)


def _written(value: object) -> str:
    if not isinstance(value, str):
        raise _refuse(value, "a path")
    return value


def _files(value: object, _: object) -> Files:
    patterns = value if isinstance(value, list) and value else [value]
    return Files(dict.fromkeys(f for one in patterns for f in paths.find_files(_written(one))))


def _literal(value: object, kind: object) -> object:
    for choice in get_args(kind):
        if str(choice).lower() == str(value).lower():
            return choice
    raise InputError(f'"{value}" is not a choice here.', suggest(value, get_args(kind)))


def _parsed(value: object, kind: Any) -> object:
    try:
        return value if isinstance(value, kind) else kind.parse(str(value))
    except ValueError as error:
        raise _refuse(value, str(error)) from None


def _function(value: object, _: object) -> object:
    if not callable(value):
        raise _refuse(value, "a function, through a species plugin")
    return value


def _tuple(value: object, kind: object) -> tuple[object, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    kinds = get_args(kind)
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(items)
    if len(kinds) != len(items):
        raise _refuse(value, f"a list of {len(kinds)} values")
    return tuple(_within(n, item, kinds[n]) for n, item in enumerate(items))


def _mapping(value: object, kind: object) -> dict[object, object]:
    if not isinstance(value, Mapping):
        raise _refuse(value, "a mapping, such as {name: value}")
    keys, values = get_args(kind)
    return {_within(k, k, keys): _within(k, item, values) for k, item in value.items()}


def _within(key: int | str, value: object, kind: Any) -> object:
    try:
        return _converter.structure(value, kind)
    except (InputError, cattrs.BaseValidationError) as error:
        error.add_note(IterableValidationNote(f"at {key}", key, kind))
        raise cattrs.IterableValidationError("in a collection", [error], kind) from None


def _settings(value: object, kind: Any) -> object:
    if isinstance(value, kind):
        return value
    fields = settable(kind)
    if not isinstance(value, Mapping):
        raise _refuse(value, f"a mapping with some of: {', '.join(fields)}")
    for key in value:
        if key not in fields:
            raise InputError("there is no such setting.", suggest(key, fields), parameter=key)
    # null gives a setting its default again, where it has no meaning of its own.
    value = {k: v for k, v in value.items() if v is not None or not _is_reset_by_null(fields[k])}
    if missing := [f for k, f in fields.items() if k not in value and f.default is attrs.NOTHING]:
        raise _missing(missing)
    return kind(
        **{str(fields[k].alias): _within(k, item, fields[k].type) for k, item in value.items()}
    )


def takes_null(field: attrs.Attribute[object]) -> bool:
    """Whether null is one of the values of a setting."""
    is_union = get_origin(field.type) in (typing.Union, types.UnionType)
    return field.type is Any or (is_union and type(None) in get_args(field.type))


def _is_reset_by_null(field: attrs.Attribute[object]) -> bool:
    return field.default is not attrs.NOTHING and not takes_null(field)


def _missing(fields: list[attrs.Attribute[object]]) -> InputError:
    helps = {
        field.name: declared.help + f" ({declared.units})" * bool(declared.units)
        for field in fields
        for declared in [declaration(field)]
    }
    are_traits = all(declaration(field).is_trait for field in fields)
    if len(fields) == 1:
        ((name, help),) = helps.items()
        how = "Name a species that has this value, or set it" if are_traits else "Set it"
        return InputError(
            "this setting is missing.", f"{how}." + f" {help}." * bool(help), parameter=name
        )
    how = "Name a species that has these values, or set them" if are_traits else "Set them"
    listed = "".join(f"\n    {name}: {help}" for name, help in helps.items())
    return InputError(f"{len(fields)} settings are missing.", f"{how}:{listed}")


def _union(value: object, kind: object) -> object:
    options = [option for option in get_args(kind) if option is not type(None)]
    if value is None and len(options) < len(get_args(kind)):
        return None
    faults = []
    for option in sorted(options, key=lambda option: -_fit(value, option)):
        try:
            return _converter.structure(value, option)
        except (InputError, cattrs.BaseValidationError) as fault:
            faults.append(fault)
    raise faults[0]


def _fit(value: object, kind: Any) -> float:
    """How likely it is that the user meant this member of a union."""
    if _is_function(kind):
        return 9 if callable(value) else -1
    if attrs.has(kind) and not hasattr(kind, "parse"):
        if not isinstance(value, Mapping):
            return 0
        fields = settable(kind)
        tags = [k for k in value if k in fields and get_origin(fields[k].type) is Literal]
        tagged = any(value[k] in get_args(fields[k].type) for k in tags)
        return 2 + 2 * tagged + sum(key in fields for key in value) / (len(value) + 1)
    if _is_mapping(kind):
        return 2 * isinstance(value, Mapping)
    if get_origin(kind) is tuple:
        return 2 if isinstance(value, list) else 0.5
    return 1


def _origin_in(*origins: object) -> Callable[[object], bool]:
    return lambda kind: (get_origin(kind) or kind) in origins


_is_function = _origin_in(collections.abc.Callable)
_is_mapping = _origin_in(dict, collections.abc.Mapping)


# cattrs tries the last first.
_HOOKS: list[tuple[Any, Any]] = [
    (attrs.has, _settings),
    (lambda kind: hasattr(kind, "parse"), _parsed),
    (_origin_in(Any), lambda value, _: value),
    (_origin_in(Literal), _literal),
    (_origin_in(tuple), _tuple),
    (_origin_in(typing.Union, types.UnionType), _union),
    (_is_mapping, _mapping),
    (_is_function, _function),
]
for _applies, _hook in _HOOKS:
    _converter.register_structure_hook_func(_applies, _hook)
for _kind, _hook in {float: _float, int: _int, bool: _bool, str: _str, Files: _files}.items():
    _converter.register_structure_hook(_kind, _hook)
_converter.register_structure_hook(Path, lambda value, _: paths.find_file(_written(value)))


def plain(value: object, other: Callable[[object], object] | None = None) -> Any:
    """Settings as YAML's own types. `other` stands in for paths and functions, if given."""
    if isinstance(value, str):
        return str(getattr(value, "portable", None) or value)
    if value is None or isinstance(value, bool | int | float):
        return value
    if hasattr(value, "parse"):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, other) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, other) for item in value]
    if attrs.has(type(value)):
        return {name: plain(getattr(value, name), other) for name in settable(type(value))}
    if other:
        return other(value)
    if isinstance(value, Path):
        return str(value)
    return f"{getattr(value, '__module__', '')}.{getattr(value, '__qualname__', type(value))}"
