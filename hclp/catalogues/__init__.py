"""Catalogues: tables in CSV files and workbooks, as spreadsheets save them.

    bytes -> text -> records -> table -> values
       decoding  records    table    columns

Each stage works out what the file shows, and raises `Unclear` where two readings remain.
`titles` and `totals` find the table's two ends. `workbooks` makes records of a sheet's cells.
"""
