title: North Sea sandeel in real weather, with the ICES assessment assimilated
question: How does sandeel develop from where the assessment leaves it?
headline: outlook
topic: Assessments and observations
extends: sandeel

components:
  ocean:
    use: north-sea
    lamb_indices: data:weather/20CR_1871-1947_ncep_1948-2019_12hrs_UK.csv
    sst: [data:weather/sst.mon.mean.nc, data:weather/year*.nc]
  larvae: {per_cell: 100}
  ices:
    use: assessment-table
    file: data:assessments/ramts.rds
    stocks: {SEELNSSA1: 1, SEELNSSA2: 2, SEELNSSA3: 3}
    units: {tsb: t, catch: t, recruits: fish}  # the file states none
    credit: ICES 2011 sandeel assessment, from the RAM Legacy Stock Assessment Database
  history: {use: historical-f}
  update:  {use: rescale, quantities: [tsb]}

phases:
  drift:      {years: 1970-2004, run: [ocean, larvae, temperature]}
  spinup:     {years: 50, run: [climate, fishery, stock]}
  reanalysis: {years: 1983-2004, run: [climate, ices, history, update, stock], set: {climate.draw: replay}}
  forecast:   {years: 20, members: 100, run: [climate, fishery, stock], set: {climate.draw: random-year}}
