:- use_module(library(readutil)).

item(widget, 4, 2.5). item('Big Gadget', 1, 19.99). item("cord", 12, 0.75).

read_terms(In, Terms) :-
    read_term(In, T, []),
    ( T == end_of_file -> Terms = [] ; Terms = [T|Rest], read_terms(In, Rest) ).

read_lines(In, Lines) :-
    read_line_to_string(In, L),
    ( L == end_of_file -> Lines = [] ; Lines = [L|Rest], read_lines(In, Rest) ).

count_chars(In, N0, N) :- ( at_end_of_stream(In) -> N = N0 ; get_char(In, _), N1 is N0 + 1, count_chars(In, N1, N) ).

main :-
    tmp_file(items, File),
    setup_call_cleanup(open(File, write, Out),
                       forall(item(A, B, C), (writeq(Out, item(A, B, C)), write(Out, '.\n'))),
                       close(Out)),
    open(File, append, More), portray_clause(More, total([1, 2], "x y")), close(More),
    open(File, read, In), read_terms(In, Terms), close(In), print(Terms), nl,
    open(File, read, In2), peek_char(In2, First), read_lines(In2, Lines), close(In2), print(First-Lines), nl,
    open(File, read, In3, [alias(data)]), count_chars(data, 0, N), close(In3), writeln(N),
    see(File), read(T), seen, writeq(T), nl,
    read_file_to_string(File, S, []), string_length(S, N),
    delete_file(File),
    ( exists_file(File) -> writeln(still_there) ; writeln(gone) ),
    catch(open(File, read, _), error(existence_error(Kind, _), _), writeln(Kind)).
:- initialization(main).
