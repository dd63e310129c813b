:- module(csv, [
    csv//1, csv//2, csv_read_file/2, csv_read_file/3, csv_read_stream/3, csv_read_file_row/3,
    csv_write_file/2, csv_write_file/3, csv_write_stream/3
]).

csv_read_file(File, Rows) :- csv_read_file(File, Rows, []).
csv_read_file(File, Rows, Options) :-
    csv_file_options(File, Options, All, Opening), read_file_to_codes(File, Codes, Opening), csv_read_rows(Rows, All, Codes).

csv_read_stream(Stream, Rows, Options) :- read_stream_to_codes(Stream, Codes), csv_read_rows(Rows, Options, Codes).

csv_read_file_row(File, Row, Options) :-
    csv_read_file(File, Rows, [match_arity(false)|Options]), option(line(Line), Options, _), nth1(Line, Rows, Row).

csv_write_file(File, Rows) :- csv_write_file(File, Rows, []).
csv_write_file(File, Rows, Options) :-
    csv_file_options(File, Options, All, Opening),
    setup_call_cleanup(open(File, write, Stream, Opening), csv_write_stream(Stream, Rows, All), close(Stream)).

csv_write_stream(Stream, Rows, Options) :-
    must_be(list, Rows), option(separator(Separator), Options, 0',),
    forall(member(Row, Rows), ( csv_line(Separator, Row, Codes, []), format(Stream, '~s', [Codes]) )).

csv_file_options(File, Options, All, Opening) :-
    ( option(encoding(Encoding), Options) -> Opening = [encoding(Encoding)] ; Opening = [] ),
    ( sub_atom(File, _, _, 0, '.tsv') -> append(Options, [separator(0'\t)], All) ; All = Options ).

csv(Rows) --> csv(Rows, []).

csv(Rows, Options, Codes, Rest) :-
    (   var(Codes)
    ->  must_be(list, Rows), option(separator(Separator), Options, 0',), foldl(csv_line(Separator), Rows, Codes, Rest)
    ;   csv_read_rows(Rows, Options, Codes), Rest = []
    ).

csv_read_rows(Rows, Options, Codes) :-
    option(separator(Separator), Options, 0',), option(strip(Strip), Options, false),
    option(convert(Convert), Options, true), option(functor(Name), Options, row),
    ( option(ignore_quotes(true), Options) -> Quote = none ; Quote = 0'" ),
    ( csv_records(Records, layout(Separator, Quote, Strip, Convert), Codes, []) -> true ; syntax_error(csv) ),
    ( option(match_arity(false), Options) -> true ; option(arity(Arity), Options, _), maplist(csv_arity(Arity), Records) ),
    maplist(csv_row(Name), Records, Found), Rows = Found.

csv_arity(Arity, Fields) :- length(Fields, Own), ( Arity = Own -> true ; domain_error(row_arity(Arity), Own) ).

csv_row(Name, Fields, Row) :- Row =.. [Name|Fields].

csv_records(Records, Layout) -->
    ( eos -> { Records = [] } ; { Records = [Fields|More] }, csv_fields(Fields, Layout), csv_records(More, Layout) ).

csv_fields([Value|Values], Layout) -->
    { Layout = layout(Separator, Quote, Strip, Convert) },
    ( [Quote] -> csv_quoted(Codes) ; string_without([Separator, 0'\n, 0'\r], Plain), { csv_stripped(Strip, Plain, Codes) } ),
    { Convert == true -> name(Value, Codes) ; atom_codes(Value, Codes) },
    ( [Separator] -> csv_fields(Values, Layout) ; ( eol -> [] ; "\r" ), { Values = [] } ).

csv_quoted(Codes) -->
    [Code],
    (   { Code =\= 0'" } -> { Codes = [Code|More] }, csv_quoted(More)
    ;   [Code] -> { Codes = [Code|More] }, csv_quoted(More)
    ;   { Codes = [] }
    ).

csv_stripped(false, Codes, Codes).
csv_stripped(true, Codes, Stripped) :- string_codes(Text, Codes), split_string(Text, "", " \t", [Bare]), string_codes(Bare, Stripped).

csv_line(Separator, Row) -->
    { Row =.. [_|Values] }, sequence(csv_written(Separator), [Separator], Values), "\r\n".

csv_written(Separator, Value) -->
    { atom_codes(Value, Codes) },
    (   { member(Code, Codes), memberchk(Code, [Separator, 0'", 0'\n, 0'\r]) }
    ->  "\"", foldl(csv_escaped, Codes), "\""
    ;   atom(Value)
    ).

csv_escaped(Code) --> ( { Code =:= 0'" } -> [Code, Code] ; [Code] ).
