title: North Sea sandeel, on the Copernicus North-West Shelf reanalysis
question: How does sandeel develop in the currents of a reanalysis?
headline: outlook
topic: Ocean, habitat and larvae
# Needs pip install ".[copernicus]", an account, and "copernicusmarine login" once.
# Each year's larval season is fetched once and kept in the cache. The reanalysis begins in 1993.
extends: sandeel
stand_ins: [The stock's parameters are fitted on the simplified North Sea. Calibrate them on this ocean.]

components:
  ocean: {use: ocean-copernicus, margin: 200, max_depth: 150}
  temperature: {season: 20 Feb to 30 Jun}  # or else the whole year is fetched

phases:
  drift:    {years: 2010-2019}
  forecast: {years: 2020-2039}
