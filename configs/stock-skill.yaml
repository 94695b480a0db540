title: How well SSB can be forecast, for each stock in a file of assessments
question: Where is each stock heading, and how good have such forecasts been?
headline: calibrated_forecast
topic: Testing and fitting a model
# For your own: coupler run stock-skill --set assessment.file=FILE [--set assessment.stock=NAME]

components:
  assessment: {use: assessment-archive, file: data:eqsim/icesStocks.rda}

studies:
  skill: {use: stock-skill}
