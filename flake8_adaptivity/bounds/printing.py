"""Write a bound as a Python expression."""

from fractions import Fraction
from functools import lru_cache

from flake8_adaptivity.bounds.order import non_negative
from flake8_adaptivity.bounds.polynomial import INFINITE, Atom, Bound

_UNGROUPED_TERMS = 3
_FACTORED_TERMS = 12
_FACTORED_SYMBOLS = 8
_FACTORED_DEGREE = 8


@lru_cache(maxsize=4096)
def show(value: Bound) -> str:
    if value is INFINITE:
        return "inf"
    if value.number is not None:
        return str(value.number)
    value, texts = _with_ceilings(value)
    return _plainly(value, texts) or _through_sympy(value, texts)


def _plainly(value: Bound, texts: dict[Atom, str]) -> str | None:
    """The commonest bounds, such as `2*epochs + 1`, are not worth the time to import sympy."""
    terms = {monomial: factor for monomial, factor in value.terms.items() if monomial}
    if len(value.terms) == 1 and value.denominator > 1:
        whole = _plainly(value * value.denominator, texts)
        return whole and f"{whole}/{value.denominator}"
    is_short_sum = len(value.terms) <= _UNGROUPED_TERMS and all(
        factor > 0 and len(set(monomial)) == len(monomial) for monomial, factor in terms.items()
    )
    if value.denominator > 1 or not (is_short_sum or sum(map(len, terms)) == len(texts)):
        return None  # Fractions, powers and shared factors read better as sympy groups them.
    products = [(f < 0, sorted(texts[a] for a in m), abs(int(f))) for m, f in terms.items()]
    # A product comes before those of its first factors: `k*n + k`.
    products.sort(key=lambda each: (each[0], [*((0, name) for name in each[1]), (1, "")]))
    if value.offset:
        # A positive term leads where there is one: `n - k`, and `4 - k`.
        at = 0 if value.offset > 0 and products[0][0] else len(products)
        products.insert(at, (value.offset < 0, [], abs(int(value.offset))))
    text = " ".join(
        f"{'-' if minus else '+'} {'*'.join([str(f)] * (f > 1 or not names) + names)}"
        for minus, names, f in products
    )
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _through_sympy(value: Bound, texts: dict[Atom, str]) -> str:
    import sympy

    # Atoms go in as symbols, never as text to parse: sympy would run that.
    symbols = {
        atom: sympy.Symbol(f"({text})" if atom.kind == "power" and _squared(atom, value) else text)
        for atom, text in texts.items()
    }
    expression = sympy.Add(
        *(
            sympy.Mul(sympy.Rational(f.numerator, f.denominator), *(symbols[atom] for atom in m))
            for m, f in value.terms.items()
        )
    )
    forms = [expression]
    # Factoring has no limit on its work, so it gets small polynomials only.
    small = len(texts) <= _FACTORED_SYMBOLS and max(map(len, value.terms)) <= _FACTORED_DEGREE
    if small and value.denominator > 1 and len(value.terms) <= _FACTORED_TERMS:
        forms = [sympy.factor(expression)]
    elif small and _UNGROUPED_TERMS < len(value.terms) <= 3 * _FACTORED_TERMS:
        offset = sympy.Integer(int(value.offset))
        forms.append(sympy.factor(expression - offset) + offset)
    return min((str(sympy.sstr(form)) for form in forms), key=len)


def _squared(atom: Atom, value: Bound) -> bool:
    return any(monomial.count(atom) > 1 for monomial in value.terms)


def _with_ceilings(value: Bound) -> tuple[Bound, dict[Atom, str]]:
    """Name each atom. A rounding is written upward where that reads better, as `ceil(k/2)`."""
    texts = {}
    for atom in value.atoms():
        first = atom.parts[0] if atom.parts else value
        if atom.kind == "floor" and first.offset == 1 - Fraction(1, first.denominator):
            texts[atom] = f"ceil({show(first - first.offset)})"
        elif atom.kind == "quotient" and first.offset == -1:
            value = value.replace(atom, Bound({(atom,): 1, (): -1}))
            texts[atom] = f"ceil({grouped(first + 1)}/{_at_least(1, atom.parts[1])})"
        else:
            texts[atom] = _show_atom(atom)
    return value, texts


def _show_atom(atom: Atom) -> str:
    if not atom.parts:
        return atom.key
    first, last = atom.parts[0], atom.parts[-1]
    if atom.kind == "quotient":
        return f"floor({grouped(first)}/{_at_least(1, last)})"
    if atom.kind == "power":
        return f"{show(first)}**{_at_least(0, last)}"
    if atom.kind == "log":
        argument = show(last) if non_negative(last - 1) else _at_least(1, last)
        return f"ceil(log2({argument}){'' if first.number == 2 else f'/log2({show(first)})'})"
    parts = sorted((part.number is None, show(part)) for part in atom.parts)
    return f"{atom.kind}({', '.join(text for _, text in parts)})"


def _at_least(least: int, value: Bound) -> str:
    return grouped(value) if non_negative(value - least) else f"max({least}, {show(value)})"


def grouped(value: Bound) -> str:
    terms = _with_ceilings(value)[0].terms
    single = value.number is not None or [(len(m), f) for m, f in terms.items()] == [(1, 1)]
    return show(value) if single else f"({show(value)})"
