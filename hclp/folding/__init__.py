"""Folding all the derivations of a pure goal into one problem, whose solutions name the best of them."""
