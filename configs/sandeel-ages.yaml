title: The sandeel forecast with data by age and the dredge survey
question: Do data by age and the dredge survey improve the sandeel forecast?
headline: forecast_skill_by_lead
topic: Testing and fitting a model
extends: sandeel-forecast
stand_ins:
  - The errors of the weights, of the numbers at age and of the dredge survey are assumed.
  - Numbers at age are of area 1 only. They come from the assessment of 2019, and SSB from that of 2022.
  - >-
    The fitted sandeel model is probably too hopeful about a small stock, and about F_MSY. Its
    recruitment hardly falls when SSB falls.

components:
  ices:
    file: null
    stocks: []
    quantities: []
    cv: null
    credit: ICES
    last_year: 2022
    sources:
      - file: data:assessments/SAG_complete_NrS.csv
        stocks: {san.sa.1r: 1, san.sa.2r: 2, san.sa.3r: 3, san.sa.4: 4}
        quantities: [ssb, recruits, catch, f]
        cv: {ssb: 0.3, recruits: 0.4}  # for values without an interval
      - {file: data:assessments/sandeel-1r/natage.csv, area: 1, units: {stock_n: millions}}
      # M and maturity of areas 2 and 4 are left out, since they belong to the assessments of 2025.
      - {file: data:sandeel/1r-2022/west.in, area: 1, sms: {first_year: 1983, seasons: 2}}
      - {file: data:sandeel/1r-2022/natmor.in, area: 1, sms: {first_year: 1983, seasons: 2}}
      - {file: data:sandeel/1r-2022/propmat.in, area: 1, sms: {first_year: 1983, seasons: 2}}
      - {file: data:sandeel/2r-2025/west.in, area: 2, sms: {first_year: 1983, seasons: 2}}
      - {file: data:sandeel/3r-2022/west.in, area: 3, sms: {first_year: 1986, seasons: 2}}
      - {file: data:sandeel/3r-2022/natmor.in, area: 3, sms: {first_year: 1986, seasons: 2}}
      - {file: data:sandeel/3r-2022/propmat.in, area: 3, sms: {first_year: 1986, seasons: 2}}
      - {file: data:sandeel/4-2025/west.in, area: 4, sms: {first_year: 1993, seasons: 2}}
      - {file: data:sandeel/1r-2022/fleet_catch.in, stocks: {fleet 1: 1}, sms: {fleet_ages: [0, 1]}}
      - {file: data:sandeel/2r-2025/fleet_catch.in, area: 2, sms: {fleet_ages: [0]}}
      - {file: data:sandeel/3r-2022/fleet_catch.in, stocks: {fleet 1: 3}, sms: {fleet_ages: [0, 1]}}
      - {file: data:sandeel/4-2025/fleet_catch.in,  area: 4, sms: {fleet_ages: [0]}}
  fit: null  # it would vary M, which is observed here
  stock: {observed: [m, maturity]}
  update:
    quantities: [ssb, recruits, stock_n, stock_weight]
    indices: [index]
    cv: {stock_n: 0.4, stock_weight: 0.1, index: 0.8}

phases:
  forecast: {run: [climate, fishery, update, stock]}

studies:
  forecast-skill: {alternatives: null}
  ocean-value: null
