"""Forwards old names until their last importers have moved."""
# ruff: noqa: F401

from maskarea.cluster import connection
from maskarea.cluster.executor import Cluster
from maskarea.cluster.shares import SharesExecutor
