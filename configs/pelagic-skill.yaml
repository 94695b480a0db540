title: Forecasts of three pelagic stocks from recruits and F, beside those of the competition model
question: Do recruits and F forecast these stocks better than the competition model does?
headline: calibrated_forecast
topic: Testing and fitting a model
extends: pelagic-complex

components:  # the same assessments as in pelagic-complex
  herring-series:
    use: assessment-archive
    file: data:assessments/sag_summary_raw.rda
    stock: her-noss
    assessment_year: 2014
    last_year: 2010
  mackerel-series: {use: assessment-archive, file: data:assessments/Mac.rda, last_year: 2010}
  whiting-series:  {use: assessment-archive, file: data:assessments/ramts.rds, stock: BWHITNEA, last_year: 2010}

phases:
  assessments: {years: 1, members: 1, run: [herring-series, mackerel-series, whiting-series]}

variants: {k30: null, k20: null}

studies:
  criteria: null
  forecasts: null
  recruits-and-f: {use: stock-skill, quantity: tsb, leads: 2, origins: 1995-2009}
  competition:
    use: forecast-skill
    leads: 2
    origins: 1995-2009
    intervals: calibrated
    recent_f: 0
    hindsight:
      - The competition model is given the catches that were really made.
