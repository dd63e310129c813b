"""What an explanation says of its own limits."""

NO_JOURNAL = (
    "the answer could not be found again, so required constraints are shown as the store holds them; "
    "ask for the explanation with the query to see their source"
)
NOT_RUN_AGAIN = (
    "the program has changed since the query began, so it was not run again to see the other alternatives"
)
GOALS_AS_THEY_ARE = "goals in constraints were tried on the program as it is now, and not as it was"
AS_IT_IS = (
    "the program has changed since the query began: this compares its answer with the program as it is now"
)
NOT_PROVEN = "the answer is not proven best, so a constraint may have been given up for no reason"
BY_PLANNER = "where the planner alone decides, ruled out means that no solution graph enforces them all"
NOT_RANKED = "not every alternative was ranked before the search for the second was stopped"
NOT_REPEATED = "not every alternative was ranked, since that would repeat the program's side effects"
INCOMPARABLE = "a local comparator never compares two alternatives, so none comes second"
TOO_LONG_AFTERWARDS = "the goal was required before the query, since requiring it afterwards took too long"
ONLY_BEFOREHAND = (
    "the query as it stands cannot give this, because a cut, a test or a call of best/1 has chosen by then; "
    "it is the answer with the goal required beforehand"
)
IN_ORDER = "top gives the answers in order, so the one that comes next is the next answer"
DOMAINS_GRANTED = "the domains that the variables were first given are taken for granted, and are not listed"
UNQUOTED = "{0} is a variable here, which stands for anything; the name is written '{0}'"
