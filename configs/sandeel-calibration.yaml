title: Fit SPAM to the biomass, catches and persistence of the ICES assessment, 1983-2004
question: Which parameters bring the sandeel model nearest to the assessment?
headline: calibration_by_year
topic: Testing and fitting a model
extends: sandeel-ices

components:
  stock:  # where the search starts
    hatchling_lifetime: 7.0
    mortality_before_catch: 0.35
    capacity: {1: 4.0, 2: 4.0, 3: 8.0, 4: 10.0}
    settlement_capacity: {1: 8.0, 2: 8.0, 3: 10.0, 4: 30.0}
    mortality_factor: {1: 1.0, 2: 1.0, 3: 1.0, 4: 1.3}
  ices:
    file: null
    stocks: []
    units: null
    credit: null
    sources:
      - file: data:assessments/ramts.rds
        stocks: {SEELNSSA1: 1, SEELNSSA2: 2, SEELNSSA3: 3}
        units: {tsb: t, catch: t, recruits: fish}
        credit: ICES 2011 sandeel assessment, from the RAM Legacy Stock Assessment Database
      - file: data:assessments/SAG_complete_NrS.csv  # area 4 was not assessed in 2011
        stocks: {san.sa.4: 4}
        quantities: [recruits, catch, f]
        credit: ICES Stock Assessment Graphs, 2022

# A hindcast: the stock gets each year's drift and F, and is never rescaled.
phases:
  spinup: {years: 20}
  reanalysis: {run: [climate, ices, history, stock]}
  forecast: null

studies:
  calibration:
    use: calibration
    phase: reanalysis
    weight_at_age:  # ICES's means in the fishing season, up to 2004
      1: [5.6, 10.1, 13.4, 17.2]
      2: [6.0, 12.4, 16.9]
      3: [6.0, 12.3, 20.7]
      4: [5.4, 9.5, 13.6]
    # The hindcast has no random recruitment, so it should not have all the observed variability.
    emphasis: {mean: 3, catch: 2, recruits: 1, variability: 0, autocorrelation: 0.5}
    parameters:
      stock.hatchling_lifetime:     {low: 4, high: 12}
      stock.mortality_before_catch: {low: 0, high: 0.6}
      stock.capacity.*:             {low: 1, high: 100}
      stock.settlement_capacity.*:  {low: 1, high: 300}
      stock.mortality_factor.*:     {low: 0.5, high: 2.5}
