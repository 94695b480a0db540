config:
  components:
    fishery: {use: fixed-f, f: 0.3}
    stock:   {use: size-spectrum, file: species.csv}
  phases:
    spinup: {years: 1986-2000, run: [fishery, stock]}
    past:   {years: 2001-2012, run: [fishery, stock]}
perturb: {uncertainty: 0.1}
