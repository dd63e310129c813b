from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hclp.engine.machine import DEFAULT_FLAGS
from hclp.engine.order import variant_key
from hclp.engine.terms import CONS, String, make_list, new_var
from hclp.syntax.operators import SPECIFIERS, Operators
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source
from hclp.syntax.writer import Writer
from tests.asking import answers, error_of, program_of


def read(text, operators=None, flags=DEFAULT_FLAGS):
    return Reader(Source(text, "test"), operators or Operators(), flags).read_only_term().term


def canonical(text):
    return Writer(Operators(), quoted=True, ignore_ops=True, brace_terms=False).text(read(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a :- b, c ; d -> e", ":-(a,;(','(b,c),->(d,e)))"),
        ("1 - 2 - 3", "-(-(1,2),3)"),
        ("2 ^ 3 ^ 4", "^(2,^(3,4))"),
        ("- 1 + -1", "+(-(1),-1)"),
        ("a - -b", "-(a,-(b))"),
        ("- (1)", "-(1)"),
        ("\\+ (a, b)", "\\+(','(a,b))"),
        ("f(- , a, :-)", "f(-,a,:-)"),
        ("[-|-]", "[-|-]"),
        ("- = -", "=(-,-)"),
        ("f(a :- b)", "f(:-(a,b))"),
        ("(a | b)", "'|'(a,b)"),
        ("{a, b}", "{}(','(a,b))"),
        ("'{}'(x)", "{}(x)"),
        ("'.'(a, [])", "[a]"),
        ("[0'a, 0''', 0' , 0'\\n, 0xff, 0o17, 0b101, 36'z, 1_000]", "[97,39,32,10,255,15,5,35,1000]"),
        ("[1.5e3, 1e2, 2r4, 4r2, 1..3]", "[1500.0,100.0,1r2,2,..(1,3)]"),
        ("'it''s \\x41\\\\101\\ \\u00e9\\\nend'", "'it\\'s AA éend'"),
        ('["s", `ab`]', '["s",[97,98]]'),
        ("a /* b */ + % c\n d", "+(a,d)"),
        ("été", "été"),
        ("[1 000 000, 1_\n 000, 0x1_F, 0'', 0'\\s, 0'\\e]", "[1000000,1000,31,39,32,27]"),
        (
            "[1.0Inf, -1.0Inf, 1.5NaN, 1.0e15, 1234567890123456.0]",
            "[1.0Inf,-1.0Inf,1.5NaN,1.0e+15,1.234567890123456e+15]",
        ),
        ("f('a\nb', \"c\\\n   d\")", "f('a\\nb',\"cd\")"),
        ("f()", "f()"),
        ("'-'-1", "-(-,1)"),
        ("dynamic in/2, is/3", "dynamic(','(/(in,2),/(is,3)))"),
        ("- * 2", "*(-,2)"),
        ("(a,b)mod(c,d)", "mod(','(a,b),','(c,d))"),
        ("[¬, →→, e\u0301, 日本語]", "[¬,→→,e\u0301,日本語]"),
        # Labels.
        ("strong a = 1", "strong(=(a,1))"),
        ("weak a > 1 weight 2 + 3", "weak(>(a,1),+(2,3))"),
        ("(medium, 2) a = 1", "medium(=(a,1),2)"),
        ("weak (a + 1) * 2 = 4", "weak(=(*(+(a,1),2),4))"),
        ("weak -a = 3", "weak(=(-(a),3))"),
        ("weak - a >= 3", "weak(>=(-(a),3))"),
        ("weak \\+ a", "weak(\\+(a))"),
        ("weak weight(box, 4)", "weak(weight(box,4))"),
        ("weak a = medium weight 2", "weak(=(a,medium),2)"),
        ("weak(a) weight 2", "weak(a,2)"),
        ("f(weak a, strong [b] = c)", "f(weak(a),strong(=([b],c)))"),
        # Level names that label nothing.
        ("medium-2", "-(medium,2)"),
        ("f(weak - 3, weak -3)", "f(-(weak,3),-(weak,3))"),
        ("medium - a = b", "=(-(medium,a),b)"),
        ("[required, strong | weight]", "[required,strong|weight]"),
        ("weak = strong", "=(weak,strong)"),
        ("(weak, 1) = a", "=(','(weak,1),a)"),
        ("weak mod (2)", "mod(weak,2)"),
    ],
)
def test_reading(text, expected):
    assert canonical(text) == expected


