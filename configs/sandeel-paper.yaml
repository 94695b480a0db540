title: North Sea sandeel as in Christensen et al. (2012), with the two-year cycle
question: How does sandeel develop in the model as the paper prints it?
headline: outlook
# For the paper's costs and F_MSY: coupler run sandeel-skill (or sandeel-msy) --set species=paper-sandeel
topic: Testing and fitting a model
extends: sandeel-ices
species: paper-sandeel
stand_ins: []
