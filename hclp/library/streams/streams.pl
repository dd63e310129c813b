:- module(streams, [
    open_string/2, open_codes_stream/2, open_chars_stream/2, open_null_stream/1, is_stream/1, current_stream/3,
    set_stream/2, seek/4, stream_position_data/3, line_count/2, line_position/2, character_count/2, byte_count/2,
    see/1, seeing/1, seen/0, tell/1, append/1, telling/1, told/0, prompt/2, prompt1/1, ttyflush/0,
    display/1, display/2, write_length/3, format_to_codes/3, write_to_codes/2, read_from_chars/2,
    read_from_codes/2, with_output_to_codes/2, string_bytes/3
]).
:- use_foreign_library(beyond_iso).
:- meta_predicate with_output_to_codes(0, -).

open_codes_stream(Codes, Stream) :- open_string(Codes, Stream).
open_chars_stream(Chars, Stream) :- open_string(Chars, Stream).

current_stream(File, Mode, Stream) :-
    stream_property(Stream, mode(Opened)),
    ( Opened == read -> Mode = read ; Mode = write ),
    ( stream_property(Stream, file_name(Name)) -> File = Name ; File = [] ).

stream_position_data(char_count, '$stream_position'(Count, _, _, _), Count).
stream_position_data(line_count, '$stream_position'(_, Count, _, _), Count).
stream_position_data(line_position, '$stream_position'(_, _, Count, _), Count).
stream_position_data(byte_count, '$stream_position'(_, _, _, Count), Count).

ttyflush :- flush_output(user_output).

display(Term) :- display(user_output, Term).
display(Stream, Term) :- write_term(Stream, Term, [quoted(true), ignore_ops(true)]).

write_length(Term, Length, Options) :-
    format(string(Text), '~W', [Term, Options]),
    string_length(Text, Length),
    ( memberchk(max_length(Most), Options) -> Length =< Most ; true ).

format_to_codes(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).
write_to_codes(Term, Codes) :- format(codes(Codes), '~w', [Term]).
with_output_to_codes(Goal, Codes) :- with_output_to(codes(Codes), Goal).
read_from_chars(Chars, Term) :- read_term_from_atom(Chars, Term, []).
read_from_codes(Codes, Term) :- read_term_from_atom(Codes, Term, []).
