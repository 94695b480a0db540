title: Skill of the sandeel model at each level of assimilation, and of its forecasts
question: How well does the sandeel model follow and forecast the assessment?
headline: forecast_skill_by_lead
topic: Testing and fitting a model
extends: sandeel-ices

# Each level is given what the one before it has, and one thing more.
variants:
  none:
    forecast: null
    reanalysis.run: [climate, ices, fishery, stock]
    reanalysis.set.climate.draw: mean
  transport: {forecast: null, reanalysis.run: [climate, ices, fishery, stock]}
  hindcast:  {forecast: null, reanalysis.run: [climate, ices, history, stock]}
  recruits:  {forecast: null, update.quantities: [recruits]}
  tsb:       {forecast: null, update.quantities: [recruits, tsb]}

studies:
  skill:
    use: skill
    assimilated: {recruits: [recruits], tsb: [recruits, tsb]}
  forecast-skill:
    use: forecast-skill
    hindsight:
      - The observations are the 2011 assessment, which knew the years after each origin.
      - The fitted parameters, natural mortality and the F of the spin-up come from the whole period.
