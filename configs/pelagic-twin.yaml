title: A twin experiment, in which the filter recovers known parameters of three competing stocks
question: Does the filter recover parameters that we know?
headline: filter_states
topic: Assessments and observations
stand_ins:
  - The stocks and their observations are simulated, so that the true parameters are known.

components:
  fishery: {use: fixed-f, fishing_mortality: 0.05}
  nature: &model
    use: competition
    unit: kt
    capacity: 25000
    floor: 1
    noise: 0.1
    stocks:  # they recover from depletion; at a steady level, growth and capacity cannot be told apart
      herring:      {growth: 0.0007, exponent: 1.773, biomass: 2000}
      mackerel:     {growth: 0.0003, exponent: 1.856, biomass: 2000}
      blue whiting: {growth: 0.0005, exponent: 1.807, biomass: 2000}
  survey: {use: observer, cv: 0.1}
  stock: {<<: *model, start_cv: 0.2}  # the priors replace its growth and capacity
  priors:
    use: priors
    parameters:
      c1: {setting: stock.stocks.herring.growth, median: 0.001, log_sd: 1, truth: 0.0007}
      c2: {setting: stock.stocks.mackerel.growth, median: 0.001, log_sd: 1, truth: 0.0003}
      c3: {setting: stock.stocks.blue whiting.growth, median: 0.001, log_sd: 1, truth: 0.0005}
      c4: {setting: stock.capacity, median: 30000, log_sd: 0.2, truth: 25000}
  update: {use: enkf, method: perturbed, log: false, inputs: {observation: survey}}

phases:
  truth:      {years: 2001-2030, run: [fishery, nature, survey]}
  reanalysis: {years: 2001-2030, members: 1500, run: [fishery, priors, update, stock]}
