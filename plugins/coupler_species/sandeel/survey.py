"""How sandeel show in an acoustic survey."""

TRAITS: dict[str, object] = {
    # At 38 kHz, as in the StoX project of the Institute of Marine Research's survey of 2020.
    "target_strength": {"a": -93.0},
    "longest_fish": 25.0,
}
