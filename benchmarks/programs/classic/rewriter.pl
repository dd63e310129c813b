% A term rewriter of the kind in Boyer's prover: functor/3 and arg/3 walk a term, and a long table has the lemmas.
work :- claim(Claim), normal(Claim, Normal), functor(Normal, if, 3).

claim(implies(and(implies(A, B), implies(B, C)), or(A, D))) :-
    A = less(sum(sum(a, b), sum(c, zero)), product(product(a, b), sum(c, d))),
    B = odd(size(mirror(join(join(a, b), nil)))),
    C = same(product(a, sum(b, c)), gap(x, y)),
    D = or(at_most(a, b), within(a, mirror(join(b, c)))).

normal(Term, Term) :- atomic(Term), !.
normal(Term, Normal) :-
    functor(Term, Name, Arity), functor(Inner, Name, Arity), normal_arguments(Arity, Term, Inner),
    ( lemma(Inner, Next), normal(Next, Normal) ; Normal = Inner ), !.

normal_arguments(0, _, _) :- !.
normal_arguments(N, Term, Inner) :-
    arg(N, Term, Old), arg(N, Inner, New), normal(Old, New), M is N - 1, normal_arguments(M, Term, Inner).

lemma(and(P, Q), if(P, if(Q, yes, no), no)).
lemma(or(P, Q), if(P, yes, if(Q, yes, no))).
lemma(not(P), if(P, no, yes)).
lemma(implies(P, Q), if(P, if(Q, yes, no), yes)).
lemma(if(if(P, Q, R), X, Y), if(P, if(Q, X, Y), if(R, X, Y))).
lemma(iff(P, Q), and(implies(P, Q), implies(Q, P))).
lemma(nand(P, Q), not(and(P, Q))).
lemma(nor(P, Q), not(or(P, Q))).
lemma(xor(P, Q), not(iff(P, Q))).
lemma(sum(X, Y), Z) :- sum_lemma(X, Y, Z).
lemma(product(X, Y), Z) :- product_lemma(X, Y, Z).
lemma(gap(X, Y), Z) :- gap_lemma(X, Y, Z).
lemma(less(sum(X, Y), sum(X, Z)), less(Y, Z)).
lemma(same(sum(X, Y), zero), and(is_zero(X), is_zero(Y))).
lemma(at_most(X, Y), not(less(Y, X))).
lemma(at_least(X, Y), not(less(X, Y))).
lemma(more(X, Y), less(Y, X)).
lemma(is_zero(X), same(X, zero)).
lemma(positive(X), not(is_zero(X))).
lemma(odd(X), not(even(X))).
lemma(even(double(_)), yes).
lemma(half(double(X)), X).
lemma(square(X), product(X, X)).
lemma(cube(X), product(X, square(X))).
lemma(power(X, sum(M, N)), product(power(X, M), power(X, N))).
lemma(before(next(X)), X).
lemma(least(X, Y), if(less(X, Y), X, Y)).
lemma(most(X, Y), if(less(X, Y), Y, X)).
lemma(divides(X, Y), is_zero(rest(Y, X))).
lemma(rest(X, X), zero).
lemma(ratio(product(X, Y), Y), X).
lemma(join(join(X, Y), Z), join(X, join(Y, Z))).
lemma(mirror(join(X, Y)), join(mirror(Y), mirror(X))).
lemma(size(join(X, Y)), sum(size(X), size(Y))).
lemma(within(E, join(X, Y)), or(within(E, X), within(E, Y))).
lemma(head(pair(X, _)), X).
lemma(tail(pair(_, Y)), Y).
lemma(empty(X), same(X, nil)).
lemma(single(X), pair(X, nil)).
lemma(final(X), head(mirror(X))).
lemma(sorted(sorted(X)), sorted(X)).
lemma(total(join(X, Y)), sum(total(X), total(Y))).
lemma(tally(E, join(X, Y)), sum(tally(E, X), tally(E, Y))).
lemma(mapped(F, join(X, Y)), join(mapped(F, X), mapped(F, Y))).
lemma(kept(F, join(X, Y)), join(kept(F, X), kept(F, Y))).
lemma(leaves(fork(X, Y)), join(leaves(X), leaves(Y))).
lemma(height(fork(X, Y)), next(most(height(X), height(Y)))).
lemma(flipped(flipped(X)), X).
lemma(fetch(K, store(J, V, M)), if(same(K, J), V, fetch(K, M))).
lemma(apply(compose(F, G), X), apply(F, apply(G, X))).
lemma(twice(F), compose(F, F)).
lemma(between(X, Y, Z), and(at_most(X, Y), at_most(Y, Z))).

sum_lemma(sum(X, Y), Z, sum(X, sum(Y, Z))) :- !.
sum_lemma(X, next(Y), next(sum(X, Y))) :- !.
sum_lemma(X, zero, X).

product_lemma(X, sum(Y, Z), sum(product(X, Y), product(X, Z))) :- !.
product_lemma(product(X, Y), Z, product(X, product(Y, Z))) :- !.
product_lemma(_, zero, zero).

gap_lemma(X, X, zero) :- !.
gap_lemma(sum(X, Y), X, Y).
