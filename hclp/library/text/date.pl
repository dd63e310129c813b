:- module(date, [
    get_time/1, stamp_date_time/3, date_time_stamp/2, date_time_value/3, format_time/3, parse_time/2,
    parse_time/3, day_of_the_week/2, day_of_the_year/2
]).
:- use_foreign_library(dates).

format_time(Output, Layout, When) :- '$time_text'(Layout, When, Text), format(Output, '~w', [Text]).

parse_time(Text, iso_8601, Stamp) :- parse_time(Text, Stamp).

day_of_the_week(Date, Day) :- '$time_text'('%u', Date, Text), number_string(Day, Text).
day_of_the_year(Date, Day) :- '$time_text'('%j', Date, Text), number_string(Day, Text).

date_time_value(Key, date(Y, M, D), Value) :- date_field([year-Y, month-M, day-D, date-date(Y, M, D)], Key, Value).
date_time_value(Key, date(Y, M, D, H, Min, S, Offset, Zone, Dst), Value) :-
    date_field([
        year-Y, month-M, day-D, hour-H, minute-Min, second-S, utc_offset-Offset, time_zone-Zone,
        daylight_saving-Dst, date-date(Y, M, D), time-time(H, Min, S)
    ], Key, Value).

date_field(Fields, Key, Value) :-
    ( var(Key) -> member(Key-Found, Fields) ; memberchk(Key-Found, Fields) ), Found \== (-), Value = Found.
