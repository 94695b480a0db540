"""Finds plugins and what they register. A faulty plugin is set aside, and the others work."""

from __future__ import annotations

import functools
import hashlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

import pluggy

from coupler._errors import InputError, suggest
from coupler._plugins.hooks import API_VERSION, Hooks, Reader, Species

T = TypeVar("T")
LOCAL_PREFIX = "coupler_local_"


class Catalogue(dict[str, T], Generic[T]):
    """Things of one kind by name. A name given twice must be written `plugin:name`."""

    def __init__(self, kind: str, problems: list[str]) -> None:
        super().__init__()
        self.kind, self.problems = kind, problems
        self.plugins: dict[str, list[str]] = {}
        self._qualified: dict[str, T] = {}

    def add(self, plugin: str, name: str, item: T) -> None:
        owners = self.plugins.setdefault(name, [])
        if owners:
            self.problems.append(
                f'plugins "{owners[0]}" and "{plugin}" both register the {self.kind} "{name}". '
                f'Write "{owners[0]}:{name}" or "{plugin}:{name}" to choose.'
            )
        owners.append(plugin)
        self.setdefault(name, item)
        self._qualified[f"{plugin}:{name}"] = item

    def also_called(self, plugin: str, former: str) -> None:
        """Keep `old-plugin:name` working for an item that has moved to another plugin."""
        if (now := f"{plugin}:{former.partition(':')[2]}") in self._qualified:
            self._qualified.setdefault(former, self._qualified[now])

    def find(self, name: str, place: object = None) -> T:
        owners = self.plugins.get(name, [])
        if len(owners) == 1 or name in self._qualified:
            return self[name] if owners else self._qualified[name]
        if owners:
            choices = " or ".join(f'"{owner}:{name}"' for owner in owners)
            cause = f'several plugins register the {self.kind} "{name}".'
            raise InputError(cause, f"Write {choices}.", place=place)
        remedy = "\n  Note that ".join([suggest(name, self), *self.problems])
        raise InputError(f'there is no {self.kind} "{name}".', remedy, place=place)


class Registry:
    def __init__(self, extra: Mapping[str, object] | None = None) -> None:
        self._manager = pluggy.PluginManager("coupler")
        self._manager.add_hookspecs(Hooks)
        installed, failures = _installed()
        self.problems = list(failures)
        for name, plugin in [*installed, *(extra or {}).items()]:
            self._register(name, plugin)
        self.components: Catalogue[type] = self._collect("components", "component", dict)
        for name, plugin in installed:
            for former in getattr(plugin, "COUPLER_FORMER_NAMES", ()):
                self.components.also_called(name, former)
        self.studies: Catalogue[type] = self._collect("studies", "study", dict)
        self.readers: Catalogue[Reader] = self._collect("readers", "reader", dict)
        self.species: Catalogue[Species] = self._collect(
            "species", "species", lambda found: {one.name: one for one in found}
        )
        self.configs: Catalogue[Path] = self._collect(
            "configs", "config", lambda found: {Path(path).stem: Path(path) for path in found}
        )

    def _register(self, name: str, plugin: object) -> None:
        wanted = getattr(plugin, "COUPLER_API", API_VERSION)
        if wanted != API_VERSION:
            self.problems.append(
                f'plugin "{name}" is written for API version {wanted}, and this coupler has '
                f"version {API_VERSION}. Upgrade the older of the two."
            )
            return
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
        except (ValueError, pluggy.PluginValidationError) as error:
            self.problems.append(f'plugin "{name}" could not be registered: {error}')
            if self._manager.get_plugin(name) is plugin:
                self._manager.unregister(name=name)

    def topic_of(self, plugin: str) -> str:
        """The heading under which a plugin wants its things listed, if it states one."""
        return str(getattr(self._manager.get_plugin(plugin), "COUPLER_TOPIC", ""))

    def implementations(self, hook: str) -> list[tuple[str, Callable[..., Any]]]:
        """Each plugin's function for a hook, to be called one by one so that faults have names."""
        found = getattr(self._manager.hook, f"coupler_{hook}").get_hookimpls()
        return [(one.plugin_name, functools.partial(_call, one)) for one in found]

    def _collect(
        self, hook: str, kind: str, by_name: Callable[[Any], Mapping[str, T]]
    ) -> Catalogue[T]:
        catalogue: Catalogue[T] = Catalogue(kind, self.problems)
        for plugin, function in self.implementations(hook):
            try:
                for name, item in by_name(function() or ()).items():
                    catalogue.add(plugin, name, item)
            except Exception as error:
                self.problems.append(f'plugin "{plugin}" failed in coupler_{hook}: {error!r}')
        return catalogue


def _call(implementation: pluggy.HookImpl, **arguments: Any) -> Any:
    return implementation.function(*(arguments[name] for name in implementation.argnames))


@functools.cache
def _installed() -> tuple[Sequence[tuple[str, object]], Sequence[str]]:
    plugins, failures = [], []
    for entry in sorted(importlib.metadata.entry_points(group="coupler"), key=lambda e: e.name):
        try:
            plugins.append((entry.name, entry.load()))
        except Exception as error:
            failures.append(
                f'plugin "{entry.name}" ({entry.module}) failed to import: {error!r}. Repair or '
                "uninstall it."
            )
    return plugins, failures


def load_local(path: Path, place: object) -> object:
    """Run a `.py` file that a config names as a plugin."""
    source = path.read_bytes()
    name = LOCAL_PREFIX + hashlib.sha256(bytes(path) + source).hexdigest()[:12]
    if name not in sys.modules:
        module = sys.modules[name] = importlib.util.module_from_spec(
            importlib.machinery.ModuleSpec(name, None, origin=str(path))
        )
        module.__file__ = str(path)
        try:
            # Compiled from the source, since cached bytecode misses an edit in the same second.
            exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
        except Exception as error:
            del sys.modules[name]
            cause = f"the plugin {path} failed to import: {error!r}."
            raise InputError(cause, f'Run "python {path}" to see where.', place=place) from error
    return sys.modules[name]


def named_plugins(plugins: Iterable[object]) -> dict[str, object]:
    return {getattr(one, "__name__", type(one).__name__): one for one in plugins}
