"""Offline links: one NetCDF file for each message, so that the two sides can run apart."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from coupler._engine.plan import Plan
from coupler._engine.wiring import Wiring
from coupler._errors import RunError
from coupler._names import Port
from coupler._progress import say
from coupler._store.atomic import write_text
from coupler._store.outcome import Outcome
from coupler_interfaces import Contract, ContractError, Period

_NOTICE_AFTER_SECONDS = 5.0


@attrs.frozen
class Exchange:
    """The files of one phase. `only` names the phases and components that this process runs."""

    plan: Plan
    wiring: Wiring
    root: Path
    only: frozenset[str]

    def is_here(self, component: str) -> bool:
        fixed = self.wiring.nodes[component].period is None
        return fixed or not self.only or bool({component, self.wiring.phase.name} & self.only)

    @property
    def here(self) -> list[str]:
        """The components with a period that this process steps."""
        return [n for n, node in self.wiring.nodes.items() if node.period and self.is_here(n)]

    @property
    def is_whole(self) -> bool:
        return all(map(self.is_here, self.wiring.nodes))

    def carries(self, port: Port) -> bool:
        return any(
            wire.source == port
            and wire.producer.period
            and not wire.earlier
            and (wire.offline or not self.is_here(wire.consumer.name))
            for wire in self.wiring.all_wires
        )

    def _path(self, port: Port, period: Period | str | None) -> Path:
        # The stamp covers all that the message depends on, so no other config's file is read.
        stamp = self.plan.keys.upstream(self.wiring, port.component)[:12]
        return self.root / self.wiring.phase.name / f"{port}-{stamp}" / f"{period}.nc"

    def write(self, port: Port, period: Period | str | None, message: Contract | None) -> None:
        from coupler_interfaces._netcdf import write_netcdf

        path = self._path(port, period)
        path.parent.mkdir(parents=True, exist_ok=True)
        if message is None:
            write_text(path.with_suffix(".none"), "")
            path.unlink(missing_ok=True)
        else:
            when = period if isinstance(period, Period) else None
            write_netcdf(path, {when: message}, compress=False)

    def read(self, port: Port, period: Period | str | None) -> Contract | None:
        path = self._path(port, period)
        self._wait_for(path, port)
        if not path.exists():
            return None
        try:
            message = self.wiring.contracts[port].from_netcdf(path)
            message.validate()
        except (OSError, ContractError) as error:
            raise RunError(
                f"{path} is damaged: {error}.", "Run the component that writes this file again."
            ) from None
        return message

    def _wait_for(self, path: Path, port: Port) -> None:
        """Files get their names only when they are whole, so to exist is to be complete."""
        timeout, began, told = self.plan.settings.exchange.timeout, time.monotonic(), False
        while not (path.exists() or path.with_suffix(".none").exists()):
            waited = time.monotonic() - began
            if waited >= timeout:
                remedy = f'Run "{port.component}" with --only, or raise exchange.timeout.'
                if any(found != path.parent for found in path.parent.parent.glob(f"{port}-*")):
                    remedy += (
                        " The folder has files that were made with other settings, inputs or "
                        "code. They are not used."
                    )
                raise RunError(f"{path} did not come within {timeout:g} s.", remedy)
            if waited > _NOTICE_AFTER_SECONDS and not told:
                told = True
                say(f"Waiting up to {timeout:g} s for {path}")
            time.sleep(min(0.005 + waited / 10, 1.0))

    def export(self, outcome: Outcome) -> None:
        """Write what later phases will read in another process."""
        for later in self.plan.wirings:
            theirs = attrs.evolve(self, wiring=later)
            for wire in later.all_wires:
                looks_back = (wire.earlier or wire.lag) and self.wiring in later.before
                if looks_back and not theirs.is_here(wire.consumer.name):
                    self._export_record(wire.source, outcome)
            for port, earlier in later.carried.items():
                name = port.component
                if earlier is self.wiring and self.is_here(name) and not theirs.is_here(name):
                    self.write(port, "last", outcome.last_state(port, self.wiring.contracts[port]))

    def _export_record(self, port: Port, outcome: Outcome) -> None:
        if port in self.wiring.recorded and self.is_here(port.component):
            for period in self.wiring.schedule.given(port):
                self.write(port, period, outcome.records.get(port, {}).get(period))

    def completed(self, outcome: Outcome | None) -> Elsewhere:
        return Elsewhere(self, outcome)


@attrs.frozen
class Elsewhere:
    """A phase that ran, wholly or partly, in another process, as later phases here see it."""

    exchange: Exchange
    outcome: Outcome | None

    def recorded(self, port: Port) -> Mapping[Any, Contract]:
        if self.outcome and self.exchange.is_here(port.component):
            return self.outcome.recorded(port)
        return _Awaited(self.exchange, port)

    def last_state(self, port: Port, contract: type[Contract]) -> Contract | None:
        if self.outcome and self.exchange.is_here(port.component):
            return self.outcome.last_state(port, contract)
        return self.exchange.read(port, "last")


@attrs.frozen(eq=False)
class _Awaited(Mapping[Any, Contract]):
    exchange: Exchange
    port: Port

    def __iter__(self) -> Iterator[Period]:
        return iter(self.exchange.wiring.schedule.given(self.port))

    def __len__(self) -> int:
        return len(self.exchange.wiring.schedule.given(self.port))

    def __getitem__(self, period: Period) -> Contract:
        if (message := self.exchange.read(self.port, period)) is None:
            raise KeyError(period)
        return message
