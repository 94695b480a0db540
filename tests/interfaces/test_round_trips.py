"""Every contract, those of plugins included, through every form that it is stored in."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from coupler._plugins.registry import Registry
from coupler._store.bundle import Bundle, write_bundle
from coupler_interfaces import Contract, Day, Quarter, Year
from coupler_interfaces._netcdf import StoredMessages, write_netcdf


def installed_contracts():
    Registry()
    found, waiting = {}, [Contract]
    while waiting:
        kind = waiting.pop()
        waiting += kind.__subclasses__()
        ours = kind.__module__.startswith("coupler_") and "coupler_local" not in kind.__module__
        # A form for files comes back as the contract that it stands for.
        is_form = kind.restored is not Contract.restored
        if ours and kind.variables() and not is_form and not kind.__name__.startswith("_"):
            found[kind.__name__] = kind
    return dict(sorted(found.items()))


CONTRACTS = installed_contracts()


def elements(declared):
    if declared.is_text:
        return st.text(st.characters(codec="utf-8", min_codepoint=32), max_size=6)
    if declared.dtype.kind == "b":
        return st.booleans()
    if declared.dtype.kind == "i":
        most = min(np.iinfo(declared.dtype).max, 2**30)
        return st.integers(int(max(declared.low, -most)), int(min(declared.high, most)))
    numbers = st.floats(width=declared.dtype.itemsize * 8, allow_nan=False, allow_infinity=False)
    return numbers | st.just(np.nan) if declared.missing else numbers


@st.composite
def messages(draw, kind):
    """Any shapes, with any fields left out or shared by members. Ranges are not the point here."""
    dims = sorted({dim for declared in kind.variables().values() for dim in declared.dims})
    sizes = {dim: 3 if dim == "member" else draw(st.integers(0, 3)) for dim in dims}
    fields = {}
    for name, declared in kind.variables().items():
        shape = [
            draw(st.sampled_from([1, 3])) if d == "member" else sizes[d] for d in declared.dims
        ]
        if not (declared.optional and draw(st.booleans())):
            dtype = "U6" if declared.is_text else declared.dtype
            fields[name] = draw(arrays(dtype, tuple(shape), elements=elements(declared)))
    return kind.from_arrays(fields)


@pytest.mark.parametrize("name", CONTRACTS)
@settings(max_examples=8, deadline=None, derandomize=True)
@given(data=st.data())
def test_a_series_comes_back_exactly_from_netcdf_and_checkpoints(name, data, tmp_path_factory):
    """Sizes and the fields that are given may change from one time to the next."""
    kind, folder = CONTRACTS[name], tmp_path_factory.mktemp("trip")
    first = data.draw(st.sampled_from([Year(3), Quarter(2004, 4), Day(2004, 2, 28)]))
    drawn = data.draw(st.lists(messages(kind), min_size=1, max_size=3))
    series = {first + step: message for step, message in enumerate(drawn)}
    write_netcdf(folder / "a.nc", series, convert=False)
    write_bundle(folder / "a.npz", drawn)
    stored, bundle = StoredMessages(folder / "a.nc", kind), Bundle(folder / "a.npz")
    assert list(stored) == list(series)
    for number, (period, message) in enumerate(series.items()):
        assert stored[period].equals(message)
        assert bundle.message(number, kind).equals(message)
    if kind.stored is Contract.stored:
        whole = drawn[0].for_members(drawn[0].members)
        assert kind.from_xarray(drawn[0].to_xarray()).equals(whole)


@pytest.mark.slow
@pytest.mark.parametrize("name", CONTRACTS)
def test_every_contract_is_written_as_cf(name, tmp_path, cf_errors):
    """compliance-checker finds no error in a file with every field, with or without times."""
    kind = CONTRACTS[name]

    def counting(declared):
        shape = (2,) * len(declared.dims)
        return np.arange(1, np.prod(shape) + 1).reshape(shape).astype(declared.dtype)

    message = kind.from_arrays({k: counting(v) for k, v in kind.variables().items()})
    for series in ({None: message}, {Year(2000): message, Year(2001): message}):
        write_netcdf(tmp_path / "a.nc", series, convert=False)
        assert cf_errors(tmp_path / "a.nc") == []
