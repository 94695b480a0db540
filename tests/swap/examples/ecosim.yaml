config:
  components:
    fishery: {use: fixed-f, f: 0.3}
    stock:
      use: ecosim
      model: ecosim-model.csv
      diet: ecosim-diet.csv
      sea_area: 10000
      stocks: {small: smelt, large: ling}
      maturity: 0.6
  phases:
    past: {years: 2001-2012, run: [fishery, stock]}
perturb: {uncertainty: 0.5}
