config:
  species: {use: sandeel, capacity: 2, predation_factor: 1}
  components:
    habitat: {use: habitat-table, file: cells.csv}
    larvae:  {use: transport-file, files: [transport-1991.csv, transport-1992.csv], rows: source}
    climate: {use: climate-sampler, draw: mix}
    fishery: {use: fixed-f, f: 0.3}
    stock:   {use: spam}
  phases:
    drift: {years: 1991-1992, run: [larvae]}
    past:  {years: 2001-2012, run: [climate, fishery, stock]}
perturb: {}
