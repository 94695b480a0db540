"""CPU seconds for the reference points of North Sea saithe. It needs COUPLER_DATA."""

import os
import time
from pathlib import Path

import numpy as np

import coupler
from coupler_advice._points import Procedure
from coupler_assessment_files._at_age import AssessmentAtAge
from coupler_methods import fit_recruitment, stock_and_recruits

file = Path(os.environ["COUPLER_DATA"], "eqsim/icesStocks.rda")
saithe = coupler.build(AssessmentAtAge, file=file, stock="saiNS").step()
procedure, generator = Procedure(), np.random.default_rng(1)

start = time.process_time()
fits = fit_recruitment(*stock_and_recruits(saithe)[1:], procedure.curves, 1000, generator)
procedure.futures(saithe, fits, generator).fished(np.linspace(0, 1.2, 40), procedure.f_cv)
print(f"1,000 fits, then 1,000 replicates x 200 years x 40 F: {time.process_time() - start:.2f} s")

start = time.process_time()
procedure.found(saithe, generator)
print(f"All reference points, with the rule and F_lim: {time.process_time() - start:.2f} s")
