"""What the filter tells of its work, and what its smoother remembers."""

from coupler_interfaces import Array, Contract, Memory, contract, variable


@contract
class Analysis(Contract):
    """One update of a filter, for the items that it used. Values are in their quantities' units."""

    quantity: Array = variable("item", "What is observed", dtype=str)
    area: Array = variable("item", "Name of the area or stock", dtype=str)
    observed: Array = variable("item", "Observed value")
    forecast: Array = variable("member item", "The item before the update")
    analysed: Array = variable("member item", "The item after the update")
    rank: Array = variable(
        "item", "Members below the observation, once given its error", range=(0, None), dtype=int
    )
    log_likelihood: Array = variable("", "Log density of the observed values under the forecast")
    misfit: Array = variable("", "Squared Mahalanobis length of the innovation")


@contract
class Smoothed(Contract):
    """The state in this and earlier years, given the observations up to now. The latest is last."""

    area: Array | None = variable("place", "Name of the stock", dtype=str, optional=True)
    mean: Array = variable("lag place variable", "Mean")
    sd: Array = variable("lag place variable", "Standard deviation", range=(0, None))


@contract
class SmootherWindow(Memory):
    """The smoothed ensembles of the last years."""

    values: Array = variable("member lag place variable", "The state's filtered values")
