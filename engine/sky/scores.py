"""How well the cloud model did at sites that were left out of its fit. Pages and docs quote these.

They are what `python -m benchmarks.synthetic` prints, and docs/validation.md gives the method.
"""

from dataclasses import dataclass

SITES = 10


@dataclass(frozen=True)
class CloudScore:
    """A plant's battery from means beside that from measurements, over the months that need one."""

    months: int
    ratio: float  # best estimate over measured, at the median
    error_pct: int  # at the median
    bad_error_pct: int  # exceeded one time in ten
    violations: float  # without control, over the measured ones, at the median
    in_range: int  # months in which medium to extreme held the measured battery
    span: float  # the battery at extreme over that at medium, at the median


@dataclass(frozen=True)
class ContractScore:
    """In how many months a 50 MW plant that was sized from hours reached its compliance on the measurements."""

    required_pct: int
    months: int
    passed_at_high: int
    passed_at_extreme: int


# From hourly means.
LARGE_PLANT = CloudScore(months=53, ratio=1.01, error_pct=17, bad_error_pct=68, violations=1.09, in_range=48, span=2.5)
ROOF = CloudScore(months=51, ratio=0.99, error_pct=13, bad_error_pct=53, violations=1.11, in_range=45, span=2.1)
CONTRACT = ContractScore(required_pct=99, months=40, passed_at_high=22, passed_at_extreme=35)
# The 50 MW plant from shorter means.
QUARTER_HOUR = CloudScore(months=53, ratio=0.96, error_pct=16, bad_error_pct=65, violations=1.01, in_range=50, span=2.6)
FIVE_MINUTES = CloudScore(months=53, ratio=0.89, error_pct=15, bad_error_pct=35, violations=1.03, in_range=51, span=1.9)
