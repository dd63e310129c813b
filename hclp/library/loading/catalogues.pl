:- module(catalogues, [load_csv/2, load_csv/3, load_table/2, load_table/3, table_row/2, table_columns/2]).

:- use_foreign_library(catalogues).

table_row(Table, Cells) :- '$row_pattern'(Table, Cells, Row), user:'$table'(Row).
