title: The workload on which drift is timed beside other trackers
question: Where do the particles go?
topic: Ocean, habitat and larvae
# Ten days of 30-minute RK4 steps in 3-D. The files are in the folder that DRIFT_DATA names.
seed: 1
components:
  ocean: {use: ocean-files, files: $DRIFT_DATA/ocean_cf.nc}
  larvae:
    use: slam-points
    file: $DRIFT_DATA/releases.csv
    date: 20 Feb
    days: 10
    scheme: rk4
    time_step: 30
    horizontal_diffusivity: 10
    vertical_diffusivity: 0
phases:
  drift: {years: 2004-2004, run: [ocean, larvae]}
