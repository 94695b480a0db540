"""Messages from a contract file, as another run or another tool wrote them."""

from collections.abc import Mapping
from pathlib import Path

import attrs

from coupler import InputError, Needed, parameter
from coupler_external._names import PERIODS, PeriodName, contract_called
from coupler_interfaces import Contract, ContractError, Period


@attrs.frozen
class _File:
    messages: Mapping[Period | None, Contract]


@attrs.frozen
class Recorded:
    """Read a component's output from a NetCDF file, such as one that an earlier run wrote."""

    file: Path = parameter(
        help="The NetCDF file. If it has no times, its values are used in every period"
    )
    gives: str = parameter(help="The kind of data in the file, such as Transport")
    period: PeriodName = parameter("year", "The period that each time in the file stands for")

    def __attrs_post_init__(self) -> None:
        contract_called(self.gives, "gives")

    def ports(self) -> dict[str, object]:
        return {"now": PERIODS[self.period], "return": contract_called(self.gives, "gives")}

    def prepare(self) -> _File:
        try:
            messages = contract_called(self.gives, "gives").series_from_netcdf(self.file)
            next(iter(messages.values())).validate()
        except (OSError, ContractError) as error:
            cause = f"it cannot be read as {self.gives}: {error}."
            remedy = f'See "coupler describe {self.gives}" for what it must hold.'
            raise InputError(cause, remedy, place=self.file, parameter="file") from None
        return _File(messages)

    def check(self, needed: Needed) -> None:
        messages = self.prepare().messages
        lacking = [period for period in needed if period not in messages]
        if lacking and None not in messages:
            first, *_, last = [*messages, *messages]
            cause = f"it runs from {first} to {last}, and has no data for {lacking[0]}."
            remedy = 'Shorten the phase, or check "period".'
            raise InputError(cause, remedy, place=self.file, parameter="file")

    def step(self, now: Period, file: _File) -> Contract:
        return file.messages[now if now in file.messages else None]
