config:
  components:
    fishery: {use: fixed-f, f: 0.2}
    stock:
      use: competition
      capacity: 400000
      stocks: {pout: {growth: 0.8, biomass: 90000}, sprat: {growth: 0.7, biomass: 60000}}
  phases:
    past: {years: 2001-2012, run: [fishery, stock]}
perturb: {noise: 0.1}
