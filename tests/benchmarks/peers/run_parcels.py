"""Parcels v3 (JIT, needs a C compiler) or v4 (NumPy), whichever is installed.
usage: python run_parcels.py [particles] [days]"""

import make_ocean as mo
import numpy as np
import parcels

n, days = mo.arguments()
lon, lat, z = mo.seeds(n)
path, names = str(mo.DATA / "ocean_cf.nc"), {"U": "uo", "V": "vo", "W": "wo", "T": "thetao"}
v3 = hasattr(parcels, "JITParticle")
if v3:

    def Sample(particle, fieldset, time):
        particle.temp = fieldset.T[time, particle.depth, particle.lat, particle.lon, particle]

    fs = parcels.FieldSet.from_netcdf(
        path, names, {"lon": "longitude", "lat": "latitude", "depth": "depth", "time": "time"}
    )
    fs.W.set_scaling_factor(-1.0)  # the file's w is up, Parcels' depth is down
    fs.add_constant_field("Kh_zonal", mo.KH, mesh="spherical")
    fs.add_constant_field("Kh_meridional", mo.KH, mesh="spherical")
    pset = parcels.ParticleSet(
        fs,
        parcels.JITParticle.add_variable("temp", dtype=np.float32),
        lon=lon,
        lat=lat,
        depth=z,
        time=0.0,
    )
    kernel = pset.Kernel([parcels.AdvectionRK4_3D, parcels.DiffusionUniformKh, Sample])
else:
    import xarray as xr

    def Sample(particles, fieldset):
        particles.temp = fieldset.T[particles]

    ds = xr.load_dataset(path)
    ds = parcels.convert.copernicusmarine_to_sgrid(fields={k: ds[v] for k, v in names.items()})
    fs = parcels.FieldSet.from_sgrid_conventions(ds, mesh="spherical")
    fs.add_constant_field("Kh_zonal", mo.KH)
    fs.add_constant_field("Kh_meridional", mo.KH)
    pset = parcels.ParticleSet(
        fs,
        parcels.Particle.add_variable(parcels.Variable("temp", dtype=np.float32)),
        x=lon,
        y=lat,
        z=z,
        t=np.full(n, ds.time.values[0]),
    )
    kernel = [parcels.kernels.AdvectionRK4_3D, parcels.kernels.DiffusionUniformKh, Sample]

pset.execute(kernel, runtime=2 * mo.DT, dt=mo.DT, verbose_progress=False)  # compiles
steps = days * mo.STEPS_PER_DAY - 2
t0 = mo.clock()
pset.execute(kernel, runtime=steps * mo.DT, dt=mo.DT, verbose_progress=False)
t1 = mo.clock()
end = (
    (pset.lon_nextloop, pset.lat_nextloop, pset.depth_nextloop, pset.temp)
    if v3
    else (pset.x, pset.y, pset.z, pset.temp)
)
np.save(mo.DATA / "end_parcels.npy", end)
mo.report(
    "parcels", parcels.__version__, n, days, (steps, t0, t1), end, scheme="RK4 3-D", threads=1
)
