title: Fit the stock of sandeel-forecast to ICES's SSB, recruits and catches of 1983-2004
question: Which parameters bring the forecast model nearest to the assessment?
topic: Testing and fitting a model
extends: sandeel-forecast

# A hindcast without chance or filter, which ends before the first year that is scored.
components:
  stock:  # where the search starts
    hatchling_lifetime: 7.0
    mortality_before_catch: 0.35
    capacity: {1: 4.0, 2: 8.0, 3: 10.0, 4: 12.0}
    settlement_capacity: {1: 6.0, 2: 10.0, 3: 14.0, 4: 35.0}
    mortality_factor: {1: 1.0, 2: 1.2, 3: 1.5, 4: 1.4}
  update: null
  fit: null
phases:
  later-drift: null
  reanalysis: {years: 1983-2004, members: 1, run: [climate, ices, history, stock]}
  forecast: null

studies:
  advice: null
  forecast-skill: null
  ocean-value: null
  calibration:
    use: calibration
    phase: reanalysis
    biomass: ssb
    weight_at_age:  # ICES's means up to 2004, in the fishing season
      1: [5.6, 10.1, 13.4]
      2: [6.0, 12.4, 16.9]
      3: [6.0, 12.3, 20.7]
      4: [5.4, 9.5, 13.6]
    # The hindcast has no random recruitment, so it should not have all the observed variability.
    emphasis: {mean: 2, catch: 1, recruits: 1, variability: 0, autocorrelation: 0.3, course: 1}
    parameters:
      stock.hatchling_lifetime:     {low: 4, high: 12}
      stock.mortality_before_catch: {low: 0, high: 0.6}
      stock.capacity.*:             {low: 1, high: 100}
      stock.settlement_capacity.*:  {low: 1, high: 300}
      stock.mortality_factor.*:     {low: 0.5, high: 2.5}
