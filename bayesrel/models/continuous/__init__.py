"""Size-biased models with continuous rates, whose shape is learned and may be below 0. See docs/size-biased.md."""

from bayesrel.models.continuous.averaged import SizeBiasedAveraged
from bayesrel.models.continuous.model import SizeBiasedContinuous

__all__ = ["SizeBiasedAveraged", "SizeBiasedContinuous"]
