title: The harvest rate with the most yield at an acceptable risk, for the gadoid
question: Which harvest rate gives the most catch at an acceptable risk?
headline: tuning_1
topic: Advice and harvest rules
extends: gadoid-rules

components:
  rule: {use: harvest-rate, rate: 0.2, trigger: 1000}

phases:
  management: {members: 200}

variants: {indicators: null, indicators-tsb: null, harvest-rate: {}}

studies:
  constant-environment: null
  tuning: {use: tuning, setting: rule.rate, low: 0.1, high: 0.4, levels: 7}
