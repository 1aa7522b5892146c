"""Where release 0.1.0 kept these names."""

from coa_eval.execution.cluster import Cluster
from coa_eval.execution.connection import ClusterError

__all__ = ["Cluster", "ClusterError"]
