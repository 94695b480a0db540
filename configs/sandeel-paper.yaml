title: North Sea sandeel as in Christensen et al. (2012), with the two-year cycle
question: Does the model show the two-year cycle of the paper?
headline: outlook
# For the paper's costs and F_MSY: coupler run sandeel-skill (or sandeel-msy) --set species=paper-sandeel
topic: Testing and fitting a model
extends: sandeel-ices
species: paper-sandeel
stand_ins: []
