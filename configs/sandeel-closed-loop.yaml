title: Sandeel from ocean to quota, through a simulated survey and a harvest rule
question: What does the survey add to the management of sandeel?
headline: rule_trade_off
topic: Advice and harvest rules
extends: sandeel-rules

components:
  stock: {record: [stock_summary, stock_map]}
  truth: {use: stock-cells}
  survey:
    use: survey
    dates: 20 Apr to 25 May
    effort: 3000                # nautical miles on transects
    vessels: 2
    log_distance: 1             # the cells are 6 nmi wide
    patchiness: 3
    stations: 0.02
  estimate: {use: survey-estimator, bootstraps: 0, systematic: true}
  filter:   {use: enkf-estimator}
  observer: {cv: 0}
  closure:
    use: closure
    polygons: {dogger: "1 54.25, 3 54.25, 3 55.5, 1 55.5"}  # an example, not a legal boundary
    effort: displaced

phases:
  forecast: {run: [climate, truth, survey, estimate, rule, fleet, stock, performance]}

# The others are compared with the first.
variants:
  escapement: null
  constant-f: null
  survey: {}
  perfect:     {forecast.run: [climate, observer, rule, fleet, stock, performance]}
  enkf:        {forecast.run: [climate, truth, survey, estimate, filter, rule, fleet, stock, performance]}
  half-effort: {survey.effort: 1500}
  warm:        {ocean.warming: 2}
  closure:     {forecast.run: [climate, truth, survey, estimate, rule, fleet, closure, stock, performance]}

studies:
  ship-day: {use: ship-day, more: survey, less: half-effort}
