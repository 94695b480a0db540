config:
  species:
    asymptotic_length: 600
    growth_coefficient: 0.25
    asymptotic_weight: 2000
    oldest_age: 6
    natural_mortality: 0.3
    maturity: [0, 0.5, 1]
    steepness: 0.8
    target_biomass: {ssb: 50000, f: 0.3}
    recruitment_sigma: 0.4
    moves: [{age: maturity, source: north, destination: south, share: 0.2}]
    spawning_migration: {homing: 0.5}
  components:
    habitat: {use: habitat-table, file: cells.csv}
    larvae:  {use: transport-file, files: [transport-1991.csv, transport-1992.csv], rows: source}
    climate: {use: climate-sampler, draw: mix}
    fishery: {use: fixed-f, f: 0.3}
    stock:   {use: life-cycle}
  phases:
    drift: {years: 1991-1992, run: [larvae]}
    past:  {years: 2001-2012, run: [climate, fishery, stock]}
perturb: {}
