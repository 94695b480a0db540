"""How fast can numba do the workload? Regular A-grid, no land, no growth.

usage: python limit.py [particles] [days] [--kernel=simd] [--order=4] [--threads=1]
       [--sort=1] [--kz=0]
kernels  scalar  one particle at a time through a whole day
         block   BLOCK particles advance stage by stage, so their work overlaps in the CPU
         simd    block, and each sample is four 64-byte vector loads (llvmlite intrinsic)
         cached  block, each particle keeps its cell's 64 corner values; reloaded on cell change
All four compute the same linear interpolation in x, y, z, t. --kz adds a vertical random
walk (m2/s), which is not in the peers' workload but is what real larvae feel.
"""

import hashlib

import make_ocean as mo
import numba as nb
import numpy as np
from llvmlite import ir
from netCDF4 import Dataset
from numba import float32 as f4
from numba import int32 as i4
from numba import uint64 as u8
from numba.core import cgutils
from numba.extending import intrinsic

KERNEL, ORDER, KZ = mo.option("kernel", "simd"), mo.option("order", 4), mo.option("kz", 0.0)
B = BLOCK = mo.option("block", 64)
NX, NY, NZ, STEPS = mo.NX, mo.NY, mo.NZ, mo.STEPS_PER_DAY
DZ = mo.DEPTH / (NZ - 1)
SK, SI, SJ = 8, 8 * NZ, 8 * NZ * NX  # field layout [j, i, k, frame 0/1, (u, v, w, T)]
XM, YM, ZM = f4(NX - 1.001), f4(NY - 1.001), f4(NZ - 1.001)
WALK = (6 * mo.KH * mo.DT) ** 0.5 / mo.M_PER_DEG  # uniform(-1, 1) step, degrees
RX, RY, RZ = f4(WALK / mo.DLON), f4(WALK / mo.DLAT), f4((6 * KZ * mo.DT) ** 0.5 / DZ)
PHI0, DPHI = f4(np.radians(mo.LAT0)), f4(np.radians(mo.DLAT))
X, Y, Z, PX, PY, PZ, AX, AY, AZ, FX, FY, FZ, HEAT = (B * i for i in range(13))  # scratch rows
OUT, CORNER, SIZE = 13 * B, 17 * B, 81 * B
AOS = KERNEL == "simd"  # layout of the four sampled values in scratch
OP, OV = (4, 1) if AOS else (1, B)
jit = nb.njit(fastmath=True, error_model="numpy", forceinline=True)


def stack(kind, size):
    @intrinsic
    def alloc(typingctx):
        def gen(ctx, b, sig, args):
            return cgutils.alloca_once(b, ctx.get_data_type(kind), size=size)

        return nb.types.CPointer(kind)(), gen

    return alloc


floats, ints = stack(f4, SIZE), stack(i4, 3 * B)


@intrinsic
def sample_simd(typingctx, F, o, fx, fy, fz, ft, s, at):
    """s[at:at+4] = u, v, w, T interpolated in the cell at offset o."""

    def gen(ctx, b, sig, args):
        field, o, fx, fy, fz, ft, s, at = args
        base = b.gep(ctx.make_array(sig.args[0])(ctx, b, field).data, [o])
        vec, i32 = lambda n: ir.VectorType(ir.FloatType(), n), ir.IntType(32)

        def load(d):
            return b.load(b.bitcast(b.gep(base, [i32(d)]), vec(16).as_pointer()), align=4)

        def pick(v, lanes):
            return b.shuffle_vector(v, v, ir.Constant(ir.VectorType(i32, len(lanes)), list(lanes)))

        def lerp(p, q, f):
            f = pick(b.insert_element(ir.Constant(vec(1), None), f, i32(0)), [0] * p.type.count)
            return b.fadd(
                p, b.fmul(f, b.fsub(q, p, flags=["fast"]), flags=["fast"]), flags=["fast"]
            )

        v = lerp(lerp(load(0), load(SI), fx), lerp(load(SJ), load(SJ + SI), fx), fy)
        v = lerp(pick(v, range(8)), pick(v, range(8, 16)), fz)
        v = lerp(pick(v, range(4)), pick(v, range(4, 8)), ft)
        b.store(v, b.bitcast(b.gep(s, [at]), vec(4).as_pointer()), align=4)
        return ctx.get_dummy_value()

    return nb.void(F, nb.int64, f4, f4, f4, f4, s, nb.int64), gen


