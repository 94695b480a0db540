"""Draws the ensemble's parameters with NUTS, and then its states with the smoother."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import jax.numpy as jnp
import numba
import numpy as np
import numpyro
from jax.flatten_util import ravel_pytree
from numpyro import distributions
from numpyro.infer.hmc import HMCState, hmc

from coupler import progress
from coupler_interfaces import Array
from coupler_multimodel import _kalman
from coupler_multimodel._kalman import Dynamics, Rows
from coupler_multimodel._settings import Priors, Sampler
from coupler_multimodel._statespace import StateSpace

Draws = dict[str, Array]
_WARMUP_DEPTH = 6  # longer paths are wasted until the step size and the metric have settled
_compiled: dict[object, _Nuts] = {}


def sample(space: StateSpace, sampler: Sampler, seed: int) -> tuple[Draws, Draws]:
    """Parameters and states, and the sampler's statistics, each by chain and draw."""
    numpyro.enable_x64()
    # Handing each call of the filter to another thread would cost as much as the call itself.
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    generator = np.random.default_rng(seed)
    parameters, statistics = _run_chains(space, sampler, generator)
    states = []
    for at in progress(list(np.ndindex(sampler.chains, sampler.draws)), "smoothing"):
        dynamics = space.dynamics({name: values[at] for name, values in parameters.items()})
        states.append(space.named(_kalman.draw_states(dynamics, space.rows, generator)))
    return parameters | _by_chain(states, sampler), statistics


def _by_chain(draws: list[Any], sampler: Sampler) -> Draws:
    stacked = {name: np.stack([draw[name] for draw in draws]) for name in draws[0]}
    return {k: v.reshape(sampler.chains, sampler.draws, *v.shape[1:]) for k, v in stacked.items()}


def _run_chains(
    space: StateSpace, sampler: Sampler, generator: np.random.Generator
) -> tuple[Draws, Draws]:
    """Each chain has its own key and start, so threads do not change the draws."""
    nuts = _nuts(space, sampler)
    seeds = [
        (generator.integers(2**31), generator.uniform(-1, 1, nuts.size))
        for _ in range(sampler.chains)
    ]
    # The first step is taken here, so that it is compiled once.
    firsts = [nuts.step(nuts.start(at, jax.random.PRNGKey(key))) for key, at in seeds]
    ticks: queue.SimpleQueue[bool] = queue.SimpleQueue()
    stop = threading.Event()

    def chain(state: HMCState) -> list[tuple[Draws, Draws]]:
        kept = []
        try:
            for iteration in range(1 - sampler.warmup, sampler.draws):
                if stop.is_set():
                    break
                state = jax.block_until_ready(nuts.step(state))
                if iteration >= 0:
                    kept.append((jax.device_get(nuts.constrained(state.z)), _statistics(state)))
                ticks.put(True)
        except BaseException:
            ticks.put(False)
            raise
        return kept

    with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:
        chains = [pool.submit(chain, first) for first in firsts]
        try:
            count = sampler.chains * (sampler.warmup + sampler.draws - 1)
            all(ticks.get() for _ in progress(range(count), f"{sampler.chains} chains"))
        finally:
            stop.set()
        draws, statistics = zip(*(one for done in chains for one in done.result()), strict=True)
    return _by_chain(list(draws), sampler), _by_chain(list(statistics), sampler)


class _Nuts:
    """The compiled sampler. It serves any data of one shape, which it finds in `space`."""

    def __init__(self, space: StateSpace, sampler: Sampler) -> None:
        self.space = space

        def model() -> dict[str, Any]:
            return prior(space.priors, space.species, len(space.columns))

        traced = jax.eval_shape(lambda: _unconstrained(model))
        origin, unravel = ravel_pytree(jax.tree.map(lambda one: np.zeros(one.shape), traced))
        likelihood = _likelihood(space.size, lambda: self.space.rows)

        def potential(position: jax.Array) -> jax.Array:
            log_prior, parameters = _constrain(model, unravel(position))
            return -log_prior - likelihood(space.dynamics(parameters, jnp))

        begin, advance = hmc(jax.jit(potential), algo="NUTS")
        options = {
            "target_accept_prob": sampler.acceptance,
            "max_tree_depth": (min(_WARMUP_DEPTH, sampler.tree_depth), sampler.tree_depth),
        }
        self.size = len(origin)
        self.start = jax.jit(lambda at, key: begin(at, sampler.warmup, rng_key=key, **options))
        self.step = jax.jit(advance)
        self.constrained = jax.jit(lambda position: _constrain(model, unravel(position))[1])


