"""The random streams of a fit. Each purpose has its own, so asking twice gives the same answer.

The numbers are part of every seeded answer and of every saved fit: add new ones, and change none.
"""

from enum import IntEnum, unique


@unique
class Stream(IntEnum):
    """Those that any family may use. A family's own streams are numbered below 100."""

    FIRST_CHECK = 100
    SECOND_CHECK = 101
    THIRD_CHECK = 102
    TREND_POSTERIOR = 200
    RELEASE_POSTERIOR = 210
    SHARES = 220
    ARRIVALS = 300
    COURSE = 301
    WANDERING = 302
    PRESENT_RATE = 303
    TESTING_COURSE = 304
    THINNING = 305
    BREAKS = 309
    FIX_RATES = 310
    FIXES = 311
    CLOSINGS = 312


@unique
class GrowthStream(IntEnum):
    BUGS_LEFT = 1
    NEXT_FAILURES = 2
    WINDOW = 3
    PREDICTIVE = 4


@unique
class SizeBiasedStream(IntEnum):
    SIZES = 1
    FUTURE = 2
    PREDICTIVE = 3
    NEXT_PHASE = 4


@unique
class ContinuousStream(IntEnum):
    PAST = 0
    NOW = 1
    FUTURE = 2
    SIZES = 3
    COUNT = 4
    REPAIRS = 5
    PREDICTIVE = 6
