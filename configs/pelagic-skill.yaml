title: The three pelagic stocks, forecast from their recruits and F in place of the paper's model
# The same assessments and origins as in pelagic-complex, which keeps the paper's own model.

components:
  herring:
    use: assessment-archive
    file: data:assessments/sag_summary_raw.rda
    stock: her-noss
    assessment_year: 2014
    last_year: 2010
  mackerel:     {use: assessment-archive, file: data:assessments/Mac.rda, last_year: 2010}
  blue-whiting: {use: assessment-archive, file: data:assessments/ramts.rds, stock: BWHITNEA, last_year: 2010}

studies:
  skill: {use: stock-skill, leads: 2, origins: 1988-2009}
