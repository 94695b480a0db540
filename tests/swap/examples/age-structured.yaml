config:
  components:
    assessment: {use: assessment-at-age, file: at-age, area: bay, f_ages: [2, 4]}
    fishery:    {use: fixed-f, f: 0.2}
    stock:      {use: age-structured, recruitment: {curves: resampled}}
  phases:
    past: {years: 2001-2012, run: [fishery, stock]}
perturb: {}