@pytest.mark.parametrize(
    "text",
    ["a:-b,c;d->e", "1-(2-3)", "1- -1", "- 1", "- -a", "a=(\\+)", "f(;,'a b',[],{})", "a mod (b+c)", "[a,b|c]", "\\+ (a,b)",
     "1.0e+22", "1.0e-7", "0.1", "-1r3", "{a,b}", "f((a,b))", "medium-2", "weight(box,4)", "weak a=1 weight 2", '"a\\nb"',
     "(a,b)is[c]", "f(x)is-1", "a is -1", "- {a}", "(- 2)^2", "-2^2", "- (-)", "f((a:-b))", "'A'mod b", "$a", "in(a,b)", "in-out", "f()"],
)  # fmt: skip
def test_writing(text):
    assert Writer(Operators(), quoted=True).text(read(text)) == text


NAMES = [
    "a",
    "-",
    "+",
    "\\+",
    "=",
    ",",
    "|",
    ";",
    ":-",
    "mod",
    "dynamic",
    "[]",
    "{}",
    "^",
    "**",
    "weak",
    "weight",
]
NAMES += [">=", "A", "", "#\\", "..", "in", "#==>", "#<==", "$", "!", "/*", "e", "my op", "∧", "é"]
ATOMS = st.sampled_from(NAMES) | st.text(max_size=3).filter(lambda name: name not in (".", "$VAR"))
LEAVES = st.one_of(
    ATOMS,
    st.integers(),
    st.integers(-2, 2).map(lambda n: n * 10**700),
    st.floats(),
    st.builds(Fraction, st.integers(-5, 5).map(lambda n: 2 * n + 1), st.just(4)),
    st.builds(String, st.text(max_size=3)),
    st.sampled_from([new_var(), new_var()]),
)
TERMS = st.recursive(
    LEAVES,
    lambda inner: (
        st.tuples(ATOMS)
        | st.tuples(ATOMS, inner)
        | st.tuples(ATOMS, inner, inner, inner)
        | st.tuples(ATOMS | st.just(CONS), inner, inner)
        | st.lists(inner).map(make_list)
    ),
    max_leaves=8,
)


DEFINITIONS = st.lists(
    st.tuples(
        st.sampled_from([1, 200, 200, 500, 700, 999, 1000, 1200]),
        st.sampled_from(sorted(SPECIFIERS)),
        st.sampled_from(["a", "-", "A", "!", "e", "my op", "∧", "mod", "weight"]),
    ),
    max_size=4,
)


@settings(max_examples=max(400, settings().max_examples))
@given(
    TERMS,
    DEFINITIONS,
    st.sampled_from(["quoted", "spaced", "comma_space", "ignore_ops", "unicode_escapes", "iso"]),
)
def test_what_is_written_reads_back(term, definitions, option):
    operators = Operators()
    for priority, specifier, name in definitions:
        rivals = {"infix": operators.postfix, "postfix": operators.infix}.get(SPECIFIERS[specifier], ())
        if name not in rivals:
            operators.define(priority, specifier, name)
    text = Writer(operators, **{"quoted": True, option: True}).text(term)
    # ISO has no way to write a compound without arguments.
    is_strict = option == "iso" and "()" not in text
    flags = {**DEFAULT_FLAGS, "iso": "true" if is_strict else "false"}
    assert variant_key(read(text, operators, flags)) == variant_key(term)


