:- module(number_parts, [
    divmod/4, nth_integer_root_and_remainder/4, rational/3, float_class/2, float_parts/4, bounded_number/3,
    current_arithmetic_function/1
]).
:- use_foreign_library(number_parts).

bounded_number(Low, High, Number) :-
    must_be(number, Number),
    (   float(Number)
    ->  abs(Number) < inf, Low is nexttoward(Number, -inf), High is nexttoward(Number, inf)
    ;   Low is Number - 1, High is Number + 1
    ).
