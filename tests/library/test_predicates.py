"""Each goal's solutions, or the error that it raises."""

import pytest

from tests.asking import answers

SOLUTIONS = {
    "A is 7 // -2, B is -7 div 2, C is -7 rem 2, D is 2 ** -1, E is 1r3 + 2r3, F is 2 ^ 70": "A = -3, B = -4, C = -1, D = 0.5, E = 1, F = 1180591620717411303424",
    "A is round(-2.5), B is truncate(1.9), C is rationalize(0.25), D is 1 rdiv 3, E is gcd(12, 18)": "A = -3, B = 1, C = 1r4, D = 1r3, E = 6",
    "succ(A, 4), plus(1, B, 3), between(1, 3, 2)": "A = 3, B = 2",
    "functor(T, f, 2), T =.. [N|_], arg(1, g(a), A)": "T = f(_,_), N = f, A = a",
    "arg(N, f(a, b), b)": "N = 2",
    "functor(weak(x), N, _), atom(N)": "N = weak",
    "f(_X, _Y) =@= f(_A, _B), f(_X, _X) \\=@= f(_A, _B), subsumes_term(f(_), f(a)), \\+ subsumes_term(f(_Z, _Z), f(_, _))": "true",
    "\\+ unify_with_occurs_check(_X, f(_X)), unify_with_occurs_check(f(Y, b), f(a, Z))": "Y = a, Z = b",
    'msort([f(b), "s", a, 2, 1r2, g(a, a), 2.0], L)': 'L = [1r2,2.0,2,"s",a,f(b),g(a,a)]',
    "sort([b, a, b], A), sort(1, @>=, [1-a, 2-b, 1-c], B), keysort([b-1, a-2, b-0], C)": "A = [a,b], B = [2-b,1-a,1-c], C = [a-2,b-1,b-0]",
    "predsort(compare, [c, a, c, b], L)": "L = [a,b,c]",
    "append(X, [Y], [a, b])": "X = [a], Y = b",
    "nth1(I, [a, b, a], a)": "I = 1 | I = 3",
    "nth0(1, [a, b, c], X, R), last([a, b], Y), reverse([1, 2], Z)": "X = b, R = [a,c], Y = b, Z = [2,1]",
    "permutation([1, 2], P)": "P = [1,2] | P = [2,1]",
    "flatten([a, [b, [], [c]]], F), sum_list([1, 2.5], S), max_list([1, 3], M), min_member(N, [b, a])": "F = [a,b,c], S = 3.5, M = 3, N = a",
    "subtract([a, b], [b], S), union([a, b], [b, c], U), intersection([a, b], [b], I), delete([a, b, a], a, D)": "S = [a], U = [a,b,c], I = [b], D = [b]",
    "list_to_set([b, a, b], S), clumped([a, a, b], C), select(b, [a, b], z, R)": "S = [b,a], C = [a-2,b-1], R = [a,z]",
    "length([a|T], 2), \\+ length([a, b|_], 1)": "T = [_]",
    "maplist([_X, _Y]>>(_Y is 2 * _X), [1, 2], L), partition([_Z]>>(_Z < 3), L, A, B)": "L = [2,4], A = [2], B = [4]",
    "maplist(S/[_X]>>(_X = S), [A, b]), maplist([_Y]>>(_Y = _), [c, d])": "S = b, A = b",
    "scanl(plus, [1, 2], 0, L), convlist(succ, [1], M)": "L = [0,1,3], M = [2]",
    "group_pairs_by_key([a-1, a-2, b-3], G), pairs_keys_values(P, [a], [1])": "G = [a-[1,2],b-[3]], P = [a-1]",
    "setof(_X, member(_X-K, [2-b, 1-a, 3-b, 2-b]), L)": "K = a, L = [1] | K = b, L = [2,3]",
    "bagof(_X, _K^member(_X-_K, [2-b, 1-a]), L), \\+ bagof(_, fail, _)": "L = [2,1]",
    "findall(_X, dif(_X, a), [Y])": "dif(Y, a)",
    "aggregate_all(count, member(_, [a, b]), C), aggregate_all(max(_X, _W), member(_X-_W, [1-a, 3-b]), M)": "C = 2, M = max(3,b)",
    "atom_concat(A, B, ab)": "A = '', B = ab | A = a, B = b | A = ab, B = ''",
    "sub_atom(banana, B, _, A, ana)": "B = 1, A = 2 | B = 3, A = 0",
    'sub_string("hello", 1, 3, _, S), string_upper(S, U), string_length(U, N)': 'S = "ell", U = "ELL", N = 3',
    "atomic_list_concat(L, ',', 'a,,b'), atomic_list_concat([x, 1, \"y\"], A)": "L = [a,'',b], A = x1y",
    'split_string("a, b,,c ", ",", " ", L), split_string("/a//b/", "/", "/", M)': 'L = ["a","b","","c"], M = ["a","b"]',
    "atom_number('-1.5', A), \\+ atom_number(x1, _), number_codes(B, \" 12\"), atom_chars(C, ['1']), name(D, `12`)": "A = -1.5, B = 12, C = '1', D = 12",
    "term_to_atom(f('A', 1), A), term_to_atom(T, 'g(X, X)')": "A = 'f(\\'A\\',1)', T = g(_A,_A)",
    "char_type('7', digit(W)), char_type(a, lower(U)), code_type(0'A, upper)": "W = 7, U = 'A'",
    'format(atom(A), "~a~t~6|~t~d~4+~`-t~12|~n", [ab, 7])': "A = 'ab       7--\\n'",
    "format(string(S), \"~D ~2d ~3f ~1f ~e ~8r ~c~c ~s ~q~i~~\", [1234567, 5, 2r3, 3, 1.5, 8, 104, 105, `ok`, 'A', x])": "S = \"1,234,567 0.05 0.667 3.0 1.500000e+00 10 hi ok 'A'~\"",
    "with_output_to(string(S), (write('a b'), tab(1), writeq('a b'), print([1]), write_canonical(1+2)))": "S = \"a b 'a b'[1]+(1,2)\"",
    "nb_setval(k, f(1)), nb_getval(k, V), current_op(P, xfy, ^)": "V = f(1), P = 200",
    "dif(f(X, Y), f(1, 2)), X = 1, member(Y, [2, 3])": "X = 1, Y = 3",
    "dif(X, Y), X \\= Y, \\+ X = Y": "dif(X, Y)",
}