def test_deep_and_long_terms():
    for text in ("s(" * 50_000 + "z" + ")" * 50_000, ",".join(["a"] * 50_000), str(7) * 6000):
        assert Writer(Operators(), quoted=True).text(read(text)) == text


def test_a_load_reports_every_error_with_its_place():
    message = error_of("true", "ok(1).\nbad(1 2).\nok(2).\n\tworse('x).\nok(3) :- 7.\nlast(a)\nfinal.")
    assert message.splitlines() == [
        "text:2:7: syntax error: expected an operator, a comma or ), found 2",
        "    bad(1 2).",
        "          ^",
        "text:4:8: syntax error: this text has no closing ' on its line",
        "    \tworse('x).",
        "    \t      ^",
        "text:5: error: expected a goal, found 7 (type error)",
        "text:7:1: syntax error: expected an operator or a full stop, found final; "
        "is a full stop or a comma missing at the end of line 6?",
        "    final.",
        "    ^",
    ]


@pytest.mark.parametrize(
    ("goal", "hint"),
    [
        ("strnog X = 1", "strnog is not a level"),
        ("(very-weak, 1) X = 1", "very-weak is not a level"),
        ("weak X <= 1", "write =<"),
        ("weak X ≤ 1", "type =<"),
        ("weak 2X = 1", "write *"),
        ("a = b = c", "add parentheses"),
        ("X = 'a\\z'", "not an escape"),
        ("X = 1 /* ", "no closing */"),
        ("a. b.", "nothing after the full stop"),
        ("", "found nothing"),
    ],
)
def test_syntax_errors_say_what_to_do(goal, hint):
    assert hint in error_of(goal)


def test_singletons_are_warned_of():
    warnings = []
    program_of("p(X, Y, _Z, _) :- q(X).\nq(A) :- r(B, C), r(A, B), C.", warnings)
    assert warnings == ["text:1: warning: singleton variables: Y"]


def test_operators_and_grammar_rules():
    program = """
        :- op(200, xfy, of).  :- op(100, yf, !).
        greeting(Name) --> [hello], ( name(Name) -> [] ; "?" ), \\+ [again], { atom(Name) }.
        name(ann) --> [ann].
        peek(X), [X] --> [X].
    """
    assert answers("X = (a of b of 3!), X = of(_, Y)", program) == ["X = a of b of 3!, Y = b of 3!."]
    assert answers("phrase(greeting(N), [hello, ann])", program) == ["N = ann."]
    assert answers("phrase(greeting(_), [hello, ann, again], _)", program) == []
    assert answers("phrase(peek(X), [a, b], Rest)", program) == ["X = a, Rest = [a,b]."]


@given(
    st.recursive(
        st.sampled_from(["0", "7", "-3", "-0", "007", "1" * 30, "1.5", "- 1", "0'a", "x"]),
        lambda inner: st.builds(
            lambda items, glue: f"[{glue.join(items)}]", st.lists(inner), st.sampled_from([",", " ,\n"])
        ),
    )
)
def test_a_table_of_integers_reads_as_the_grammar_would(text):
    # A comment after each bracket keeps a list from being one token.
    assert canonical(text) == canonical(text.replace("[", "[/**/"))


@pytest.mark.parametrize("label", ["weak {}", "weak {} weight 2", "(weak, 2) {}", "(L, 2) {}", "required {}"])
@pytest.mark.parametrize("gap", ["", " "])
@pytest.mark.parametrize("operator", [name for name in Operators().prefix if name != ":-"])
def test_every_prefix_operator_can_follow_every_label(label, gap, operator):
    operand = "a" if operator == "$" else "X #= 1 #\\/ Y"
    constraint = f"{operator}{' ' if operator.isalpha() else gap}{operand}"
    term = read(label.format(constraint))
    assert term[0].prefix
    assert variant_key(term[3 if term[0] == "soft" else 1]) == variant_key(read(constraint))
