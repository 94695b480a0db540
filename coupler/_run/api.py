"""`coupler.run` and `coupler.check`."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from coupler._config.document import Document, Source, load
from coupler._config.python_values import PythonValues
from coupler._plugins.registry import named_plugins
from coupler._progress import showing_progress
from coupler._results import Results
from coupler._run.disk import disk_needed
from coupler._run.drawing import draw
from coupler._run.executor import Executor
from coupler._run.presenting import Presenter
from coupler._run.session import Session, announcing_note_log
from coupler._run.workers import connected

Results._presenter = Presenter()


@contextlib.contextmanager
def _executor(quiet: bool, cache: bool = False, only: Iterable[str] = ()) -> Iterator[Executor]:
    note_log = announcing_note_log()
    with showing_progress(not quiet), note_log.open(), tempfile.TemporaryDirectory() as scratch:
        names = frozenset([only] if isinstance(only, str) else only)
        yield Executor(note_log, cache, names, Path(scratch))


def _load(
    config: Source, set: Mapping[str, object] | None, plugins: Iterable[object], folder: Path
) -> tuple[Document, dict[str, object]]:
    values = PythonValues(folder)
    config, set = values.plain(config), values.plain(set)
    extra = named_plugins(plugins) | values.plugins
    return load(config, set, extra), extra


def run(
    config: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, object] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    cache: bool = True,
    only: Iterable[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    plugins: Iterable[object] = (),
    quiet: bool = False,
) -> Results:
    """Run a config.

    Parameters
    ----------
    config
        A path, the name of a shipped config, or a mapping with the keys of a config. In a mapping,
        and in `set`, `use` may be a class. A file may be a pandas DataFrame or an xarray Dataset,
        which is saved in the folder `inputs` of the run. Years may be a pair, the first and last.
    out
        The run folder. Without it the results stay in memory, and there is no report.
    set
        Changes to the config, by dotted key, such as `{"seed": 2}`.
    overwrite
        Whether to replace a run that is in the folder.
    resume
        Whether to go on with a run that is in the folder.
    cache
        Whether to reuse and keep finished phases.
    only
        The phases or components to run. Their links to the others go through files.
    workers
        The number of processes that share the work.
    scheduler
        The address of a Dask scheduler, in place of `workers`.
    plugins
        Modules or objects with hooks, beside those that are installed.
    quiet
        Whether to hide the progress and the warnings in the terminal.

    Returns
    -------
    Results
        The recorded messages, the tables and the notes.
    """
    folder = None if out is None else Path(out).absolute()
    with _executor(quiet, cache, only) as executor:
        document, extra = _load(config, set, plugins, folder or executor.scratch)
        session = Session(document, executor)
        with connected(workers, scheduler, extra) as executor.workers:
            return session.run(folder, overwrite, resume)


def check(
    config: Source,
    *,
    set: Mapping[str, object] | None = None,
    plugins: Iterable[object] = (),
    quiet: bool = False,
) -> str:
    """Check a config and its inputs without running it. A fault raises `InputError`.

    Parameters
    ----------
    config
        A path, the name of a shipped config, or a mapping with the keys of a config.
    set
        Changes to the config, by dotted key, such as `{"seed": 2}`.
    plugins
        Modules or objects with hooks, beside those that are installed.
    quiet
        Whether to hide the warnings in the terminal.

    Returns
    -------
    str
        A description of the wiring, the schedule and the disk space that the run needs.
    """
    with _executor(quiet) as executor:
        plans = Session(_load(config, set, plugins, executor.scratch)[0], executor).plans
        return f"{draw(plans)}\n\n{disk_needed(plans.values(), executor)}".lstrip()
