title: The February survey of spawning herring (NASSHS), after Holmin et al. (2020)
question: How much of the spawning herring does the February survey find?
headline: survey_ratio
topic: Surveys
extends: herring-survey

components:
  survey:
    strata:
      1: 2.5 62.3, 4.9 62.3, 7.5 63.4, 8.6 64, 3.8 64
      2: 3.8 64, 8.6 64, 11 65.3, 11.7 66, 5.6 66
      3: 5.6 66, 11.7 66, 13 67.2, 12.4 68, 8 68
      4: 8 68, 12.4 68, 15.5 69.4, 18.5 70.4, 17 71.2, 12 70
    order: [1, 2, 3, 4]
    heading: {1: 40, 2: 30, 3: 25, 4: 45}
    transects: zigzag
    dates: 15 Feb to 25 Feb
    speed: 20  # one vessel for three
    effort: 4000
    stations: 0.03

variants:
  half-effort:   {survey.effort: 2000}
  double-effort: {survey.effort: 8000}