ERRORS = {
    "atom_length(f(x), _)": "type_error(text,f(x))",
    "_ is 1 mod 0": "evaluation_error(zero_divisor)",
    "_ is 1.0 mod 2": "type_error(integer,1.0)",
    "_ is 1.0e308 * 10": "evaluation_error(float_overflow)",
    "_ is 10 ** 400 + 0.5": "evaluation_error(float_overflow)",
    "_ is sqrt(-1)": "evaluation_error(undefined)",
    "_ is 7 ** 10000000000": "resource_error(number_size)",
    "_ is _ + 1": "instantiation_error",
    "functor(_, _, 1)": "instantiation_error",
    "arg(x, f(a), _)": "type_error(integer,x)",
    "_ =.. [f|g]": "type_error(list,[f|g])",
    "length(a, _)": "type_error(list,a)",
    "length(_, 10000000000)": "resource_error(stack)",
    "number_codes(_, `1x`)": "syntax_error(illegal_number)",
    "assertz((a :- 1))": "type_error(callable,1)",
    "assertz(atom(_))": "permission_error(modify,static_procedure,atom/1)",
    "clause(atom(_), _)": "permission_error(access,private_procedure,atom/1)",
    "op(1201, xfx, a)": "domain_error(operator_priority,1201)",
    "nosuch(1)": "existence_error(procedure,nosuch/1)",
    "call(1)": "type_error(callable,1)",
    "must_be(positive_integer, 0)": "type_error(positive_integer,0)",
    'format("~w")': "format('not enough arguments')",
    "_X = f(_X), assertz(_X)": "representation_error(cyclic_term)",
}


@pytest.mark.parametrize("goal", SOLUTIONS)
def test_solutions(goal):
    assert answers(goal) == [solution + "." for solution in SOLUTIONS[goal].split(" | ")]


@pytest.mark.parametrize("goal", ERRORS)
def test_errors(goal):
    assert answers(f"catch(({goal}), error(E, _), true)") == [f"E = {ERRORS[goal]}."]
