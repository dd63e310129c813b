:- module(catalogues, [load_csv/2, load_csv/3]).

:- use_foreign_library(catalogues).
