"""A version before and after its release, learned from the project's earlier releases."""

from bayesrel.models.trackers.shipping.model import Shipping

__all__ = ["Shipping"]
