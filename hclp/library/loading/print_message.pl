:- module(print_message, [print_message/2, print_message_lines/3, ansi_format/3]).
:- use_foreign_library(reporting).

print_message(Kind, Message) :-
    must_be(nonvar, Kind),
    (   message_lines(Message, Lines) -> Worded = true
    ;   Lines = ['Unknown message: ~p'-[Message]], Worded = false
    ),
    (   current_predicate(user:message_hook/3), user:message_hook(Message, Kind, Lines) -> true
    ;   Kind == silent -> true
    ;   Kind == informational, current_prolog_flag(verbose, silent) -> true
    ;   Worded == false, subsumes_term(error(_, _), Message) -> '$report'(Kind, Message)
    ;   print_message_lines(user_error, kind(Kind), Lines)
    ).

message_lines(Message, _) :- var(Message), !, fail.
message_lines(format(Format, Arguments), [Format-Arguments]).
message_lines(Message, Lines) :- current_predicate(prolog:message/3), prolog:message(Message, Lines, []).
message_lines(error(Formal, _), Lines) :-
    nonvar(Formal), current_predicate(prolog:error_message/3), prolog:error_message(Formal, Lines, []).

print_message_lines(Stream, Given, Lines) :-
    ( Given = kind(Kind) -> kind_prefix(Kind, Prefix) ; Prefix = Given ),
    ( Lines = [at_same_line|Rest] -> true ; Rest = Lines, format(Stream, Prefix, []) ),
    forall(member(Part, Rest), message_part(Part, Stream, Prefix)),
    ( last(Rest, flush) -> true ; nl(Stream) ).

kind_prefix(error, '~NERROR: ') :- !.
kind_prefix(warning, '~NWarning: ') :- !.
kind_prefix(help, '~N') :- !.
kind_prefix(_, '~N% ').

message_part(nl, Stream, Prefix) :- !, nl(Stream), format(Stream, Prefix, []).
message_part(flush, Stream, _) :- !, flush_output(Stream).
message_part(ansi(_, Format, Arguments), Stream, _) :- !, format(Stream, Format, Arguments).
message_part(url(Place), Stream, _) :- !, write(Stream, Place).
message_part(Format-Arguments, Stream, _) :- !, format(Stream, Format, Arguments).
message_part(Format, Stream, _) :- format(Stream, Format, []).

ansi_format(Attributes, Format, Arguments) :-
    (   current_prolog_flag(color_term, true), current_output(Stream), stream_property(Stream, tty(true))
    ->  ( is_list(Attributes) -> Listed = Attributes ; Listed = [Attributes] ),
        convlist(system:ansi_code, Listed, Codes),
        atomic_list_concat(Codes, ;, Joined),
        format('\e[~wm~@\e[0m', [Joined, format(Format, Arguments)])
    ;   format(Format, Arguments)
    ).

ansi_code(Style, Code) :- memberchk(Style-Code, [bold-1, faint-2, italic-3, underline-4, negative-7]), !.
ansi_code(Coloured, Code) :-
    Coloured =.. [Ground, Colour],
    memberchk(Ground-Base, [fg-30, bg-40, hfg-90, hbg-100]),
    nth0(Offset, [black, red, green, yellow, blue, magenta, cyan, white], Colour),
    Code is Base + Offset.
