"""The constants of a sequence's law are within their errors, at every length."""

import io
import itertools
import math
import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest
from known_laws import LAWS, OUTSIDE, catalan, franel, partitions
from mpmath import binomial, fac, fp, gamma, inf, mp, mpf, pi, rf, sqrt

import mpmath_multistep as ms

KNOWN = LAWS | OUTSIDE


def constants(law):
    return [law.amplitude, law.factorial_power, law.growth, law.exponent, *law.corrections]


def assert_honest(law, truth):
    with mp.workdps(mp.dps + 30):
        for i, (found, true) in enumerate(zip(constants(law), truth(), strict=False)):
            assert (inf if true is None else abs(found.value - true)) <= found.error, (i, law)


def twelve_digits(x):
    with mp.workdps(30):
        return x and mp.nstr(mpf(x.numerator) / x.denominator, 12, strip_zeros=False)


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("form", [Fraction, twelve_digits])
@pytest.mark.parametrize(
    "lengths", [(17, 30), pytest.param((*range(8, 41), 60, 121), marks=pytest.mark.sweep)]
)
def test_errors_hold_at_every_length(name, form, lengths):
    members = [form(KNOWN[name].member(n)) for n in range(lengths[-1])]
    for count in lengths:
        if all(members[1:]) or count > 16:
            assert_honest(ms.asymptotics(members[:count]), KNOWN[name].constants)


@pytest.mark.parametrize("name", LAWS)
def test_a_function_gives_the_leading_constants(name):
    law = ms.asymptotics(lambda n: LAWS[name].member(int(n)), maxterms=512)
    assert_honest(law, LAWS[name].constants)
    assert law.amplitude.digits >= (5 if "slowly" in name else 15)


@pytest.mark.parametrize("seed", range(24))
def test_a_second_singularity_anywhere_outside_the_first(seed):
    rng = random.Random(seed)
    a, b, weight = (mpf(rng.uniform(0.1, 3)) for _ in range(3))
    ratio = rng.choice([1, -1, mp.expj(rng.uniform(0, 3))]) * mpf(rng.uniform(0.6, 0.95))
    with mp.workdps(150):
        count = rng.randrange(15, 150)
        members = [(rf(a, n) + weight * (ratio**n).real * rf(b, n)) / fac(n) for n in range(count)]
    assert_honest(ms.asymptotics(members), lambda: (1 / gamma(a), 0, 1, a - 1, a * (a - 1) / 2))


def test_121_franel_numbers_give_30_digits():
    mp.dps = 30
    law = ms.asymptotics([franel(n) for n in range(121)], strict=True)
    assert_honest(law, LAWS["Franel"].constants)
    assert law.corrections[2].converged


def test_fixed_constants_are_named_and_keep_an_error():
    law = ms.asymptotics([catalan(n) for n in range(16)])
    for message in (law.message, law.amplitude.message):
        assert "factorial_power = 0, growth = 4, exponent = -3/2" in message
    assert (law.growth.value, law.exponent.value) == (4, -1.5)
    assert law.growth.error > 1e-12
    assert law.amplitude.error < law.exponent.error  # without fixing, it is always the larger


def test_regular_zeros_are_named():
    law = ms.asymptotics(lambda n: mp.sinpi(n / 2) / fac(n))
    assert_honest(law, lambda: (-1j, -1, 1j, 0, 0))
    assert law.amplitude.converged
    assert "n ≡ 1 mod 2" in law.message


def test_complex_members():
    law = ms.asymptotics(lambda n: (-1 + 2j) ** n * rf(1 + 3j, n) / fac(n), strict=True)
    assert_honest(law, lambda: (1 / gamma(1 + 3j), 0, -1 + 2j, 3j))


def test_a_function_may_be_undefined_at_first():
    law = ms.asymptotics(lambda n: 2**n / (n * (n - 1)), strict=True)
    assert_honest(law, lambda: (1, 0, 2, -2, 1, 1, 1, 1, 1, 1))


