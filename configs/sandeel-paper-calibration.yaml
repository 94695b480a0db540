title: Fit SPAM's limit cycle to the reference period, as in Appendix A5 of Christensen et al. (2012)
question: Which parameters give the cycle of the paper?
topic: Testing and fitting a model
extends: sandeel-paper

# Reference conditions: the mean drift and the mean F in every year, and no assimilation.
phases:
  reanalysis: {years: 1990-2010, run: [climate, ices, fishery, stock], set: {climate.draw: mean}}
  forecast: null

studies:
  calibration:
    use: calibration
    phase: reanalysis
    weight_at_age: {1: [6.2, 9.8, 13.7, 15.7]}  # ICES means for area 1, in the fishing season
    parameters:
      stock.competition:        {start: 0.03, low: 0.003, high: 0.3}
      stock.hatchling_lifetime: {start: 6.5, low: 4, high: 12}
      stock.capacity.1:         {start: 2.36, low: 0.5, high: 10}
      stock.capacity.2:         {start: 2.04, low: 0.5, high: 10}
      stock.capacity.3:         {start: 2.54, low: 0.5, high: 10}
      stock.predation_factor.1: {start: 1.18, low: 0.5, high: 2}
      stock.predation_factor.2: {start: 1.13, low: 0.5, high: 2}
      stock.predation_factor.3: {start: 1.00, low: 0.5, high: 2}
