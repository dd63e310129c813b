% Rules that match and commit.
work :- numlist(1, 500, Numbers), total(Numbers, 0, 125250), countdown(500).

total([], Sum, Total) => Total = Sum.
total([N|Ns], Sum, Total) => Next is Sum + N, total(Ns, Next, Total).

countdown(0) => true.
countdown(N), N > 0 => M is N - 1, countdown(M).
