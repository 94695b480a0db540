title: Reference points, catch options and 20 years of the ICES advice rule for an assessed stock
question: What catch does the ICES advice rule give for this stock, and what are the other options?
headline: catch_choices
topic: Advice and harvest rules
# For your own stock: coupler run stock-advice --set assessment.file=FILE --set assessment.stock=NAME
stand_ins:
  - >-
    The errors of future assessments are assumed: a CV of 0.2 with an autocorrelation of 0.5. The
    settings are general defaults, and not those of a working group, so this is not ICES advice.

components:
  assessment:  {use: assessment-at-age, file: data:eqsim/icesStocks.rda, default_stock: saiNS}
  points:      {use: eqsim}
  history:     {use: assessed-f}
  stock:       {use: age-structured}
  observer:    {use: age-observer, cv: 0.2, autocorrelation: 0.5}
  rule:        {use: ices-rule, by_age: true}
  fleet:       {use: implementation}
  performance: {use: performance}

phases:
  past:         {years: of assessment, run: [history, stock]}
  intermediate: {years: 1, members: 1000, run: [history, stock]}
  managed:      {years: 20, members: 1000, run: [observer, rule, fleet, stock, performance]}

studies:
  options: {use: catch-options}
