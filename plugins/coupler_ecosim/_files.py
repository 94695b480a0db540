"""Finds out which files a model is made of, and reads and balances it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from coupler import InputError, note
from coupler.tables import Table, TableOptions, read_table
from coupler_ecosim import _ewe, _rpath, _stanzas
from coupler_ecosim._balance import Balance, balanced
from coupler_ecosim._stanzas import Ages


class ModelFiles(NamedTuple):
    """`others` are EwE's further exports by form. Some may be found and not named."""

    basic: Path
    others: dict[str, Path]
    are_all_named: bool


def model_files(named: Sequence[Path]) -> ModelFiles:
    if len(named) == 1:
        basic, others = named[0], {}
    else:
        others = {_ewe.form_of(path) or "": path for path in named}
        firsts = [others[form] for form in _ewe.BASIC if form in others]
        if "" in others or len(others) < len(named) or not firsts:
            raise InputError(
                f"{', '.join(path.name for path in named)} are not the exports of one model.",
                "Give one table of Rpath, or EwE's files with names that end as Basic_input.csv, "
                "Landings.csv and Discards.csv do.",
                parameter="model",
            )
        basic = firsts[0]
        others = {k: path for k, path in others.items() if k in (*_ewe.OTHERS, *_ewe.UNREAD)}
    found = _ewe.beside(basic) if _ewe.form_of(basic) in _ewe.BASIC else {}
    return ModelFiles(basic, found | others, found.keys() <= others.keys())


def load(
    files: ModelFiles,
    diet: Path,
    stanzas: tuple[Path, Path] | None,
    fished: bool,
    options: TableOptions,
) -> tuple[Balance, Ages]:
    def opened(path: Path) -> Table:
        return read_table(path, options, blank_rows=True)

    table = opened(files.basic)
    if table.find("Type"):
        inputs = _rpath.read(table, opened(diet))
    elif table.find("Ecotrophic Efficiency"):
        if fished and "landings" not in files.others:
            raise InputError(
                f"there are no landings beside {files.basic.name}, and the balance needs them.",
                "Keep EwE's exports in one folder with their own names, such as "
                "Sea-Basic_input.csv and Sea-Landings.csv. If there is no fishery, set "
                '"has_fleets: false".',
                parameter="model",
            )
        others = {form: opened(path) for form, path in files.others.items()}
        inputs = _ewe.read(table, opened(diet), others, stanzas is not None)
    else:
        cause = 'there is no column "Type", as Rpath has, nor "Ecotrophic Efficiency", as EwE has.'
        raise table.error(None, cause, "Give Rpath's model table, or EwE's basic input.")
    read = [files.basic, diet, *files.others.values(), *(stanzas or ())]
    note(f"Ecopath model from {', '.join(path.name for path in read)}.")
    ages = _stanzas.none()
    if stanzas:
        inputs, ages = _stanzas.read(opened(stanzas[0]), opened(stanzas[1]), inputs)
    return balanced(inputs), ages
