title: Sustained catch of North Sea sandeel against F
question: Which fishing mortality gives the largest sustained catch of sandeel?
headline: msy_curves
topic: Testing and fitting a model
extends: sandeel-ices

phases:
  forecast: {members: 10}

studies:
  msy: {use: msy, max_f: 3, f_step: 0.1}
