"""From derivations to best answers: hierarchies, comparators, and the comparison between hierarchies."""