@jit
def lerp(a, b, f):
    return a + f * (b - a)


@jit
def locate(x, y, z):
    x, y, z = min(max(x, f4(0)), XM), min(max(y, f4(0)), YM), min(max(z, f4(0)), ZM)
    i, j, k = i4(x), i4(y), i4(z)
    return i4(j * SJ + i * SI + k * SK), x - f4(i), y - f4(j), z - f4(k)


@jit
def column(A, o, step, fz, ft):
    return lerp(
        lerp(A[u8(o)], A[u8(o + 4 * step)], ft),
        lerp(A[u8(o + 8 * step)], A[u8(o + 12 * step)], ft),
        fz,
    )


@jit
def value(A, o, step, si, sj, fx, fy, fz, ft):
    return lerp(
        lerp(column(A, o, step, fz, ft), column(A, o + si, step, fz, ft), fx),
        lerp(column(A, o + sj, step, fz, ft), column(A, o + sj + si, step, fz, ft), fx),
        fy,
    )


@jit
def sample(F, x, y, z, ft):
    o, fx, fy, fz = locate(x, y, z)
    return (
        value(F, o, 1, SI, SJ, fx, fy, fz, ft),
        value(F, o + 1, 1, SI, SJ, fx, fy, fz, ft),
        value(F, o + 2, 1, SI, SJ, fx, fy, fz, ft),
        value(F, o + 3, 1, SI, SJ, fx, fy, fz, ft),
    )


@jit
def walk(x, y, z, pid, step):
    """Uniform random step from a SplitMix64 hash of (particle, step), then the walls."""
    h = ((u8(pid) << u8(32)) + u8(step) + u8(1)) * u8(0x9E3779B97F4A7C15)
    h = (h ^ (h >> u8(30))) * u8(0xBF58476D1CE4E5B9)
    h = (h ^ (h >> u8(27))) * u8(0x94D049BB133111EB)
    h ^= h >> u8(31)
    scale, mask, mid = f4(2.0**-20), u8(2**21 - 1), f4(2.0**20 - 0.5)
    q = (PHI0 + DPHI * y) * (PHI0 + DPHI * y)
    cos = f4(1) + q * (f4(-1 / 2) + q * (f4(1 / 24) - q * f4(1 / 720)))
    x += RX / cos * scale * (f4(i4(h & mask)) - mid)
    y += RY * scale * (f4(i4((h >> u8(21)) & mask)) - mid)
    if KZ > 0:
        z = ZM - abs(ZM - abs(z + RZ * scale * (f4(i4(h >> u8(43))) - mid)))
    return min(max(x, f4(0)), XM), min(max(y, f4(0)), YM), min(max(z, f4(0)), ZM)


@jit
def run_scalar(F, P, pid, first, day):
    half, dt = f4(0.5), f4(1 / STEPS)
    for p in range(first, first + B):
        x, y, z, heat = P[0, p], P[1, p], P[2, p], P[3, p]
        for n in range(STEPS):
            t = f4(n) * dt
            u1, v1, w1, temp = sample(F, x, y, z, t)
            u, v, w, _ = sample(F, x + half * u1, y + half * v1, z + half * w1, t + half * dt)
            if ORDER == 4:
                u3, v3, w3, _ = sample(F, x + half * u, y + half * v, z + half * w, t + half * dt)
                ue, ve, we, _ = sample(F, x + u3, y + v3, z + w3, t + dt)
                u = (u1 + f4(2) * (u + u3) + ue) * f4(1 / 6)
                v = (v1 + f4(2) * (v + v3) + ve) * f4(1 / 6)
                w = (w1 + f4(2) * (w + w3) + we) * f4(1 / 6)
            x, y, z = walk(x + u, y + v, z + w, pid[p], day * STEPS + n)
            heat += temp * dt
        P[0, p], P[1, p], P[2, p], P[3, p] = x, y, z, heat


