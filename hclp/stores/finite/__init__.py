"""The required finite-domain constraints of a query, over integers or any other constants.

A goal is read by `normal_forms`, turned by `rules` into a `network` of propagators over `cells`, and
kept by the `store`; `labelling` searches.
"""
