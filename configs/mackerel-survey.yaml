title: The July survey of mackerel in the Norwegian Sea (IESSNS), after Holmin et al. (2020)
question: How much of the mackerel does the July survey find?
headline: survey_ratio
topic: Surveys
extends: herring-survey
species: mackerel

components:
  survey:
    strata:
      1: -1 61, 4.3 61, 4.5 62.5, 7 64, 10.5 66, 11.5 68, -1 68
      2: -6 62.6, -1 61, -1 68, -6 68
      3: -12 62.6, -6 62.6, -6 68, -12 68
      4: -6 68, 11.5 68, 17 70.2, 17 73, -2 73, -6 71
    order: [3, 2, 1, 4]
    heading: {3: 0, 2: 180, 1: 0, 4: 0}
    dates: 1 Jul to 29 Jul
    speed: 30  # one vessel for four
    effort: 17000

variants:
  half-effort:   {survey.effort: 8500}
  double-effort: {survey.effort: 34000}
