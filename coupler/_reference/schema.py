"""A JSON Schema of configs, with which editors complete and check them."""

from __future__ import annotations

import types
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import attrs

from coupler._component.parameters import Files, declaration, settable
from coupler._config.settings import ComponentSettings, RunSettings, Years
from coupler._plugins.registry import Registry
from coupler._reference.describing import summary

Schema = dict[str, Any]
_TEXT: Schema = {"type": "string"}
_SIMPLE: dict[object, Schema] = {
    float: {"type": "number"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    str: {"type": ["string", "integer"]},
    type(None): {"type": "null"},
    Path: _TEXT,
    Files: {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]},
}


def config_schema(registry: Registry) -> Schema:
    """Nothing is required, since a config may get any setting from one that it extends."""
    schema = _object(RunSettings, ())
    common = _object(ComponentSettings, ())["properties"]
    schema["properties"]["components"] |= _named(registry.components, common)
    schema["properties"]["studies"] |= _named(registry.studies, {})
    schema["properties"]["species"]["examples"] = sorted(registry.species)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "coupler config",
        **schema,
    }


def _named(kinds: Mapping[str, type], common: Schema) -> Schema:
    cases = []
    for name, cls in sorted(kinds.items()):
        own = _object(cls, ())
        own["properties"] = {**common, "use": {"description": summary(cls)}, **own["properties"]}
        is_this = {"type": "object", "properties": {"use": {"const": name}}, "required": ["use"]}
        cases.append({"if": is_this, "then": own})
    # Other names may come from a config's own plugin files.
    use = {"anyOf": [{"enum": sorted(kinds) or [""]}, _TEXT]}
    entry = {"type": ["object", "null"], "properties": {"use": use}, "allOf": cases or [{}]}
    return {"additionalProperties": entry}


def _object(cls: type, around: tuple[type, ...]) -> Schema:
    properties = {}
    for name, field in settable(cls).items():
        declared = declaration(field)
        limits = {
            "minimum": declared.range[0],
            "maximum": declared.range[1],
            "exclusiveMinimum": declared.above,
        }
        properties[name] = {
            "description": declared.help + (f" ({declared.units})" if declared.units else ""),
            **_of_type(field.type, (*around, cls)),
            **{key: limit for key, limit in limits.items() if limit is not None},
        }
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _of_type(kind: Any, around: tuple[type, ...]) -> Schema:
    origin, inner = get_origin(kind), get_args(kind)
    if kind in _SIMPLE:
        return _SIMPLE[kind]
    if origin is Literal:
        return {"enum": list(inner)}
    if origin in (typing.Union, types.UnionType):
        return {"anyOf": [_of_type(option, around) for option in inner]}
    if origin is tuple and inner[-1] is Ellipsis:
        item = _of_type(inner[0], around)
        return {"anyOf": [{"type": "array", "items": item}, item]}
    if origin is tuple:
        return {"type": "array", "items": [_of_type(item, around) for item in inner]}
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": _of_type(inner[1], around)}
    if hasattr(kind, "parse"):
        return {"type": ["string", "number", *["array"] * (kind is Years)]}
    return _object(kind, around) if attrs.has(kind) and kind not in around else {}