def _nuts(space: StateSpace, sampler: Sampler) -> _Nuts:
    """Compiling takes longer than a small fit, so a second fit of the same shape reuses it."""
    key = (space.priors, sampler, space.species, *map(tuple, space.columns))
    if key not in _compiled:
        _compiled[key] = _Nuts(space, sampler)
    _compiled[key].space = space
    return _compiled[key]


def _unconstrained(model: Callable[[], object]) -> object:
    trace = numpyro.handlers.trace(numpyro.handlers.seed(model, 0)).get_trace()
    return {name: _bijection(site).inv(site["value"]) for name, site in trace.items()}


def _bijection(site: Any) -> Any:
    return distributions.biject_to(site["fn"].support)


def _constrain(model: Callable[[], object], position: jax.Array) -> tuple[jax.Array, jax.Array]:
    """The log prior density of an unconstrained position, and the parameters that it stands for."""
    terms = []

    def value(site: Any) -> Any:
        free, transform = position[site["name"]], _bijection(site)
        bound = transform(free)
        terms.append(site["fn"].log_prob(bound).sum())
        terms.append(transform.log_abs_det_jacobian(free, bound).sum())
        return bound

    parameters = numpyro.handlers.substitute(model, substitute_fn=value)()
    return sum(terms), parameters


def _statistics(state: Any) -> dict[str, jax.Array]:
    """Under the names that ArviZ knows."""
    return {
        "diverging": bool(state.diverging),
        "energy": float(state.energy),
        "lp": -float(state.potential_energy),
        "n_steps": int(state.num_steps),
        "acceptance_rate": float(state.accept_prob),
        "step_size": float(state.adapt_state.step_size),
    }


def prior(priors: Priors, species: int, simulators: int) -> dict[str, jax.Array]:
    """The parameters that the filter cannot integrate out, as a numpyro model."""

    def draw(name: str, distribution: Any, *shape: int) -> jax.Array:
        return numpyro.sample(name, distribution.expand(shape))

    def covariance(name: str, variance: jax.Array) -> jax.Array:
        root = jnp.sqrt(variance)[..., None]
        if species > 1:
            lkj = distributions.LKJCholesky(species, priors.correlation)
            root = root * draw(f"{name}_correlation", lkj, *variance.shape[:-1])
        return root @ jnp.swapaxes(root, -1, -2)

    wishart = distributions.WishartCholesky(
        priors.truth_degrees * species, scale_tril=jnp.eye(species) / priors.truth_scale**0.5
    )
    truth_root = jax.scipy.linalg.solve_triangular(
        draw("truth_precision", wishart), jnp.eye(species), lower=True
    )
    long_term = draw("long_term", distributions.Gamma(*priors.long_term_variance), species)
    shared = draw("shared", distributions.Gamma(*priors.shared_variance), species)
    around = distributions.Normal(priors.individual_level, priors.individual_level_sd)
    level = draw("level", around, species)
    spread = draw("spread", distributions.InverseGamma(*priors.individual_spread), species)
    own = draw("individual", distributions.Normal(level, jnp.sqrt(spread)), simulators, species)
    ar = 2 * draw("ar", distributions.Beta(*priors.ar), 1 + simulators, species) - 1
    return {
        "truth_covariance": truth_root.T @ truth_root,
        "long_term_covariance": covariance("long_term", long_term),
        "shared_covariance": covariance("shared", shared),
        "individual_covariance": covariance("individual", jnp.exp(own)),
        "shared_ar": ar[0],
        "individual_ar": ar[1:],
    }


def _likelihood(size: int, observations: Callable[[], Rows]) -> Callable[[Dynamics], object]:
    """The compiled filter as a function that JAX can differentiate.

    Each array that crosses over costs time, so all cross as the rows of one.
    """

    def filtered(packed: jax.Array) -> Array:
        rows = np.array(packed)
        dynamics = Dynamics(rows[0], rows[1 : size + 1], rows[size + 1 :])
        value, gradient = _kalman.log_likelihood(dynamics, observations())
        return np.vstack([np.full(size, value), *gradient])

    def forward(packed: jax.Array) -> tuple[jax.Array, jax.Array]:
        shape = jax.ShapeDtypeStruct((2 * size + 2, size), jnp.float64)
        result = jax.pure_callback(filtered, shape, packed)
        return result[0, 0], result[1:]

    function = jax.custom_vjp(lambda packed: forward(packed)[0])
    function.defvjp(forward, lambda gradient, weight: (weight * gradient,))
    return lambda dynamics: function(jnp.vstack(dynamics))
