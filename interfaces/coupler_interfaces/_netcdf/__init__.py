"""Messages as CF-1.8 NetCDF files, written and read one time at a time.

A dimension whose size changes in time is padded to its largest, and `<dimension>_count` gives the
size at each time. Reading returns exactly what was written.
"""

import warnings

with warnings.catch_warnings():
    # NumPy itself hides this harmless notice from compiled wheels, unless filters were reset.
    warnings.filterwarnings("ignore", "numpy.ndarray size changed")
    from coupler_interfaces._netcdf.reading import StoredMessages
    from coupler_interfaces._netcdf.writing import write_netcdf

__all__ = ["StoredMessages", "write_netcdf"]
