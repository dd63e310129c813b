"""Lexicographic CSPs: the best solution, when a more important variable outweighs all the others.

Variables are 0..n-1, and the values of variable i are 0..sizes[i]-1. Nothing here knows Prolog.

>>> network = TableNetwork([3, 2], [((0, 1), [(0, 1), (1, 0), (2, 0)])])
>>> preferences = [Preference(1, ranks=[0, 1]), Preference(0, ranks=[0, 5, 5])]
>>> optimum(network, preferences)
Result(solution=(1, 0), key=(0, 5), proven=True)
>>> list(solutions_with_key(network, preferences, (0, 5)))
[(1, 0), (2, 0)]
"""

from .encodings import as_constraint_hierarchy, as_lex_vcsp, as_weighted_csp
from .heuristics import VALUE_ORDERS, VARIABLE_ORDERS
from .network import Network
from .preferences import Preference, key_of
from .solving import SEARCHES, Result, optimum, solutions_with_key
from .tables import CONSISTENCIES, Table, TableNetwork
from .tree import Statistics

__all__ = [
    "CONSISTENCIES",
    "SEARCHES",
    "VALUE_ORDERS",
    "VARIABLE_ORDERS",
    "Network",
    "Preference",
    "Result",
    "Statistics",
    "Table",
    "TableNetwork",
    "as_constraint_hierarchy",
    "as_lex_vcsp",
    "as_weighted_csp",
    "key_of",
    "optimum",
    "solutions_with_key",
]
