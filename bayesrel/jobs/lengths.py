"""Lengths and rates are converted in `bayesrel.data.lengths`."""

from bayesrel.data.lengths import length

__all__ = ["length"]
