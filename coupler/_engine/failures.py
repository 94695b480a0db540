"""Lets an ensemble go on when some of its members fail.

Every array keeps its shape: a failed member takes the values of one that works. `Results` then
leaves the failed members out, so those borrowed values reach no table.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from coupler_interfaces import Contract, ContractError


def faults_by_member(message: Contract) -> dict[int, str]:
    """Why the message is not valid for each member for which it is not."""
    faults = {}
    for member in range(message.members):
        try:
            message.take_members([member]).validate()
        except ContractError as error:
            faults[member] = str(error).replace(" at member 0,", " at", 1)
    return faults


def with_stand_ins(message: Contract, faults: Mapping[int, str]) -> Contract:
    """The message with each faulty member replaced by the first sound one."""
    order = np.arange(message.members)
    order[list(faults)] = next(member for member in order if member not in faults)
    return message.take_members(order.tolist())
