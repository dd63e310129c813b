"""Products and divisions of forms in a flat model."""

from __future__ import annotations

from hclp.model.flat import (
    Flat,
    Native,
    constant,
    counted,
    denominator,
    difference,
    scaled,
    total,
    weighted,
    whole,
)
from hclp.model.problem import Untranslatable
from hclp.stores.linear import ABOVE, AT_LEAST, EQUAL, UNEQUAL, Form
from hclp.stores.rationals import ONE


def product(flat: Flat, first: Form, second: Form) -> Form:
    """Without natives, a factor has to be a bounded integer."""
    if not first.terms or not second.terms:
        return scaled(first, second.constant) if first.terms else scaled(second, first.constant)
    if not flat.has_natives:
        return _by_bits(flat, first, second)
    scales = denominator(first), denominator(second)
    factors = [flat.named(whole(first, scales[0]))]
    factors.append(factors[0] if first == second else flat.named(whole(second, scales[1])))
    ends = [a * b for a in flat.span(factors[0]) for b in flat.span(factors[1])]
    result = flat.unknown(max(0, min(ends)) if first == second else min(ends), max(ends))
    flat.natives.append(Native("product", (result, factors)))
    return result if scales == (1, 1) else scaled(result, ONE / (scales[0] * scales[1]))


def _by_bits(flat: Flat, first: Form, second: Form) -> Form:
    able = [
        (a, b)
        for a, b in ((first, second), (second, first))
        if flat.is_integer(a) and None not in flat.span(a)
    ]
    if not able:
        raise Untranslatable("a product has no factor that is a bounded integer")
    first, second = min(able, key=lambda pair: flat.span(pair[0])[1] - flat.span(pair[0])[0])
    scale, own_scale = denominator(first), denominator(second)
    first, second = whole(first, scale), whole(second, own_scale)
    (low, high), (least, most) = flat.span(first), flat.span(second)
    bits = [(1 << n, flat.flag()) for n in range((high - low).bit_length())]
    flat.relate(difference(first, weighted(((k, counted(bit)) for k, bit in bits), low)), EQUAL)
    parts = [(low, second)]
    for k, bit in bits:
        ends = least if least is None else min(least, 0), most if most is None else max(most, 0)
        part = flat.unknown(*ends, is_real=not flat.is_integer(second))
        flat.relate(difference(part, second), EQUAL, [bit])
        flat.relate(part, EQUAL, [~bit])
        parts.append((k, part))
    return scaled(weighted(parts), ONE / (scale * own_scale))


def quotient(flat: Flat, dividend: Form, divisor: Form) -> Form:
    """A real, which may be anything if the divisor is zero."""
    result = flat.unknown(None, None, is_real=True)
    flat.relate(difference(product(flat, result, divisor), dividend), EQUAL, [flat.truth(divisor, UNEQUAL)])
    return result


def divided(flat: Flat, dividend: Form, divisor: Form, *, truncates: bool) -> tuple[Form, Form]:
    """A whole quotient and its remainder, which has the sign of the dividend if it `truncates`."""
    spans = flat.span(dividend), flat.span(divisor)
    most, largest = (None if None in span else max(map(abs, span)) for span in spans)
    is_natural = all(low is not None and low >= 0 for low, _ in spans)
    if most is not None and is_natural:
        most //= max(spans[1][0], 1)
    times, remainder = (flat.unknown(0 if is_natural else end and -end, end) for end in (most, largest))
    is_defined = flat.truth(divisor, UNEQUAL)
    flat.relate(difference(total([product(flat, times, divisor), remainder]), dividend), EQUAL, [is_defined])
    size = flat.maximum([divisor, scaled(divisor, -1)])
    is_negative = flat.truth(difference(constant(0), dividend if truncates else divisor), ABOVE)
    for signed, case in ((remainder, ~is_negative), (scaled(remainder, -1), is_negative)):
        flat.relate(signed, AT_LEAST, [is_defined, case])
        flat.relate(difference(size, signed), ABOVE, [is_defined, case])
    return times, remainder
