% Wang's prover for the propositional calculus.
work :- forall(theorem(Formula), proves([], [Formula], [], [])).

theorem(imp(imp(imp(p, q), p), p)).
theorem(iff(neg(and(p, q)), or(neg(p), neg(q)))).
theorem(iff(iff(iff(p, q), r), iff(p, iff(q, r)))).
theorem(iff(or(p, and(q, r)), and(or(p, q), or(p, r)))).

proves([F|Fs], Gs, Ls, Rs) :- !, left(F, Fs, Gs, Ls, Rs).
proves([], [G|Gs], Ls, Rs) :- !, right(G, Gs, Ls, Rs).
proves([], [], Ls, Rs) :- among(Atom, Ls), among(Atom, Rs), !.

left(neg(A), Fs, Gs, Ls, Rs) :- !, proves(Fs, [A|Gs], Ls, Rs).
left(and(A, B), Fs, Gs, Ls, Rs) :- !, proves([A, B|Fs], Gs, Ls, Rs).
left(or(A, B), Fs, Gs, Ls, Rs) :- !, proves([A|Fs], Gs, Ls, Rs), proves([B|Fs], Gs, Ls, Rs).
left(imp(A, B), Fs, Gs, Ls, Rs) :- !, left(or(neg(A), B), Fs, Gs, Ls, Rs).
left(iff(A, B), Fs, Gs, Ls, Rs) :- !, left(and(imp(A, B), imp(B, A)), Fs, Gs, Ls, Rs).
left(Atom, Fs, Gs, Ls, Rs) :- proves(Fs, Gs, [Atom|Ls], Rs).

right(neg(A), Gs, Ls, Rs) :- !, proves([A], Gs, Ls, Rs).
right(and(A, B), Gs, Ls, Rs) :- !, right(A, Gs, Ls, Rs), right(B, Gs, Ls, Rs).
right(or(A, B), Gs, Ls, Rs) :- !, right(A, [B|Gs], Ls, Rs).
right(imp(A, B), Gs, Ls, Rs) :- !, proves([A], [B|Gs], Ls, Rs).
right(iff(A, B), Gs, Ls, Rs) :- !, right(and(imp(A, B), imp(B, A)), Gs, Ls, Rs).
right(Atom, Gs, Ls, Rs) :- proves([], Gs, Ls, [Atom|Rs]).

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).
