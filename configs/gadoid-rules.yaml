title: Three harvest rules for a gadoid in a worsening environment (Skagen et al. 2013)
question: Which harvest rule keeps the stock safe when the environment worsens?
headline: rule_trade_off
topic: Advice and harvest rules
seed: 1
species: gadoid
stand_ins:
  - >-
    The stock is fictitious. The paper prints neither its drivers nor its link parameters, so these
    are reconstructed from its text and chosen to give its outcome. They illustrate that outcome
    and do not confirm it.

components:
  # Good years, then ten poor ones, then some recovery. Temperatures are anomalies in °C.
  drivers:
    use: driver-generator
    drivers:
      spawning_temperature: {mean: {2004: 1.5, 2010: 4.9, 2016: 4.9, 2020: 3.6}}
      feeding_temperature:  {mean: {2004: 0.5, 2010: 2.5, 2016: 2.5, 2020: 1.5}}
      food:                 {mean: {2004: 1.2, 2010: 0.6, 2016: 0.6, 2020: 0.75}}
  stock:
    use: population
    critical_condition: 6.0e-6
    links:
      recruitment_a:
        - {bell: spawning_temperature, optimum: 0, below: 7, above: 5, power: 3, peak: 1.35}
      growth_coefficient:
        - {bell: feeding_temperature, optimum: {0: 1, 1000: -1}, below: 7, above: 5, power: 3}
        - {logistic: food, midpoint: 0.35, slope: 1, high: 1.15}
      condition:
        - {bell: feeding_temperature, optimum: 0, below: 9, above: 6.5, power: 3}
        - {logistic: food, midpoint: 0.35, slope: 1, low: 0.5, high: 1.07}
  observer:
    use: observer
    quantities: [tsb, catch, catch_length, recruitment_a_factor, growth_coefficient_factor, condition_factor]
    cv: {catch: 0, others: 0.2}
  classes:  # Table 2. The references are the means at the end of priming.
    use: indicator-classes
    limits:
      recruitment_a_factor:      {poor: 0.7, good: 1.2}
      growth_coefficient_factor: {poor: 0.8, good: 1.2}
      condition_factor:          {poor: 0.7, good: 1.3}
      catch_length:              {poor: 0.9, good: 1.1, reference: 600}
      tsb:                       {poor: 0.5, good: 2.0, reference: 3900}
  rule:  # Table 3
    use: indicator-rule
    increase_if:
      recruitment_a_factor: [fair, good]
      growth_coefficient_factor: [fair, good]
      condition_factor: [fair, good]
      catch_length: [poor, fair]
    decrease_if:
      recruitment_a_factor: [poor]
      growth_coefficient_factor: [poor, fair]
      condition_factor: [poor, fair]
      catch_length: [fair, good]
  fleet:       {use: implementation}
  performance: {use: performance}

phases:
  management: {years: 2001-2020, members: 100, run: [drivers, stock, observer, classes, rule, fleet, performance]}

variants:
  indicators: {}
  indicators-tsb: {rule.increase_if.tsb: [good], rule.decrease_if.tsb: [poor]}
  harvest-rate: {rule: {use: harvest-rate, rate: 0.2, trigger: 1000}}

studies:
  constant-environment:  # Fig. 3
    use: response
    setting: fleet.f
    low: 0
    high: 0.5
    levels: 11
    set: {stock.links: {}, fleet: {use: fixed-f}, management.run: [stock, fleet, performance]}
