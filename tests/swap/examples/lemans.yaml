config:
  components:
    fishery: {use: fixed-f, f: 0.3}
    stock:   {use: lemans, file: lemans-species.csv, rules: {classes: 16, other_food: 20000}}
  phases:
    spinup: {years: 1971-2000, run: [fishery, stock]}
    past:   {years: 2001-2012, run: [fishery, stock]}
perturb: {uncertainty: 0.1}
