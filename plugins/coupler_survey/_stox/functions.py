"""The functions of StoX that are followed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from coupler_survey._files import merging
from coupler_survey._stox import assignment, density, design, echoes, editing, lengths, swept
from coupler_survey._stox.graph import Function, Step

Givers = dict[str, Callable[[Step], object]]


def _passes(kind: str) -> Callable[[Step], object]:
    return lambda step: step.input(kind, object)


def _edits(kind: str) -> Givers:
    edits = {"Filter": editing.filter_data, "Translate": editing.translate, "Copy": editing.copy}
    return {verb + kind.removesuffix("Data"): partial(f, kind=kind) for verb, f in edits.items()}


#: By the kind of data that they give.
_GIVERS: dict[str, Givers] = {
    "BioticData": {
        "ReadBiotic": partial(editing.read, layouts=merging.BIOTIC),
        **_edits("BioticData"),
    },
    "AcousticData": {
        "ReadAcoustic": partial(editing.read, layouts=merging.ACOUSTIC),
        **_edits("AcousticData"),
    },
    "StoxBioticData": {
        "StoxBiotic": editing.stox_biotic,
        "AddToStoxBiotic": editing.add_variables,
        "RedefineStoxBiotic": editing.redefine,
        "CompensateEffectiveTowDistanceForFishingDepthCount": editing.share_tows_among_depths,
        **_edits("StoxBioticData"),
    },
    "StoxAcousticData": {
        "StoxAcoustic": editing.stox_acoustic,
        "NASCToStoxAcoustic": _passes("NASCData"),
        **_edits("StoxAcousticData"),
    },
    "Translation": {"DefineTranslation": editing.define_translation},
    "StratumPolygon": {"DefineStratumPolygon": design.define_strata},
    "StratumAreaData": {"StratumArea": design.stratum_areas},
    "Survey": {"DefineSurvey": design.define_survey},
    "AcousticLayer": {"DefineAcousticLayer": design.define_layers},
    "BioticLayer": {"DefineBioticLayer": design.define_layers},
    "AcousticPSU": {"DefineAcousticPSU": design.define_acoustic_units},
    "BioticPSU": {"DefineBioticPSU": design.define_biotic_units},
    "LengthDistributionData": {
        "LengthDistribution": lengths.length_distribution,
        "RegroupLengthDistribution": lengths.regroup,
        "RelativeLengthDistribution": lengths.relative,
        "LengthDependentLengthDistributionCompensation": lengths.compensate_for_length,
        "GearDependentLengthDistributionCompensation": partial(
            lengths.compensate_for_gear, kind="LengthDistributionData"
        ),
    },
    "SpeciesCategoryCatchData": {
        "SpeciesCategoryCatch": lengths.total_catches,
        "GearDependentSpeciesCategoryCatchCompensation": partial(
            lengths.compensate_for_gear, kind="SpeciesCategoryCatchData"
        ),
    },
    **{
        f"{how}{what}Data": {f"{how}{what}": partial(function, kind=f"{what}Data")}
        for how, function in (("Sum", swept.sum_hauls), ("Mean", swept.mean_stations))
        for what in ("LengthDistribution", "SpeciesCategoryCatch")
    },
    "AcousticTargetStrength": {"DefineAcousticTargetStrength": echoes.define_strengths},
    "NASCData": {
        "NASC": echoes.nasc,
        "AppendNASC": echoes.append_nasc,
        "SplitNASC": assignment.split_nasc,
        "SplitMeanNASC": assignment.split_mean_nasc,
    },
    "SumNASCData": {"SumNASC": echoes.sum_nasc},
    "MeanNASCData": {"MeanNASC": echoes.mean_nasc},
    "BioticAssignment": {
        "DefineBioticAssignment": assignment.define_assignment,
        "BioticAssignmentWeighting": assignment.weigh,
    },
    "AssignmentLengthDistributionData": {"AssignmentLengthDistribution": assignment.assign_lengths},
    "DensityData": {
        "AcousticDensity": density.acoustic_density,
        "SweptAreaDensity": swept.swept_area_density,
    },
    # The estimator takes the mean, so that it can resample it.
    "MeanDensityData": {"MeanDensity": _passes("DensityData")},
}
FUNCTIONS = {
    name: Function(kind, run) for kind, givers in _GIVERS.items() for name, run in givers.items()
}
#: The steps that a project of definitions alone, as stox-export writes it, is taken to have.
USUAL = {
    "StoxBioticData": "StoxBiotic",
    "StoxAcousticData": "StoxAcoustic",
    "StratumAreaData": "StratumArea",
    "LengthDistributionData": "LengthDistribution",
    "MeanLengthDistributionData": "MeanLengthDistribution",
    "NASCData": "NASC",
    "MeanNASCData": "MeanNASC",
    "AssignmentLengthDistributionData": "AssignmentLengthDistribution",
    "DensityData": "AcousticDensity",
    "MeanDensityData": "MeanDensity",
}
