:- module(dcg_basics, [
    white//0, whites//0, blank//0, blanks//0, blanks_to_nl//0, nonblank//1, nonblanks//1, eol//0, eos//0,
    remainder//1, string//1, string_without//2, alpha_to_lower//1, digit//1, digits//1, integer//1, float//1,
    number//1, xdigit//1, xdigits//1, xinteger//1, prolog_var_name//1, atom//1
]).

white --> [Code], { nonvar(Code), code_type(Code, white) }.
whites --> ( white -> whites ; [] ).

blank --> [Code], { nonvar(Code), code_type(Code, space) }.
blanks --> ( blank -> blanks ; [] ).

blanks_to_nl --> ( "\n" -> [] ; blank -> blanks_to_nl ; eos ).

nonblank(Code) --> [Code], { code_type(Code, graph) }.
nonblanks(Codes) --> codes_of_type(Codes, graph).

% As many as there are, or as Codes has room for.
codes_of_type([Code|Codes], Type) --> [Code], { code_type(Code, Type) }, !, codes_of_type(Codes, Type).
codes_of_type([], _) --> [].

eol --> ( "\n" -> [] ; "\r\n" -> [] ; eos ).

eos([], []).

remainder(Rest, Rest, []).

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(Ends, Codes) --> { string(Ends) -> string_codes(Ends, Stops) ; Stops = Ends }, codes_until(Codes, Stops).

codes_until([Code|Codes], Stops) --> [Code], { \+ memberchk(Code, Stops) }, !, codes_until(Codes, Stops).
codes_until([], _) --> [].

alpha_to_lower(Lower) -->
    [Code],
    {   var(Code)
    ->  Code = Lower
    ;   code_type(Code, alnum), \+ code_type(Code, digit),
        ( code_type(Code, upper(Own)) -> Lower = Own ; Lower = Code )
    }.

digit(Code) --> [Code], { code_type(Code, digit) }.
digits(Codes) --> codes_of_type(Codes, digit).

integer(Number) --> { nonvar(Number) }, !, { must_be(integer, Number) }, atom(Number).
integer(Number) --> whole_numeral(Codes, []), { number_codes(Number, Codes) }.

float(Number) --> { nonvar(Number) }, !, { float(Number) }, atom(Number).
float(Number) --> number(Number), { float(Number) }.

number(Number) --> { nonvar(Number) }, !, atom(Number).
number(Number) -->
    whole_numeral(Codes, Fraction),
    ( ".", numeral_digits(Places, Exponent) -> { Fraction = [0'.|Places] } ; { Fraction = Exponent } ),
    ( ( "e" ; "E" ) -> whole_numeral(Power, []), { Exponent = [0'e|Power] } ; { Exponent = [] } ),
    { number_codes(Number, Codes) }.

whole_numeral(Codes, Rest) -->
    ( "-" -> { Codes = [0'-|Digits] } ; "+" -> { Codes = Digits } ; { Codes = Digits } ),
    numeral_digits(Digits, Rest).

numeral_digits([First|Codes], Rest) --> digit(First), digits(Others), { append(Others, Rest, Codes) }.

xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

xinteger(Number) --> { integer(Number) }, !, { format(atom(Text), '~16r', [Number]) }, atom(Text).
xinteger(Number) -->
    ( "-" -> { Sign = -1 } ; "+" -> { Sign = 1 } ; { Sign = 1 } ),
    xdigit(First), xdigits(Weights),
    { foldl(next_hexadecimal, Weights, First, Size), Number is Sign * Size }.

next_hexadecimal(Weight, Before, After) :- After is 16 * Before + Weight.

prolog_var_name(Name) -->
    [First], { code_type(First, upper) -> true ; First == 0'_ }, codes_of_type(Codes, csym),
    { atom_codes(Name, [First|Codes]) }.

atom(Term, Codes, Rest) :-
    must_be(nonvar, Term), format(atom(Text), '~w', [Term]), atom_codes(Text, Own), append(Own, Rest, Codes).
