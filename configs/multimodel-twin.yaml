title: A twin experiment, in which the multi-model ensemble must recover a known truth
question: Does the multi-model ensemble recover a truth that we know?
headline: ensemble_twin
topic: Food webs and ensembles

studies:
  ensemble: {use: multimodel-twin}
