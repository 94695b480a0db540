"""Every name that the core looks for on a component or a study."""

from __future__ import annotations

import contextlib
import difflib
import inspect
import types
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import Protocol

import attrs

from coupler._component.contents import Promises
from coupler._errors import InputError
from coupler_interfaces import Contract, Day, Period, Season

_NEAR = 0.8  # the likeness of two names from which one counts as a misspelling of the other


class Component(Protocol):
    """A model or a tool that takes part in a run: an attrs class with a method `step`.

    Its fields are its settings. The core fills the arguments of its methods by their annotations.
    `FullComponent` lists what else it may have.
    """

    @property
    def step(self) -> Callable[..., object]:
        """Compute one period. Its annotations are the component's ports."""


class FullComponent(Component, Protocol):
    """All the optional members of a component. A component has any of them, and inherits none.

    A name that is close to one of these, and that the class itself never uses, is refused as a
    misspelling.
    """

    @property
    def start(self) -> Callable[..., object]:
        """Give the first message of each `Next` output."""

    @property
    def prepare(self) -> Callable[..., object]:
        """Build what does not change during a phase."""

    @property
    def contents(self) -> Callable[..., Promises]:
        """State the areas and names that its outputs will have."""

    @property
    def check(self) -> Callable[..., None]:
        """Refuse bad settings and inputs before anything runs."""

    @property
    def bytes_needed(self) -> Callable[..., float]:
        """Estimate its peak memory in bytes."""

    def ports(self) -> Mapping[str, object]:
        """Give more annotations for `step`, by argument name and "return"."""

    def days_needed(self, now: Period) -> tuple[Day, Day]:
        """Give the first and last day that a step reads of a daily source.

        Parameters
        ----------
        now
            The period of the step.
        """

    def report_inputs(self, used: Container[str]) -> None:
        """Credit the data that the run uses, and warn of the rest.

        Parameters
        ----------
        used
            The names in its outputs that some component or study reads.
        """

    def years_covered(self) -> range:
        """Give the years of its data, for a phase that has `years: of NAME`."""

    @property
    def season(self) -> Season | None:
        """The part of the year in which it steps, or reads a daily source."""

    @property
    def independent_members(self) -> bool:
        """Whether no member's result depends on another member, to the last bit."""

    @property
    def array_parameters(self) -> bool:
        """Whether a setting that varies between members may be given as an array."""

    @property
    def cacheable(self) -> bool:
        """Whether its results follow from its settings, files and code alone."""

    @property
    def writes_files(self) -> bool:
        """Whether it writes files of its own, so that its phase must not go to a worker."""

    @property
    def varies(self) -> Sequence[str]:
        """The dotted keys of the other components' settings that its `Parameters` vary."""

    @property
    def former_inputs(self) -> Mapping[str, tuple[str, type[Contract]]]:
        """For each earlier name of an input: its present name, and the contract that it took."""


COMPONENT_MEMBERS = ("step", *(name for name in vars(FullComponent) if not name.startswith("_")))
_SWITCHES = ("independent_members", "array_parameters", "cacheable", "writes_files")


@attrs.frozen
class Abilities:
    """The optional members of one component, with the defaults of those that it lacks."""

    season: Season | None = None
    independent_members: bool = False
    array_parameters: bool = False
    cacheable: bool = True
    writes_files: bool = False
    varies: Sequence[str] = ()
    former_inputs: Mapping[str, tuple[str, type[Contract]]] = attrs.Factory(dict)
    days_needed: Callable[[Period], tuple[Day, Day]] | None = None
    years_covered: Callable[[], range] | None = None
    report_inputs: Callable[[Container[str]], None] | None = None

    @classmethod
    def of(cls, component: Component) -> Abilities:
        names = [name for name in attrs.fields_dict(cls) if hasattr(component, name)]
        return cls(**{name: getattr(component, name) for name in names})


def refuse_near_misses(cls: type, known: Sequence[str]) -> None:
    """Refuse a member that the core would ignore, although it was meant to be one of `known`."""
    owner = f"the class {cls.__module__}.{cls.__qualname__}"
    fields = attrs.fields_dict(cls) if attrs.has(cls) else {}
    settings = {name for name, field in fields.items() if "parameter" in field.metadata}
    absent = [name for name in known if not hasattr(cls, name) and name not in fields]
    for name in sorted({*dir(cls), *fields} - {*known, *settings}):
        near = difflib.get_close_matches(name.lower(), absent, 1, _NEAR)
        # A field that holds no switch is a setting, and a name that the class uses is its own.
        is_setting = name in fields and not isinstance(fields[name].default, bool)
        if near and not name.startswith("_") and not is_setting and name not in _names_used(cls):
            raise InputError(
                f'{owner} has "{name}", which coupler would ignore.',
                f'Did you mean "{near[0]}"? If not, give it a name that is less similar.',
            )
    for name in _SWITCHES:
        value = inspect.getattr_static(cls, name, False)
        if name in known and isinstance(value, str | types.FunctionType):
            cause = (
                f'{owner} has "{name}" as text or as a method, which would always count as true.'
            )
            raise InputError(cause, "Make it True or False, or a property.")


def _names_used(cls: type) -> set[str]:
    """Every attribute that the methods of a class mention."""
    members = [member for owner in cls.__mro__[:-1] for member in vars(owner).values()]
    return {name for code in _code_of(members) for name in code.co_names}


def _code_of(members: Iterable[object]) -> Iterator[types.CodeType]:
    for member in members:
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        with contextlib.suppress(ValueError):
            function = inspect.unwrap(function) if callable(function) else function
        code = getattr(function, "__code__", function)
        # The methods that attrs writes mention every field.
        if isinstance(code, types.CodeType) and not code.co_filename.startswith("<attrs"):
            yield code
            yield from _code_of(code.co_consts)
