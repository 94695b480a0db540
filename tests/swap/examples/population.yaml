config:
  species: gadoid
  components:
    fishery: {use: fixed-f, f: 0.2}
    stock:   {use: population, individuals: 4, year_classes: 10, recruitment_a: 1e8, recruitment_b: 5e4}
  phases:
    past: {years: 2001-2012, run: [fishery, stock]}
perturb: {}
