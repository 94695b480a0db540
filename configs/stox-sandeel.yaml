# Download the project, and name it:
#   https://raw.githubusercontent.com/StoXProject/RstoxFramework/8dda0e158a93bace95e3c33eec96bd285e25f9ca/inst/test/tobis_20_depth.zip
# coupler run stox-sandeel --set survey.project=tobis_20_depth.zip
title: Sandeel from the raw files of a StoX project
question: How many sandeel did the survey find?
topic: Surveys
years: 2020-2020

components:
  survey:
    use: stox-project
    fish_species: 126751  # Ammodytes marinus
    record: true
  estimate: {use: survey-estimator}
