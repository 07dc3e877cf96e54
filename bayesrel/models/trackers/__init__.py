"""Models of a tracker's export: one version among the others, a part of the whole, and the bugs that stay open."""

from bayesrel.models.trackers.release import ReleaseHistory
from bayesrel.models.trackers.share import ShareOfWhole
from bayesrel.models.trackers.shipping import Shipping
from bayesrel.models.trackers.whole_project import WholeProject

__all__ = ["ReleaseHistory", "ShareOfWhole", "Shipping", "WholeProject"]
