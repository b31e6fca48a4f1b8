"""Assigned values taken from the participants' own results (ISO 13528, key comparisons).

>>> found = consensus("largest-consistent-subset", [10.1, 9.9, 10.0, 12.0], [0.1] * 4)
>>> round(found.value, 6), found.inside
(10.0, (True, True, True, False))
"""

from metrology.consensus.estimate import FEWEST, METHODS, WEIGHTED, algorithm_a, consensus
from metrology.consensus.results import Consensus, NoConsensus

__all__ = ["FEWEST", "METHODS", "WEIGHTED", "Consensus", "NoConsensus", "algorithm_a", "consensus"]
