% Records, CSV files and dates.
:- use_module(library(csv)).
:- use_module(library(record)).
:- use_module(library(dcg/basics)).

:- record loan(title:atom, days:positive_integer = 14, from = date(2024, 2, 20)).

:- multifile error:has_type/2.
error:has_type(weekday, Date) :- day_of_the_week(Date, Day), Day =< 5.

due(Loan, Text, Kind) :-
    loan_from(Loan, date(Y, M, D)), loan_days(Loan, Days), Later is D + Days,
    date_time_stamp(date(Y, M, Later, 12, 0, 0, 0, -, -), Stamp),
    stamp_date_time(Stamp, When, 'UTC'), format_time(atom(Text), '%F, day %j', When),
    date_time_value(date, When, Date),
    ( is_of_type(weekday, Date) -> Kind = weekday ; Kind = weekend ).

main :-
    make_loan([title('Emma')], A), set_loan_fields([title('Eats, "Shoots"'), days(39)], A, B),
    catch(set_days_of_loan(0, A, _), error(E, _), (print(E), nl)),
    findall(row(T, Days, Text, Kind), (member(L, [A, B]), loan_title(L, T), loan_data(days, L, Days), due(L, Text, Kind)), Rows),
    tmp_file(loans, File), csv_write_file(File, Rows),
    phrase_from_file((string_without(`\r\n`, First), remainder(_)), File), format("~s~n", [First]),
    csv_read_file(File, Back, [functor(due)]), delete_file(File),
    forall(member(Row, Back), (print(Row), nl)),
    writef('%8L|%6R|\n', [title, days]).
:- initialization(main).
