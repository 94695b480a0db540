config:
  components:
    ices:    {use: assessment-table, file: assessment.csv, area: hake, inputs: {habitat: none}}
    fishery: {use: fixed-f, f: 0.2}
    stock:   {use: surplus-production, inputs: {assessed: ices}}
  phases:
    assessed: {years: 1989-2000, run: [ices]}
    past:     {years: 2001-2012, run: [fishery, stock]}
perturb: {perturbed: true}
