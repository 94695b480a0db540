"""OceanTracker on the ROMS or SCHISM file.

usage: python run_oceantracker.py [particles] [days] [--threads=2] [--fastmath=0] [--cache=0]
"""

import contextlib
import sys
from importlib.metadata import version

import make_ocean as mo
import numpy as np

n, days = mo.arguments()
threads, fastmath, cache = mo.option("threads", 2), mo.option("fastmath", 0), mo.option("cache", 0)
marks, first, last = [], [], []
with contextlib.redirect_stdout(sys.stderr):
    from oceantracker.main import OceanTracker
    from oceantracker.shared_info import shared_info as si
    from oceantracker.trajectory_modifiers._base_trajectory_modifers import _BaseTrajectoryModifier

    class Clock(_BaseTrajectoryModifier):
        """Changes nothing: notes the time of each step and keeps the end state."""

        def update(self, n_time_step, time_sec, active):
            marks.append(mo.clock())
            if n_time_step == days * mo.STEPS_PER_DAY:
                p = si.class_roles.particle_properties
                x, x0 = p["x"].data[:n].copy(), p["x0"].data[:n]
                first.extend([x0[:, 0], x0[:, 1], -x0[:, 2]])
                last.extend([x[:, 0], x[:, 1], -x[:, 2], p["water_temperature"].data[:n].copy()])


def run():
    lon, lat, z = mo.seeds(n)
    ot = OceanTracker()
    ot.settings(
        run_output_dir=str(mo.DATA / "oceantracker_out"),
        time_step=mo.DT,
        max_run_duration=days * 86400.0,
        # By default it reads 24 records ahead, which would put all reading before the clock starts.
        time_buffer_size=24 if mo.RECORDS == 24 else 5,
        write_tracks=False,
        use_resuspension=False,
        processors=threads,
        NUMBA_fastmath=bool(fastmath),
        NUMBA_cache_code=bool(cache),
        particle_buffer_initial_size=n + 1,
        screen_output_time_interval=days * 86400.0,
    )
    ot.add_class(
        "reader", input_dir=str(mo.DATA), file_mask=mo.FILE, load_fields=["water_temperature"]
    )
    ot.add_class("dispersion", A_H=mo.KH, A_V=0.0)
    ot.add_class(
        "release_groups", name="all", points=np.c_[lon, lat, -z], pulse_size=1, release_interval=0.0
    )
    ot.add_class("trajectory_modifiers", class_name="run_oceantracker.Clock", name="clock")
    ot.run()


if __name__ == "__main__":
    from run_oceantracker import first, last, marks  # OceanTracker imports Clock by module name

    with contextlib.redirect_stdout(sys.stderr):
        run()
    skip = len(marks) // 5  # numba compiles lazily during the first steps
    np.save(mo.DATA / "end_oceantracker.npy", last)
    mo.report(
        "oceantracker",
        version("oceantracker"),
        n,
        days,
        (len(marks) - 1 - skip, marks[skip], marks[-1]),
        last,
        start=first,  # on a mesh it drops a few of the points
        scheme="RK4 3-D",
        threads=threads,
        fastmath=fastmath,
        cache=cache,
        median_step_steps_per_s=round(n / np.median(np.diff([m[0] for m in marks]))),
    )
