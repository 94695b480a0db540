"""The results of a run: recorded messages, tables and notes."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

import attrs

from coupler._component.ports import Phase
from coupler._errors import InputError, RunError, suggest
from coupler._names import BASE
from coupler._notes import Note
from coupler._shelf import Shelf
from coupler._store.atomic import read_json
from coupler._store.outcome import Outcome, opened
from coupler.tables._formulas import restored
from coupler_interfaces import Contract, Period

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd
    import xarray as xr

C = TypeVar("C", bound=Contract)
#: Columns that hold names, even where those look like numbers.
_NAME_COLUMNS = ("variant", "phase", "area", "stratum", "name", "species", "quantity")


@attrs.frozen(eq=False)
class Recording(Mapping[Period, C], Generic[C]):
    """The messages of one port in one phase, by period.

    Parameters
    ----------
    variant
        The variant, or "base" for a phase that variants share.
    phase
        The phase.
    component
        The name of the component in the config.
    port
        The name of its output.
    use
        The kind of component, as the config wrote it. To test for a kind, call `is_from`.
    parameters
        The component's settings, as plain values.
    """

    variant: str
    phase: Phase
    component: str
    port: str
    use: str
    parameters: Mapping[str, Any] = attrs.field(repr=False)
    _messages: Mapping[Any, C] = attrs.field(repr=False)
    _classes: tuple[str, ...] = attrs.field(default=(), repr=False)
    _survivors: tuple[int, ...] | None = attrs.field(default=None, repr=False)

    def is_from(self, *components: type) -> bool:
        """Say whether one of some components, or a subclass of it, gave these messages.

        Parameters
        ----------
        *components
            Classes of components.
        """
        return any(component.__name__ in self._classes for component in components)

    @property
    def member_numbers(self) -> list[int]:
        """The number of each member in the run. Members that failed are missing."""
        return list(self._survivors or range(self.phase.members))

    def __iter__(self) -> Iterator[Period]:
        return iter(self._messages)

    def __len__(self) -> int:
        return len(self._messages)

    def __getitem__(self, period: Period) -> C:
        message = self._messages[period]
        return message.take_members(self._survivors) if self._survivors else message

    @property
    def last(self) -> C:
        """The last message, which for a component without a period is the only one."""
        return self[list(self._messages)[-1]]

    def to_xarray(self) -> xr.Dataset:
        """Get all the messages as one dataset, with a time axis."""
        dataset = self._with_every_member()
        if self._survivors and dataset.sizes.get("member", 1) > 1:
            numbers = self.member_numbers
            return dataset.isel(member=numbers).assign_coords(member=numbers)
        return dataset

    def _with_every_member(self) -> xr.Dataset:
        from coupler_interfaces._netcdf import StoredMessages, write_netcdf

        if isinstance(self._messages, StoredMessages):
            return self._messages.to_xarray()
        with tempfile.TemporaryDirectory() as folder:
            write_netcdf(Path(folder, "messages.nc"), self._messages)
            return StoredMessages(Path(folder, "messages.nc"), Contract).to_xarray()


@attrs.frozen(eq=False)
class StudyTables:
    """The base of the results of a study: an attrs class with a DataFrame in each field.

    A study gives one to `Experiment.keep`, and its report section finds it with `Results.kept`.
    Each field is the file of that name in `tables/`. A field with a default may be missing.
    """


T = TypeVar("T", bound=StudyTables)


class Presenter(Protocol):
    def figures(self, results: Results) -> dict[str, matplotlib.figure.Figure]: ...

    def html(self, results: Results) -> str: ...


class Results(Mapping[str, "xr.Dataset"]):
    """A finished run. `results["forecast/stock.stock_summary"]` is an xarray dataset.

    Names are those of the files in the run folder, without `.nc`.
    """

    _presenter: ClassVar[Presenter]  # set by the layer that knows the plugins

    def __init__(
        self,
        runs: Mapping[str, list[tuple[str, Outcome]]],
        about: Mapping[str, Any] | None = None,
        folder: Path | None = None,
    ) -> None:
        self._runs = runs  # each variant's phases, with the variant under which each is filed
        self._about = about or {}
        self._tables: dict[str, pd.DataFrame] = {}
        self._registry: Any = None  # with the run's own plugins, if this process ran it
        self._late_notes: Iterable[Note] = ()  # those of tables and report sections
        self._installed: Mapping[str, type] = {}  # components, for folders that name no classes
        #: The run folder, or None for results that are only in memory.
        self.folder = folder

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Results:
        """Read a run folder.

        Parameters
        ----------
        folder
            The folder that `coupler run` wrote.
        """
        path = Path(folder).absolute()
        about = read_json(path / "run.json")
        if about["status"] == "comparison":
            cause = "this is a comparison, and holds no results of its own."
            raise InputError(cause, f"Use its runs: {', '.join(about['compared'])}.", place=path)
        statuses = [entry["status"] for entry in about.get("variants", {}).values()]
        if about["status"] in ("running", "interrupted") or "complete" not in statuses:
            cause = f"this run has no results; its status is {about['status']}."
            remedy = "Finish it with coupler run --resume, or mend it and use --overwrite."
            raise InputError(cause, remedy, place=path)
        runs = {
            variant: [(p["variant"], opened(path / p["folder"])) for p in entry["phases"]]
            for variant, entry in about["variants"].items()
            if entry["status"] == "complete"
        }
        return cls(runs, about, path)

    @property
    def variants(self) -> list[str]:
        """The variants that finished. A run without variants has the one called `base`."""
        return list(self._runs)

    def _outcomes(self, variant: str | None) -> list[tuple[str, Outcome]]:
        if variant is not None:
            if variant not in self._runs:
                raise KeyError(f'no variant "{variant}". {suggest(variant, self._runs)}')
            return self._runs[variant]
        filed = {(label, o.about["name"]): o for run in self._runs.values() for label, o in run}
        return [(label, outcome) for (label, _), outcome in filed.items()]

    def phases(self, variant: str | None = None) -> list[Phase]:
        """List the phases of a variant, in order.

        Parameters
        ----------
        variant
            Its name. By default it is the first variant.
        """
        return [self._phase(outcome) for _, outcome in self._outcomes(variant or self.variants[0])]

    def recordings(
        self, contract: type[C], *, variant: str | None = None, phase: str | None = None
    ) -> list[Recording[C]]:
        """Find the recordings of a contract, in the order of the phases.

        Parameters
        ----------
        contract
            The contract, or a family of contracts such as `Stock`.
        variant
            One variant, with the phases that it shares with others. By default each phase comes
            once, and a shared one has the variant "base".
        phase
            One phase. By default all are searched.
        """
        found: list[Recording[Any]] = []
        for label, outcome in self._outcomes(variant):
            for port, messages in outcome.records.items():
                kinds = outcome.about["records"][str(port)]
                if contract.__name__ in kinds and phase in (None, outcome.about["name"]):
                    producer = outcome.about["components"][port.component]
                    recording = Recording(
                        variant=label,
                        phase=self._phase(outcome),
                        component=port.component,
                        port=port.name,
                        use=producer["use"],
                        parameters=producer["parameters"],
                        messages=messages,
                        classes=self._classes(producer),
                        survivors=self._survivors(outcome),
                    )
                    found.append(recording)
        return found

    def _classes(self, component: Mapping[str, Any]) -> tuple[str, ...]:
        installed = self._installed.get(component["use"].rpartition(":")[2], object)
        return tuple(component.get("classes") or (kind.__name__ for kind in installed.__mro__))

    @property
    def failed_members(self) -> dict[int, dict[int, str]]:
        """For each size of ensemble, the members that failed and why.

        They are left out of all phases and variants of that size, so that variants can still be
        compared member by member.
        """
        found: dict[int, dict[int, str]] = {}
        for _, outcome in self._outcomes(None):
            for member, reason in outcome.failed.items():
                found.setdefault(outcome.about["members"], {}).setdefault(member, reason)
        return found

    def _survivors(self, outcome: Outcome) -> tuple[int, ...] | None:
        size = outcome.about["members"]
        if (failed := self.failed_members.get(size)) is None:
            return None
        if len(failed) == size:
            cause = f"all {size} members failed. Member 0: {failed[0]}"
            raise RunError(cause, 'Set "failed_members: stop" to stop at the first failure.')
        return tuple(member for member in range(size) if member not in failed)

    def _phase(self, outcome: Outcome) -> Phase:
        (first, last), survivors = outcome.about["years"], self._survivors(outcome)
        members = len(survivors) if survivors else outcome.about["members"]
        return Phase(outcome.about["name"], range(first, last + 1), members)

    def kept(self, kind: type[T]) -> dict[str, T]:
        """Get the results that studies have kept, by the name of the study.

        Parameters
        ----------
        kind
            The subclass of `StudyTables` that they kept.
        """
        fields = attrs.fields(kind)
        # A folder of release 0.1 does not list its studies, and has only their files.
        unlisted = {kind.__name__: {"": {field.name: field.name for field in fields}}}
        found = {}
        for study, files in self._about.get("studies", unlisted).get(kind.__name__, {}).items():
            tables = {
                k: table for k, file in files.items() if (table := self.table(file)) is not None
            }
            if tables and all(f.name in tables or f.default is not attrs.NOTHING for f in fields):
                found[study] = kind(**tables)
        return found

    @property
    def notes(self) -> list[Note]:
        """Every note, stand-in and warning of the run, each once."""
        notes = [*(Note(**note) for note in self._about.get("notes", ())), *self._late_notes]
        return list(dict.fromkeys(notes + [n for _, o in self._outcomes(None) for n in o.notes]))

    def table(self, name: str) -> pd.DataFrame | None:
        """Read a table from `tables/`.

        Parameters
        ----------
        name
            Its file name without `.csv`, such as "stock".

        Returns
        -------
        pandas.DataFrame or None
            None if the run has no table of that name. `tables[name]` raises an error instead.
        """
        import pandas as pd

        path = self.folder / "tables" / f"{name}.csv" if self.folder else None
        if name in self._tables or path is None or not path.is_file():
            return self._tables.get(name)
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(_NAME_COLUMNS, str),
            keep_default_na=False,
            na_values=[""],
        )
        for column in table.select_dtypes(exclude=["number", "bool"]):
            table[column] = table[column].map(restored)
        return table.rename(columns=restored)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The tables by name, such as `results.tables["stock"]`. A wrong name raises `KeyError`."""
        stored = self.folder.glob("tables/*.csv") if self.folder else ()
        names = sorted({*self._tables, *(path.stem for path in stored)})
        return Shelf("table", names, self.table)

    @property
    def figures(self) -> Mapping[str, matplotlib.figure.Figure]:
        """The figures of the report by name, with the main one first."""
        drawn = self._presenter.figures(self)
        return Shelf("figure", list(drawn), drawn.get)

    def plot(self, name: str | None = None) -> matplotlib.figure.Figure:
        """Draw a figure of the report. A notebook shows it, and its `savefig` saves it.

        Parameters
        ----------
        name
            One of the names in `figures`. By default it is the figure that opens the report.
        """
        figures = self.figures
        if name is None and not figures:
            raise KeyError("this run has no figures.")
        return figures[next(iter(figures)) if name is None else name]

    def _repr_html_(self) -> str:
        return self._presenter.html(self)

    def _named(self) -> dict[str, Recording[Contract]]:
        return {
            f"{phase_folder(one.variant, one.phase.name)}/{one.component}.{one.port}": one
            for one in self.recordings(Contract)
        }

    def __iter__(self) -> Iterator[str]:
        return iter(self._named())

    def __len__(self) -> int:
        return len(self._named())

    def __getitem__(self, name: str) -> xr.Dataset:
        named = self._named()
        if name not in named:
            raise KeyError(f'nothing is recorded as "{name}". {suggest(name, named)}')
        return named[name].to_xarray()

    def __repr__(self) -> str:
        return "\n  ".join([f"<Results in {self.folder or 'memory'}>", *self])


def phase_folder(variant: str, phase: str) -> str:
    return phase if variant == BASE else f"variants/{variant}/{phase}"
