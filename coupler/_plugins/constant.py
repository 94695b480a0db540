"""The component `constant`, which studies put in the place of another."""

from __future__ import annotations

from typing import Any

import attrs

from coupler._component.parameters import parameter
from coupler._errors import InputError
from coupler_interfaces import Contract, ContractError, Year


@attrs.frozen
class Constant:
    """Give the same values every year, such as a constant F."""

    gives: str = parameter(help="The kind of data to give, such as Fishing")
    values: dict[str, Any] = parameter(help="The value of each field of that data")

    def __attrs_post_init__(self) -> None:
        self._message()

    def _message(self) -> Contract:
        remedy = 'See "coupler describe CONTRACT" for the fields of a contract.'
        if (contract := Contract.named(self.gives)) is None:
            raise InputError(f'there is no contract "{self.gives}".', remedy, parameter="gives")
        if unknown := [name for name in self.values if name not in contract.variables()]:
            cause = f'{self.gives} has no field "{unknown[0]}".'
            raise InputError(cause, remedy, parameter="values")
        try:
            message = contract.from_arrays(self.values)
            message.validate()
        except (ContractError, ValueError, TypeError) as error:
            cause = f"the values are not a valid {self.gives}: {error}."
            raise InputError(cause, remedy, parameter="values") from None
        return message

    @property
    def independent_members(self) -> bool:
        return self._message().members == 1

    def ports(self) -> dict[str, object]:
        return {"return": type(self._message())}

    def step(self, now: Year) -> Contract:
        return self._message()
