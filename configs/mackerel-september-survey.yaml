title: The mackerel survey moved to September, after Holmin et al. (2020)
question: How much of the mackerel would a survey in September find?
headline: survey_ratio
topic: Surveys
extends: mackerel-survey

components:
  survey: {dates: 1 Sep to 29 Sep}
