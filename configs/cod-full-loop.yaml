# For a quick look: coupler run cod-full-loop --set members=50
title: The ICES rule for North Sea cod, with the real assessment in the loop
question: How do the errors of a real assessment change the risk of a rule?
topic: Advice and harvest rules
extends: stock-assessment
seed: 1
years: 2015-2034
members: 1000
stand_ins:
  - The rule's F and trigger and the limit biomass are examples. Do not use them as advice.

components:
  assessment: {peels: 0, leave_out_surveys: false}
  stock:
    use: age-structured
    recruitment: {curves: segmented, year_classes: 1997-2013}  # recruitment has been low since then
  samples:     {use: age-sampler}
  estimate:    {use: state-space-estimator}
  rule:        {use: ices-rule, by_age: true, f: 0.3, trigger: 150000}
  fleet:       {use: implementation}
  performance: {use: performance, b_lim: 107000}

variants:
  full-loop: {}
  # Its CV is that of the real assessment's last SSB.
  shortcut: {estimate: {use: age-observer, lag: 1, cv: 0.11, record: true}}
