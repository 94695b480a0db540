"""What is known of a port's messages before the run, so that `check` can compare components."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Generic, TypeAlias, TypeVar

import attrs

from coupler._errors import InputError, suggest
from coupler_interfaces import Contract

C_co = TypeVar("C_co", bound=Contract, covariant=True)
_MOST_LISTED = 12


def _labels(values: Iterable[object] | None) -> tuple[str, ...] | None:
    return None if values is None else tuple(dict.fromkeys(map(str, values)))


def _listed(names: Iterable[str]) -> str:
    shown = list(names)
    return ", ".join(shown[:_MOST_LISTED]) + " and more" * (len(shown) > _MOST_LISTED) or "nothing"


@attrs.frozen(eq=False)
class Contents(Generic[C_co]):
    """The areas and names that the messages on one port will have.

    A component states them in its method `contents`. Another reads them in `check` or `contents`,
    through an argument that has the name of its input and the type `Contents[X]`. A component that
    reads them must pass each name that it needs to `require` or `use`. Data that no component needs
    is reported as unused.

    Attributes
    ----------
    areas
        The areas or stocks. It is empty if they have no names, and None if they are not known.
    names
        The quantities or indicators, or None if they are not known. A quantity by age is listed as
        "weight at age".
    typical
        The mean of the messages, if it is known before the run, as it is for a file.
    producer
        The component that gives the messages, in words. The core sets this and the rest.
    consumer
        The name of the component or study that reads them.
    contract
        The class of the messages.
    starts_late
        Whether a lag leaves the first step without a message.
    """

    areas: tuple[str, ...] | None = attrs.field(default=None, converter=_labels)
    names: tuple[str, ...] | None = attrs.field(default=None, converter=_labels)
    typical: C_co | None = attrs.field(default=None, kw_only=True)
    producer: str = attrs.field(default="its source", kw_only=True)
    consumer: str = attrs.field(default="", kw_only=True)
    contract: type[C_co] | None = attrs.field(default=None, kw_only=True)
    starts_late: bool = attrs.field(default=False, kw_only=True)
    _used: set[str] = attrs.field(factory=set, kw_only=True, repr=False)

    def lacks(self, name: str) -> bool:
        """Say whether the messages are known not to hold something.

        Parameters
        ----------
        name
            A quantity or an indicator.
        """
        return self.names is not None and name not in self.names

    def use(self, *names: str) -> None:
        """State that this component reads some names, if the messages hold them.

        Parameters
        ----------
        *names
            Quantities or indicators.
        """
        self._used.update(names)

    def require(self, *names: str, remedy: str = "", parameter: str | None = None) -> None:
        """Raise `InputError` unless the messages can hold at least one of some names.

        Parameters
        ----------
        *names
            A quantity or an indicator, and any others that would serve in its place.
        remedy
            What the user can do. By default it suggests the nearest name.
        parameter
            The setting that asks for it.
        """
        self.use(*names)
        if self.names is not None and all(map(self.lacks, names)):
            raise InputError(
                f'it needs "{names[0]}", and {self.producer} gives {_listed(self.names)}.',
                remedy or suggest(names[0], self.names),
                parameter=parameter,
            )

    def require_areas(
        self, areas: Iterable[str], *, every: bool = True, parameter: str | None = None
    ) -> None:
        """Raise `InputError` if the messages name their areas, and lack these.

        Parameters
        ----------
        areas
            The areas that this component needs.
        every
            Whether it needs each of them. If not, one is enough.
        parameter
            This component's setting that names its areas, if it has one.
        """
        wanted = [str(area) for area in areas]
        lacking = [area for area in wanted if self.areas and area not in self.areas]
        if lacking and (every or lacking == wanted):
            ours = f' The names here come from "{self.consumer}.{parameter}".' if parameter else ""
            spare = [area for area in self.areas or () if area not in wanted]
            near = suggest(spare[0], lacking) if spare else ""
            ours += f' For "{spare[0]}": {near}' if near.startswith("Did") else ""
            raise InputError(
                f"it needs the area {_listed(lacking)}, and {self.producer} gives "
                f"{_listed(self.areas or ())}.",
                f"Give the areas the same names in both.{ours}",
                parameter=parameter,
            )


#: What a component's method `contents` returns: the contents of its outputs, by their contract.
Promises: TypeAlias = Mapping[type[Contract], Contents[Contract]]
