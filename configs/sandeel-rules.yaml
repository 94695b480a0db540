title: North Sea sandeel managed by area, by escapement or by constant F
question: Which harvest rule gives sandeel the most catch at the least risk?
headline: rule_trade_off
topic: Advice and harvest rules
extends: sandeel
stand_ins:
  - >-
    B_lim and the escapements are ICES's B_lim and B_pa of 2022 for the areas 1r, 2r, 3r and 4. They
    belong to ICES's assessments, not to this model, so the risks illustrate the method.
  - >-
    The fitted sandeel model is probably too hopeful about a small stock, and about F_MSY. Its
    recruitment hardly falls when SSB falls.

# The manager's forecast. These are round means of this model at the reference F.
species:
  use: north-sea-sandeel
  fishable_share: 0.78
  carry_over: {1: 0.83, 2: 0.72, 3: 0.96, 4: 0.68}

components:
  observer:    {use: observer, cv: 0.3}
  rule:        {use: escapement, escapement: {1: 145000, 2: 84000, 3: 129000, 4: 102000}, f_cap: 0.5}
  fleet:       {use: implementation}
  performance: {use: performance, grace_years: 1, b_lim: {1: 110000, 2: 56000, 3: 80000, 4: 48000}}

phases:
  forecast: {run: [climate, observer, rule, fleet, stock, performance]}

variants:
  escapement: {}
  constant-f: {rule: {use: constant-f, f: 0.5}}
