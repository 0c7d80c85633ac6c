"""Parameters of the cloud model."""

from typing import Literal, get_args

from engine.parameters import Section, param

Variability = Literal["low", "medium", "high", "extreme"]
LEVELS: tuple[Variability, ...] = get_args(Variability)
# Calmer clouds, the best estimate, and rougher clouds. `scores` says how often they hold the measured battery.
LIKELY_LEVELS: tuple[Variability, ...] = ("medium", "high", "extreme")


class Clouds(Section):
    """Which modelled clouds fill a coarse record."""

    variability: Variability = param(
        "high",
        "Cloud variability",
        "How broken the modelled clouds are, in the example and in generated seconds. High is the best estimate: it is "
        "fitted to ten measured sites. Medium to extreme spans nine in ten of their months; low is calmer still.",
        choices={"low": "Low", "medium": "Medium", "high": "High (best estimate)", "extreme": "Extreme"},
    )
    seed: int = param(0, "Cloud seed", "The same seed gives the same modelled clouds.", low=0, high=2**31 - 1)
