"""What models of many species share: names, factors by species, and fishing of some of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from coupler import Contents, InputError, suggest
from coupler.tables import fold
from coupler_interfaces import Array, Fishing
from coupler_methods._fishing import check_fishing


def positions(names: Iterable[str], known: Sequence[str], setting: str, word: str) -> list[int]:
    """Find names in a list, whatever their case and punctuation.

    So "Npout" finds "N.pout", which a dotted key could not name.

    Parameters
    ----------
    names
        The names that a setting gives. No two may stand for the same thing.
    known
        The names that the model has.
    setting
        The name of the setting, for messages.
    word
        What messages call one of them, such as "species".
    """
    exact = {name: at for at, name in enumerate(known)}
    folded = {fold(name): at for at, name in enumerate(known)}
    found: list[int] = []
    for name in names:
        if (at := exact.get(name, folded.get(fold(name)))) is None:
            cause = f'the model has no {word} "{name}".'
            raise InputError(cause, suggest(name, known), parameter=setting)
        if at in found:
            cause = f'the {word} "{known[at]}" is named twice.'
            raise InputError(cause, "Name it once.", parameter=setting)
        found.append(at)
    return found


def by_name(
    values: Mapping[str, float], known: Sequence[str], default: float, setting: str, word: str
) -> Array:
    """Spread a setting that names only some species, groups or fleets over all of them.

    Parameters
    ----------
    values
        The setting. A value that varies by member is an array.
    known
        The names that the model has.
    default
        The value of those that are not named.
    setting
        The name of the setting, for messages.
    word
        What messages call one of them, such as "species".

    Returns
    -------
    Array
        By member and name. It has one row if no value varies by member.
    """
    result = np.full((max(map(np.size, values.values()), default=1), len(known)), float(default))
    for at, value in zip(positions(values, known, setting, word), values.values(), strict=True):
        result[:, at] = value
    return result


def check_stocks_fished(fishing: Contents[Fishing], stocks: Sequence[str]) -> None:
    """Refuse fishing that a model cannot take, where the fishing may leave some stocks out.

    Parameters
    ----------
    fishing
        What is known of the model's input `Fishing`.
    stocks
        The model's stocks.
    """
    check_fishing(fishing, None if fishing.areas != () else stocks)
    _check_named(fishing.areas or (), stocks, fishing.producer)


def stocks_fished(
    fishing: Fishing | None, stocks: Sequence[str], members: int
) -> tuple[Array, Array]:
    """Get the F or the catch of the stocks that some fishing names. Without names, it is for all.

    Parameters
    ----------
    fishing
        The model's input, if it has one.
    stocks
        The model's stocks.
    members
        The number of members.

    Returns
    -------
    f, catch : Array
        By member and stock, per year and in tonnes. What is not given is NaN.
    """
    f, catch = np.full((2, members, len(stocks)), np.nan)
    if fishing is not None:
        fishing.require_even()
        named = list(stocks) if fishing.area is None else fishing.area.tolist()
        _check_named(named, stocks, "Fishing")
        columns = [stocks.index(name) for name in named]
        if fishing.catch is None:
            f[:, columns] = fishing.f_for(named)
        else:
            catch[:, columns] = fishing.catch_for(named)
    return f, catch


def _check_named(named: Iterable[str], stocks: Sequence[str], source: str) -> None:
    for name in named:
        if name not in stocks:
            cause = f'{source} names "{name}", which is not a species of this model.'
            raise InputError(cause, suggest(name, stocks))
