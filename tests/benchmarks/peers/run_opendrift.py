"""OpenDrift. usage: python run_opendrift.py [particles] [days]
RK4 is horizontal only; w is applied by Euler. The global coastline is switched off."""

from datetime import datetime
from typing import ClassVar

import make_ocean as mo
import numpy as np
import opendrift
from opendrift.models.oceandrift import OceanDrift
from opendrift.readers import reader_netCDF_CF_generic

n, days = mo.arguments()
marks = []


class Drift(OceanDrift):
    required_variables: ClassVar = {
        **OceanDrift.required_variables,
        "sea_water_temperature": {"fallback": None},
    }

    def update(self):
        super().update()
        self.last_temp = self.environment.sea_water_temperature
        marks.append(mo.clock())


o = Drift(loglevel=50, seed=1)
o.add_reader(reader_netCDF_CF_generic.Reader(str(mo.DATA / "ocean_cf.nc")))
known = o.get_configspec()
kh_key = next(
    k
    for k in ("environment:constant:horizontal_diffusivity", "drift:horizontal_diffusivity")
    if k in known
)
for key, value in {
    "general:use_auto_landmask": False,
    "environment:constant:land_binary_mask": 0,
    "general:coastline_action": "none",
    "drift:advection_scheme": "runge-kutta4",
    "drift:vertical_advection": True,
    "drift:vertical_mixing": False,
    "drift:stokes_drift": False,
    "seed:ocean_only": False,
    kh_key: mo.KH,
}.items():
    o.set_config(key, value)
lon, lat, z = mo.seeds(n)
o.seed_elements(lon=lon, lat=lat, z=-z, time=datetime.fromisoformat(mo.START), wind_drift_factor=0)
o.run(
    steps=days * mo.STEPS_PER_DAY,
    time_step=mo.DT,
    time_step_output=days * 86400,
    export_variables=["z", "sea_water_temperature"],
)
end = o.elements.lon, o.elements.lat, -o.elements.z, o.last_temp
np.save(mo.DATA / "end_opendrift.npy", end)
mo.report(
    "opendrift",
    opendrift.__version__,
    n,
    days,
    (len(marks) - 2, marks[1], marks[-1]),
    end,
    scheme="RK4 horizontal, Euler w",
    threads=1,
)
