# For another stock: coupler run assessment-to-advice --set assessment.folder=DIR
title: From catches and surveys to reference points and catch options
question: What catch do these catches and surveys lead to?
headline: catch_choices
topic: Advice and harvest rules
extends: stock-assessment
stand_ins:
  - The settings are general defaults, and not those of a working group, so this is not ICES advice.

components:
  points: {use: eqsim}

studies:
  options: {use: catch-options}
