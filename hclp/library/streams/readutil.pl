:- module(readutil, [
    read_line_to_string/2, read_line_to_codes/2, read_line_to_codes/3, read_string/3, read_string/5,
    read_stream_to_codes/2, read_stream_to_codes/3, peek_string/3, read_pending_codes/3,
    read_file_to_string/3, read_file_to_codes/3, read_file_to_terms/3, read_clause/3,
    copy_stream_data/2, copy_stream_data/3, skip/1, skip/2, get/1, get/2, get0/1, get0/2, put/1, put/2,
    get_single_char/1
]).
:- use_foreign_library(text_input).

read_stream_to_codes(Stream, Codes) :- read_stream_to_codes(Stream, Codes, []).

read_stream_to_codes(Stream, Codes, Tail) :-
    read_string(Stream, _, String), format(codes(Codes, Tail), '~s', [String]).

read_file_to_codes(File, Codes, Options) :-
    read_file_to_string(File, String, Options),
    option(tail(Tail), Options, []),
    format(codes(Codes, Tail), '~s', [String]).

read_clause(Stream, Term, Options) :- read_term(Stream, Term, [syntax_errors(dec10)|Options]).

copy_stream_data(From, To) :-
    read_string(From, 65536, Piece),
    ( Piece == "" -> true ; write(To, Piece), copy_stream_data(From, To) ).

copy_stream_data(From, To, Length) :- read_string(From, Length, Piece), write(To, Piece).

get0(Code) :- get_code(Code).
get0(Stream, Code) :- get_code(Stream, Code).

get(Code) :- get(current_input, Code).

get(Stream, Code) :-
    get_code(Stream, Next),
    ( Next >= 0, code_type(Next, space) -> get(Stream, Code) ; Code = Next ).

get_single_char(Code) :- get(user_input, Code).

skip(Char) :- skip(current_input, Char).

put(Char) :- put(current_output, Char).
put(Stream, Char) :- ( integer(Char) -> put_code(Stream, Char) ; put_char(Stream, Char) ).
