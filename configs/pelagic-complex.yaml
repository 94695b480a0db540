title: Herring, mackerel and blue whiting in competition, fitted by an ensemble Kalman filter
question: How well does a model of three competing stocks follow their assessments?
headline: filter_states
topic: Assessments and observations
members: 1500
stand_ins:
  - The paper prints neither the observation error nor the process noise. Both are assumed to be 20%.

components:
  ices:
    use: assessment-table
    cv: 0.2
    last_year: 2010
    sources:
      - {file: data:assessments/sag_summary_raw.rda, stocks: {her-noss: herring}, assessment_year: 2014, quantities: {ssb: tsb, catch: catch}}
      - {file: data:assessments/Mac.rda, area: mackerel, quantities: [tsb, catch]}
      - {file: data:assessments/ramts.rds, stocks: {BWHITNEA: blue whiting}, quantities: [tsb, catch]}
  fishery:  # after 2010, about the catches of that year
    use: historical-f
    quantity: catch
    catch: {herring: 1.46e6, mackerel: 0.88e6, blue whiting: 0.52e6}
  stock:
    use: competition
    unit: kt
    capacity: 30000
    floor: 1
    noise: 0.2
    start_cv: 0.3
    stocks:  # biomass is about that of 1981; for herring it is the spawning stock
      herring:      {growth: 0.001, exponent: 1.773, biomass: 550}
      mackerel:     {growth: 0.001, exponent: 1.856, biomass: 5400}
      blue whiting: {growth: 0.001, exponent: 1.807, biomass: 3400}
  priors:
    use: priors
    parameters:
      c1: {setting: stock.stocks.herring.growth, median: 0.001, log_sd: 1}
      c2: {setting: stock.stocks.mackerel.growth, median: 0.001, log_sd: 1}
      c3: {setting: stock.stocks.blue whiting.growth, median: 0.001, log_sd: 1}
      c4: {setting: stock.capacity, median: 30000, log_sd: 0.2}
  update: {use: enkf, method: perturbed, log: false, smoother_lag: 30}

phases:
  reanalysis: {years: 1981-2010, run: [ices, fishery, priors, update, stock]}
  forecast:   {years: 3, run: [ices, fishery, priors, stock]}

variants:
  k30: {}
  k20:
    priors.parameters.c4.median: 20000
    stock.stocks.herring.exponent: 1.801
    stock.stocks.mackerel.exponent: 1.779
    stock.stocks.blue whiting.exponent: 1.798

studies:
  criteria: {use: information-criteria, neighbourhood: 2e6}
  forecasts:
    use: forecast-skill
    leads: 2
    variants: [k30]
    alternatives: {k30-deterministic: {forecast.set.stock.noise: 0}}
    recent_f: 0
    hindsight:
      - The forecasts take the catches that were really made.
      - The assessments are later than the origins, and so may be the choice of the exponents.
