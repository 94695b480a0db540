"""The base of every message: validation, plain arrays and the member axis."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Self, TypeVar

import attrs
import numpy as np

from coupler_interfaces._variable import Array, ContractError, Variable


class Message:
    """A set of declared, read-only arrays. `Contract` adds the ways to store one."""

    #: Whether a run keeps these messages unasked. `None` keeps yearly and fixed ones.
    recorded: ClassVar[bool | None] = None

    #: Whether it only sums up another message of the same component, as totals sum up a state.
    is_digest: ClassVar[bool] = False
    #: Earlier names of the class, under which stored files may hold it.
    former_names: ClassVar[tuple[str, ...]] = ()
    #: Global attributes for its NetCDF files, such as CF's `featureType`.
    file_attributes: ClassVar[Mapping[str, str]] = {}

    def check(self) -> None:
        """Raise `ContractError` for faults that no single field shows. Subclasses override it."""

    def validate(self, members: int | None = None) -> None:
        """Raise `ContractError` unless shapes agree and every value is in its range.

        Parameters
        ----------
        members
            The number of members that it must have, unless they all share one entry.
        """
        sizes = self.__dict__.get("_valid_sizes")
        if sizes is None:
            sizes = self.__dict__["_valid_sizes"] = self._validate()
        if members is not None and sizes.get("member", 1) not in (1, members):
            raise ContractError(f"it has {sizes['member']} members, and the phase has {members}")

    def _validate(self) -> dict[str, int]:
        sizes: dict[str, int] = {}
        variables, parts = _fields(type(self))
        for name in parts:
            inner = getattr(self, name)
            inner.validate()
            sizes.update(inner._valid_sizes)
        for name, declared in variables.items():
            array = getattr(self, name)
            if array is not None:
                _check_shape(name, declared, array, sizes)
                declared.check_values(name, array)
            elif not declared.optional:
                raise ContractError(f'field "{name}" is missing')
        self.check()
        return sizes

    @classmethod
    def variables(cls) -> dict[str, Variable]:
        """The declaration of every array, those of its parts included."""
        variables, parts = _fields(cls)
        inner = {
            name: attrs.evolve(declared, steady=True)
            for kind in parts.values()
            for name, declared in kind.variables().items()
        }
        return inner | variables

    def arrays(self) -> dict[str, Array]:
        """Every array that is present, by name."""
        variables, parts = _fields(type(self))
        found = {k: v for name in parts for k, v in getattr(self, name).arrays().items()}
        return found | {k: v for k in variables if (v := getattr(self, k)) is not None}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, object]) -> Self:
        """Make a message from its fields.

        Parameters
        ----------
        arrays
            The value of each field by name, as `arrays` gives them.
        """
        variables, parts = _fields(cls)
        for name, declared in variables.items():
            if name not in arrays and not declared.optional:
                raise ContractError(f'field "{name}" of {cls.__name__} is missing')
        inner = {name: kind.from_arrays(arrays) for name, kind in parts.items()}
        return cls(**inner, **{name: arrays[name] for name in variables if name in arrays})

    def replace(self, **changes: Any) -> Self:
        """Make a copy with some fields changed.

        Parameters
        ----------
        **changes
            The new values, by the name of the field.
        """
        return attrs.evolve(self, **changes)  # type: ignore[misc]

    def equals(self, other: object) -> bool:
        """Say whether another message is of this contract and has exactly these values.

        Parameters
        ----------
        other
            The other message.
        """
        if not isinstance(other, Message) or type(other) is not type(self):
            return False
        ours, theirs = self.arrays(), other.arrays()
        return ours.keys() == theirs.keys() and all(same(ours[k], theirs[k]) for k in ours)

    def _by_member(self) -> dict[str, Array]:
        names = [k for k, v in _fields(type(self))[0].items() if v.dims[:1] == ("member",)]
        return {name: array for name in names if (array := getattr(self, name)) is not None}

    @property
    def members(self) -> int:
        """The number of members that have values of their own, or 1 if all share them."""
        return max((len(array) for array in self._by_member().values()), default=1)

    def for_members(self, count: int) -> Self:
        """Make a copy in which shared values are repeated for each member.

        Parameters
        ----------
        count
            The number of members.
        """
        shared = {k: v for k, v in self._by_member().items() if len(v) == 1 != count}
        changes = {name: np.repeat(array, count, axis=0) for name, array in shared.items()}
        return self.replace(**changes) if changes else self

    def take_members(self, members: Sequence[int]) -> Self:
        """Make a copy for some of the members.

        Parameters
        ----------
        members
            Their positions.
        """
        changes = {k: v[list(members)] for k, v in self._by_member().items() if len(v) > 1}
        return self.replace(**changes) if changes else self

    def stored(self) -> Message:
        return self

    def restored(self) -> Message:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        # Unpickled arrays are writeable, so they go through the constructor again.
        return _rebuilt, (type(self), self.arrays())

    @classmethod
    def named(cls, name: str) -> type[Self] | None:
        """Find this class or a subclass by name. If it was defined twice, the newest counts.

        Parameters
        ----------
        name
            The name of the class, or one of its `former_names`.
        """
        if name in (cls.__name__, *vars(cls).get("former_names", ())):
            return cls
        found = (kind.named(name) for kind in reversed(cls.__subclasses__()))
        return next((kind for kind in found if kind is not None), None)


M = TypeVar("M", bound=Message)


def _rebuilt(kind: type[M], arrays: Mapping[str, Array]) -> M:
    return kind.from_arrays(arrays)


def same(first: Array, second: Array) -> bool:
    return first is second or np.array_equal(first, second, equal_nan=first.dtype.kind == "f")


_Fields = tuple[dict[str, Variable], dict[str, type[Message]]]


def _read_fields(cls: Any) -> _Fields:
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    for field in fields:
        if not field.metadata.keys() & {"variable", "part"}:
            raise TypeError(f"declare {cls.__name__}.{field.name} with variable() or part()")
    return (
        {f.name: f.metadata["variable"] for f in fields if "variable" in f.metadata},
        {f.name: f.metadata["part"] for f in fields if "part" in f.metadata},
    )


_fields: Callable[[type], _Fields] = functools.cache(_read_fields)


def _check_shape(name: str, declared: Variable, array: Array, sizes: dict[str, int]) -> None:
    if array.ndim != len(declared.dims):
        raise ContractError(
            f'field "{name}" has the shape {array.shape}, '
            f"and must have the dimensions ({', '.join(declared.dims)})"
        )
    for dim, size in zip(declared.dims, array.shape, strict=True):
        if (size != 1 or dim != "member") and sizes.setdefault(dim, size) != size:
            raise ContractError(
                f'field "{name}" has {size} along "{dim}", where other fields have {sizes[dim]}'
            )
