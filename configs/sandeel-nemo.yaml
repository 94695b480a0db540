title: North Sea sandeel on real NEMO currents, with the ICES assessment assimilated
question: How does sandeel develop in the currents of the NEMO model?
headline: outlook
topic: Ocean, habitat and larvae
extends: sandeel-ices
species: sandeel  # the model of release 0.1, to which the fit below belongs
stand_ins: []

components:
  ocean:
    use: ocean-files
    files: data:nemo-north-sea/*.nc
    loop: true  # the record is one month, January 2000
    temperature: [data:weather/sst.mon.mean.nc, data:weather/year*.nc]
    bathymetry: data:bathymetry/NS6nm.v01.nc
    units: {bed: m}  # GETM's file states none
    max_depth: 150
    margin: 200
  habitat: {use: habitat-proxy, bathymetry: data:bathymetry/NS6nm.v01.nc}
  stock:  # fitted on this ocean, with the study of sandeel-calibration
    competition: 0.00394
    hatchling_lifetime: 6.937
    capacity: {1: 0.9358, 2: 9.879, 3: 9.021, 4: 0.53}  # area 4 has no data, and keeps the species' α/C
    predation_factor: {1: 1.112, 2: 1.183, 3: 1.24, 4: 0.84}

phases:
  drift: {years: 1983-2004}