@jit
def stage(F, s, cell, ft, weight, ahead):
    """Sample at (PX, PY, PZ), add weight * velocity to the sum, set the next probe."""
    moved = i4(0)
    for p in range(B):
        o, s[FX + p], s[FY + p], s[FZ + p] = locate(s[PX + p], s[PY + p], s[PZ + p])
        moved = i4(moved | (o ^ cell[B + p]))
        cell[p] = o
    if KERNEL == "simd":
        for p in range(B):
            sample_simd(F, cell[p], s[FX + p], s[FY + p], s[FZ + p], ft, s, OUT + 4 * p)
    elif KERNEL == "cached":
        if moved:
            for p in range(B):
                if cell[p] != cell[B + p]:
                    cell[B + p] = cell[p]
                    for c in range(4):
                        o = cell[p] + (c & 1) * SI + (c >> 1) * SJ
                        for m in range(16):
                            s[CORNER + (16 * c + m) * B + p] = F[u8(o + m)]
        for v in range(4):
            for p in range(B):
                s[OUT + v * B + p] = value(
                    s, CORNER + v * B + p, B, 16 * B, 32 * B, s[FX + p], s[FY + p], s[FZ + p], ft
                )
    else:
        for p in range(B):
            for v in range(4):
                s[OUT + v * B + p] = value(
                    F, cell[p] + v, 1, SI, SJ, s[FX + p], s[FY + p], s[FZ + p], ft
                )
    for p in range(B):
        u, v, w = s[OUT + OP * p], s[OUT + OP * p + OV], s[OUT + OP * p + 2 * OV]
        s[AX + p] += weight * u
        s[AY + p] += weight * v
        s[AZ + p] += weight * w
        s[PX + p], s[PY + p], s[PZ + p] = (
            s[X + p] + ahead * u,
            s[Y + p] + ahead * v,
            s[Z + p] + ahead * w,
        )


@nb.njit(fastmath=True, error_model="numpy")
def run_block(F, P, pid, first, day):
    s, cell = floats(), ints()
    half, dt = f4(0.5), f4(1 / STEPS)
    for p in range(B):
        s[X + p], s[Y + p], s[Z + p], s[HEAT + p] = (
            P[0, first + p],
            P[1, first + p],
            P[2, first + p],
            P[3, first + p],
        )
        cell[B + p], cell[2 * B + p] = -1, pid[first + p]
    for n in range(STEPS):
        t = f4(n) * dt
        for p in range(B):
            s[PX + p], s[PY + p], s[PZ + p] = s[X + p], s[Y + p], s[Z + p]
            s[AX + p], s[AY + p], s[AZ + p] = 0, 0, 0
        stage(F, s, cell, t, f4(1 / 6 if ORDER == 4 else 0), half)
        for p in range(B):
            s[HEAT + p] += dt * s[OUT + OP * p + 3 * OV]
        stage(F, s, cell, t + half * dt, f4(1 / 3 if ORDER == 4 else 1), half)
        if ORDER == 4:
            stage(F, s, cell, t + half * dt, f4(1 / 3), f4(1))
            stage(F, s, cell, t + dt, f4(1 / 6), f4(0))
        for p in range(B):
            s[X + p], s[Y + p], s[Z + p] = walk(
                s[X + p] + s[AX + p],
                s[Y + p] + s[AY + p],
                s[Z + p] + s[AZ + p],
                cell[2 * B + p],
                day * STEPS + n,
            )
    for p in range(B):
        P[0, first + p], P[1, first + p], P[2, first + p], P[3, first + p] = (
            s[X + p],
            s[Y + p],
            s[Z + p],
            s[HEAT + p],
        )