def test_a_function_in_floats_says_so():
    law = ms.asymptotics(lambda n: math.gamma(n + 0.25) * 1.5 ** float(n))
    assert_honest(law, lambda: (1, 1, 1.5, -0.75))
    assert law.amplitude.digits >= 7
    assert "floats" in law.amplitude.message


def test_members_that_soon_become_too_costly(monkeypatch):
    elapsed = [0.0]

    def by_brute_force(n):
        elapsed[0] += 1e-8 * 3 ** int(n)
        return catalan(int(n))

    ticks = itertools.count()
    monkeypatch.setattr("time.perf_counter", lambda: elapsed[0] + 1e-5 * next(ticks))
    law = ms.asymptotics(by_brute_force)
    assert_honest(law, LAWS["Catalan"].constants)
    assert "too costly" in law.amplitude.message


def test_fp_gives_floats():
    law = ms.asymptotics([catalan(n) for n in range(60)], ctx=fp)
    assert type(law.amplitude.value) is float
    assert law.amplitude.value == pytest.approx(1 / math.sqrt(math.pi), 1e-14)


def test_an_endless_iterator():
    law = ms.asymptotics(map(franel, itertools.count()), strict=True)
    assert_honest(law, LAWS["Franel"].constants)


def test_a_b_file_keeps_its_indices():
    text = "# Catalan numbers\n" + "".join(f"{n} {catalan(n)}\n" for n in range(3, 60))
    assert_honest(ms.asymptotics(io.StringIO(text), strict=True), LAWS["Catalan"].constants)


def test_sympy_sequences():
    sympy = pytest.importorskip("sympy")
    n = sympy.Symbol("n", integer=True)
    for seq in (sympy.catalan(n), sympy.sequence(sympy.catalan(n), (n, 2, sympy.oo))):
        assert_honest(ms.asymptotics(seq, strict=True), LAWS["Catalan"].constants)


def test_no_law_is_stated_for_the_partitions():
    members = [partitions(n) for n in range(150)]
    law = ms.asymptotics(members)
    assert str(law).startswith("no complete law found")
    assert "do not follow the model" in law.message
    with pytest.raises(mp.NoConvergence, match="do not follow the model"):
        ms.asymptotics(members, strict=True)


@pytest.mark.parametrize("seq", [[1, 2, 3], [0] * 30, [*range(1, 30), 0, 1, 2], lambda n: 0])
def test_too_few_members(seq):
    with pytest.raises(ValueError, match="at least 7 members"):
        ms.asymptotics(seq)
    assert mp.dps == 15


def test_m_is_refused():
    with pytest.raises(TypeError, match="no option m"):
        ms.asymptotics(fac, m=2)


def test_printing():
    law = ms.asymptotics(lambda n: (-1) ** n * binomial(2 * n, n) / fac(n))
    formula, heading, *rows, message = str(law).splitlines()
    assert formula == (
        "a(n) ≈ 0.5641895835 · (n!)^(-1) · (-4)^n · n^(-0.5) · (1 + c1/n + c2/n² + ...)"
    )
    assert (heading.split(), len(rows), message) == (["constant", "value"], 10, law.message)
    assert law._repr_html_().count("<tr>") == 11
    assert formula in law._repr_html_()


def test_pickles():
    law = ms.asymptotics([catalan(n) for n in range(60)])
    copy = pickle.loads(pickle.dumps(law))
    assert (copy, repr(copy)) == (law, repr(law))
    stored = pickle.loads((Path(__file__).parents[1] / "stored/asymptotics-1.pickle").read_bytes())
    assert abs(stored.amplitude * sqrt(pi) - 1) < 1e-15
    assert (stored.growth.value, stored.corrections[0].value) == (4, -1.125)
    assert str(stored).startswith("a(n) ≈")
    restore, (version, state) = law.__reduce__()
    with pytest.raises(ValueError, match="upgrade"):
        restore(version + 1, state)
