title: North Sea sandeel, assimilated by an ensemble Kalman filter and by rescaling
question: Does a Kalman filter give better forecasts than rescaling?
headline: forecast_skill_by_lead
topic: Assessments and observations
extends: sandeel-ices
stand_ins:
  - The filter's errors are assumed, as 25% in the observed TSB and 40% a year in the model's numbers.
  - >-
    The fitted sandeel model is probably too hopeful about a small stock, and about F_MSY. Its
    recruitment hardly falls when SSB falls.

variants:
  rescale: {}
  enkf:
    update: {use: enkf, method: letkf, half_width: 100, cv: 0.25, model_error: 0.4}
    reanalysis.members: 100
    forecast.run: [climate, fishery, update, stock]  # with nothing observed, it adds the model's error

studies:
  forecast-skill:
    use: forecast-skill
    variants: [rescale, enkf]
    hindsight:
      - The observations are the 2011 assessment, which knew the years after each origin.
      - The fitted parameters, natural mortality and the F of the spin-up come from the whole period.
