"""Joins ocean, larval, stock, survey and management models into runs described in YAML."""

from coupler._component.contents import Contents, Promises
from coupler._component.parameters import Files, parameter, trait
from coupler._component.ports import History, Link, Needed, Next, Phase, Stream
from coupler._component.protocols import Component, FullComponent
from coupler._component.random import Random
from coupler._component.rehearsal import Rehearsal
from coupler._config.settings import Years
from coupler._config.setup import build
from coupler._data import cache_folder
from coupler._errors import CouplerError, InputError, RunError, suggest
from coupler._machine import place_library_caches as _place_library_caches
from coupler._notes import note, stand_in, warn
from coupler._plugins.hooks import Inspection, Species, hookimpl
from coupler._progress import progress
from coupler._results import Recording, Results, StudyTables
from coupler._run.api import check, run
from coupler._run.changes import Changes
from coupler._run.experiment import Experiment, Study

__all__ = [
    "Changes",
    "Component",
    "Contents",
    "CouplerError",
    "Experiment",
    "Files",
    "FullComponent",
    "History",
    "InputError",
    "Inspection",
    "Link",
    "Needed",
    "Next",
    "Phase",
    "Promises",
    "Random",
    "Recording",
    "Rehearsal",
    "Results",
    "RunError",
    "Species",
    "Stream",
    "Study",
    "StudyTables",
    "Years",
    "build",
    "cache_folder",
    "check",
    "hookimpl",
    "note",
    "parameter",
    "progress",
    "run",
    "stand_in",
    "suggest",
    "trait",
    "warn",
]

_place_library_caches()
