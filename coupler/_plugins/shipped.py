"""Registers the shipped configs and the core's one component, as any plugin would."""

from __future__ import annotations

from pathlib import Path

from coupler._plugins.constant import Constant
from coupler._plugins.hooks import hookimpl


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"constant": Constant}


@hookimpl
def coupler_configs() -> list[Path]:
    package = Path(__file__).parent.parent
    in_wheel = package / "_configs"
    return sorted((in_wheel if in_wheel.is_dir() else package.parent / "configs").glob("*.yaml"))
