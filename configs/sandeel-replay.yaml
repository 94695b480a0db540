title: Skill of sandeel-forecast from the assessments of the day, 2017-2022
question: How well would sandeel have been forecast on the day?
headline: replay_errors
topic: Testing and fitting a model
extends: sandeel-forecast

components:
  ices: {file: data:vintages/sag-series.csv, assessment_year: latest, units: {recruits: thousands}}

studies:
  forecast-skill: null
  ocean-value: null
  replay: {use: vintage-skill, setting: ices.assessment_year, vintages: 2017-2022}
