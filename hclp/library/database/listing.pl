:- module(listing, [listing/0, listing/1, portray_clause/1, portray_clause/2, portray_clause/3]).
:- use_foreign_library(portraying).
