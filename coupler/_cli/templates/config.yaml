# Check this with "coupler check NAME.yaml", and run it with "coupler run NAME.yaml".
# "coupler list" shows what can follow "use", and "coupler describe KIND" shows its settings.
title: NAME
seed: 1           # the same seed gives the same results
species: sandeel  # or a file from "coupler new species", or {use: sandeel, hatch_date: 1 Mar} to change one value

# You choose the names on the left. coupler connects the inputs and outputs for you.
components:
  ocean: {use: north-sea}  # A simplified model. For your own files, use the next line instead.
  # ocean: {use: ocean-files, files: my-ocean/*.nc}

  habitat: {use: habitat-proxy}  # A proxy made from depths. For your own grounds, use the next line.
  # habitat: {use: habitat-polygons, file: banks.shp}

  larvae: {use: slam, per_cell: 50}  # the report says whether more larvae are needed
  climate: {use: climate-sampler, draw: mean}
  fishery: {use: fixed-f}
  stock: {use: spam}

  # To assimilate an assessment, uncomment these three and the phase "reanalysis".
  # assessment: {use: assessment-table, file: assessment.csv}
  # history: {use: historical-f}
  # update: {use: rescale, quantities: [tsb]}

# Phases run in this order, and each starts with the stock that the one before left.
# Give the first and last year of a phase, or a number of years.
phases:
  drift: {years: 2000-2004, run: [ocean, larvae]}
  spinup: {years: 50, run: [climate, fishery, stock]}
  # reanalysis: {years: 2000-2004, run: [climate, assessment, history, update, stock], set: {climate.draw: replay}}
  forecast:
    years: 2005-2024
    members: 100
    run: [climate, fishery, stock]
    set: {climate.draw: random-year}  # in this phase only

# Variants are compared in one report. They all get the same random numbers.
# variants:
#   as-now: {}
#   half-f: {forecast.set.fishery.multiplier: 0.5}
