title: Sustained catch of the gadoid of Skagen et al. (2013) against F
question: Which fishing mortality gives the largest sustained catch?
headline: msy_curves
topic: Testing and fitting a model
seed: 1
species: gadoid
stand_ins: ["The stock is fictitious, and its environment is constant."]

components:
  fleet: {use: fixed-f}
  stock: {use: population}

phases:
  fishing: {years: 2001-2020, members: 20, run: [fleet, stock]}

studies:
  msy: {use: msy, max_f: 0.5, f_step: 0.025, members: 20}