run = run_scalar if KERNEL == "scalar" else run_block


@nb.njit(parallel=True, fastmath=True, error_model="numpy")
def advance_day(F, P, pid, day):
    for b in nb.prange(pid.size // B):
        run(F, P, pid, np.int64(b) * B, day)


@nb.njit
def load_frame(F, u, v, w, temp, to_i):
    """Shift frame 1 to frame 0 and put the new one in, as cells per step."""
    for j in range(NY):
        for i in range(NX):
            for k in range(NZ):
                o = u8(j * SJ + i * SI + k * SK)
                for m in range(4):
                    F[o + u8(m)] = F[o + u8(4 + m)]
                F[o + u8(4)] = u[k, j, i] * to_i[j]
                F[o + u8(5)] = v[k, j, i] * f4(mo.DT / mo.M_PER_DEG / mo.DLAT)
                F[o + u8(6)] = w[k, j, i] * f4(-mo.DT / DZ)
                F[o + u8(7)] = temp[k, j, i]


@nb.njit
def last_temperature(F, P):
    return np.array([sample(F, P[0, p], P[1, p], P[2, p], f4(1))[3] for p in range(P.shape[1])])


def simulate(n, days, sort):
    """Reads the file as it goes. Returns (lon, lat, depth, T) and the seconds in the kernel."""
    lon, lat, z = mo.seeds(n + -n % B)
    P = np.array([(lon - mo.LON0) / mo.DLON, (lat - mo.LAT0) / mo.DLAT, z / DZ, 0 * z], np.float32)
    pid, F, inside = np.arange(z.size, dtype=np.int32), np.zeros(SJ * NY, np.float32), 0.0
    with Dataset(mo.DATA / "ocean_cf.nc") as nc:
        nc.set_auto_maskandscale(False)
        to_i = (mo.DT / mo.M_PER_DEG / mo.DLON / np.cos(np.radians(nc["latitude"][:]))).astype("f4")
        for day in range(-1, days):
            load_frame(F, *(nc[v][day + 1] for v in ("uo", "vo", "wo", "thetao")), to_i)
            if day < 0:
                continue
            if sort:
                order = np.argsort(
                    P[1].astype("u2") * np.uint16(NX) + P[0].astype("u2"), kind="stable"
                )
                P, pid = P.take(order, axis=1), pid[order]
            t = mo.clock()[0]
            advance_day(F, P, pid, day)
            inside += mo.clock()[0] - t
    end = np.empty((4, pid.size))
    end[:, pid] = (
        mo.LON0 + P[0] * mo.DLON,
        mo.LAT0 + P[1] * mo.DLAT,
        P[2] * DZ,
        last_temperature(F, P),
    )
    return end[:, :n], inside


if __name__ == "__main__":
    n, days = mo.arguments()
    threads, sort = mo.option("threads", 1), mo.option("sort", 1)
    nb.set_num_threads(threads)
    simulate(B, 1, sort)  # compiles
    runs = []
    for _ in range(
        mo.option("repeat", 1)
    ):  # the median run is reported; whole_* only makes sense for 1
        t0 = mo.clock()
        end, inside = simulate(n, days, sort)
        t1 = mo.clock()
        runs.append((t1[0] - t0[0], t0, t1, inside))
    runs.sort()
    _, t0, t1, inside = runs[len(runs) // 2]
    np.save(mo.DATA / "end_limit.npy", end)
    mo.report(
        "limit",
        "numba " + nb.__version__,
        n,
        days,
        (days * STEPS, t0, t1),
        end,
        kernel=KERNEL,
        scheme=f"RK{ORDER} 3-D",
        threads=threads,
        sort=sort,
        kz=KZ,
        block=B,
        repeat=len(runs),
        steady_range_millions=[round(n * days * STEPS / runs[i][0] / 1e6, 1) for i in (-1, 0)],
        kernel_steps_per_s=round(n * days * STEPS / inside),
        digest=hashlib.sha1(end.tobytes()).hexdigest()[:8],
    )
