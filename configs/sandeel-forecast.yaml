title: North Sea sandeel to the latest assessment, with forecasts of SSB and catch options by area
question: How much sandeel can be caught in each area, and how well is SSB forecast?
headline: advice_by_area
topic: Advice and harvest rules
# For a newer export of ICES SAG: coupler run sandeel-forecast --set ices.file=FILE
seed: 1
species:
  use: north-sea-sandeel
  fishing_mortality: &f_cap {1: 0.49, 2: 0.44, 3: 0.29, 4: 0.15}  # ICES's cap, wherever no F is assessed
stand_ins:
  - The catch options use ICES's reference points of 2022 with our model. They are not ICES advice.
  - Sea temperature is from COBE-SST2 until 2009, and from ERSST after that. Their offset is unknown.
  - >-
    The fitted sandeel model is probably too hopeful about a small stock, and about F_MSY. Its
    recruitment hardly falls when SSB falls.

components:
  ocean:
    use: north-sea
    lamb_indices: data:weather/20CR_1871-1947_ncep_1948-2019_12hrs_UK.csv
    sst: [data:weather/sst.mon.mean.nc, data:weather/year*.nc, data:sst-2005-2020/year*.nc]
  habitat: {use: habitat-proxy}
  larvae:  {use: slam, per_cell: 30}
  climate: {use: climate-sampler, draw: replay, after_replay: random-year}
  ices:
    use: assessment-table
    file: data:assessments/SAG_complete_NrS.csv
    stocks: {san.sa.1r: 1, san.sa.2r: 2, san.sa.3r: 3, san.sa.4: 4}
    quantities: [ssb, recruits, catch, f]
    cv: {ssb: 0.3, recruits: 0.4}  # assumed, for values without an interval
    credit: ICES Stock Assessment Graphs
  history: {use: historical-f}
  fishery: {use: fixed-f}
  update:  {use: cohort-filter, model_error: 0.25, productivity_step: 0.2}
  fit:     {use: fitted-parameters, file: fits/sandeel-forecast.yaml, perturbed: true}
  stock:
    use: spam
    # The ages, M and maturity of ICES's assessments, as means up to 2004.
    oldest_age: 4
    natural_mortality: [0.57, 0.91, 0.76, 0.63, 0.59]
    maturity: [0.05, 0.68, 0.91, 0.98]
    # These two, and the filter's errors, are set by the forecast errors of 1996-2004.
    recruitment_variability: 1.0
    mortality_variability: 0.2  # it also stands for the error in future F
    # The result of `coupler run sandeel-forecast-calibration`, which also wrote the file of "fit".
    hatchling_lifetime: 12.0
    mortality_before_catch: 0.0278
    capacity: {1: 3.009, 2: 5.932, 3: 9.332, 4: 12.08}
    settlement_capacity: {1: 6.035, 2: 14.1, 3: 14.75, 4: 57.22}
    mortality_factor: {1: 0.8602, 2: 1.213, 3: 1.467, 4: 1.397}

phases:
  drift:       {years: 1983-2009, run: [ocean, larvae]}
  later-drift: {years: 2010-2019, run: [ocean, larvae], set: {ocean.sst: data:sst-2005-2020/sst.mnmean.nc}}
  spinup:      {years: 20, run: [climate, fishery, stock], set: {climate.draw: mean, climate.years: 1983-1992}}
  reanalysis:  {years: of ices, members: 100, run: [climate, ices, history, update, stock]}
  forecast:    {years: 5, members: 100, run: [climate, fishery, fit, update, stock], set: {climate.draw: random-year}}

studies:
  advice:
    use: escapement-advice
    escapement: {1: 145000, 2: 84000, 3: 129000, 4: 102000}
    b_lim: {1: 110000, 2: 56000, 3: 80000, 4: 48000}
    f_cap: *f_cap
    published:
      - {area: 1, year: 2019, catch: 91597, f: 0.394, ssb: 145001, source: ICES's forecast of 2019}
      - {area: 3, year: 2022, catch: 85559, f: 0.29, ssb: 151563, source: ICES's forecast of 2022}
      - {area: 2, year: 2025, catch: 39158, f: 0.52, ssb: 35437, source: "ICES 2025, with new reference points"}
      - {area: 4, year: 2025, catch: 0, f: 0, ssb: 57507, source: "ICES 2025, with new reference points"}
  forecast-skill:
    use: forecast-skill
    quantities: [ssb]
    origins: 2005-2021
    leads: 3
    shared_start: true
    alternatives:
      mean-drift: {climate.draw: mean, climate.years: 1983-2004, forecast.set.climate.draw: mean}
    hindsight:
      - >-
        No year after 2004 was used to fit the model. But the observations are one assessment, which
        knew the years after each origin. The config sandeel-replay has the scores without that help.
  ocean-value:
    use: drift-value
    years: 2005-2019
    ages:
      m:           [0.57, 0.91, 0.76, 0.63, 0.59]
      selectivity: [0, 0.80, 1.20, 1.35, 1.35]
      maturity:    [0, 0.05, 0.68, 0.91, 0.98]
      weight:      [0, 5.6, 10.1, 13.4, 17.2]
