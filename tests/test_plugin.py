import functools
import inspect
import pydoc
import shutil
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import mpmath
import pytest
from checks import Counted, assert_covers, assert_right
from mpmath import (
    cos,
    e,
    euler,
    exp,
    fac,
    fp,
    harmonic,
    inf,
    iv,
    limit,
    log,
    mp,
    mpf,
    nprod,
    nsum,
    pi,
    sin,
    sinh,
    sqrt,
    zeta,
)  # fmt: skip
from mpmath.calculus.calculus import CalculusMethods

import mpmath_multistep as ms

OURS = {"method": "multistep"}


def alternating(k):
    return (-1) ** k / (k + 1)


@pytest.mark.parametrize(
    ("f", "intervals", "truth"),
    [
        (lambda k: 2**k, [[-inf, 3]], lambda: 16),
        (lambda k: 1 / k**2, [[0.5, inf]], lambda: pi**2 / 2),
        (lambda k: (-1) ** k / (k**2 + 1), [[-inf, inf]], lambda: pi / sinh(pi)),
        (lambda k: (-1) ** k * mp.binomial(100, k) / (k + 1), [[0, 100]], lambda: 1 / mpf(101)),
        (
            lambda j, k: j * (-1) ** k * mp.binomial(99, k) / (k + 1),
            [[1, 4], [0, 99]],
            lambda: 1 / mpf(10),
        ),
        (lambda k: 1 / k, [[inf, 1]], lambda: 0),
        (lambda j, k: 2**-j / 3**k, [[0, inf], [0, inf]], lambda: 3),
        (lambda j, k: j / k**2, [[1, 3], [1, inf]], lambda: pi**2),
        (lambda j, k: (-1) ** (j + k) / (j + 1) / 2**k, [[0, inf], [0, inf]], lambda: log(4) / 3),
    ],
)
def test_nsum_over_any_range(f, intervals, truth):
    mp.dps = 20
    assert_right(nsum(f, *intervals, **OURS), truth)


def test_a_slow_double_sum():
    got = nsum(lambda j, k: 1 / (j + k) ** 3, [1, inf], [1, inf], **OURS)
    assert_right(got, lambda: zeta(2) - zeta(3))


@pytest.mark.parametrize(
    ("f", "interval", "truth"),
    [
        (lambda k: 4 * k**2 / (4 * k**2 - 1), [1, inf], lambda: pi / 2),
        (lambda k: 1 + (-1) ** k / k, [2, inf], lambda: 1),
        (lambda k: 1 - 2.25 / k**2, [1, inf], lambda: -2 / (3 * pi)),
        (lambda k: cos(100 / 2**k), [1, inf], lambda: sin(100) / 100),
        (lambda k: k, [1, 30], lambda: fac(30)),
        (lambda k: 1 - 25 / k**2, [1, inf], lambda: 0),
        (lambda k: exp(10**9 / k**2), [1, inf], lambda: exp(10**9 * zeta(2))),
        (lambda k: exp(2 ** -abs(k)), [-inf, inf], lambda: e**3),
    ],
)
def test_nprod(f, interval, truth):
    mp.dps = 30
    assert_right(nprod(f, interval, **OURS), truth)
    assert mp.dps == 30


@pytest.mark.parametrize(
    "f", [lambda k: 1 + 1 / k, lambda k: 2 ** ((-1) ** k), lambda k: 1 + 3.0 ** -int(k)]
)
def test_nprod_warns(f):
    mp.dps = 30
    with pytest.warns(ms.ConvergenceWarning):
        nprod(f, [1, inf], **OURS)


@pytest.mark.parametrize(
    ("f", "x", "options", "truth"),
    [
        (lambda n: (1 + 1 / n) ** n, inf, {}, lambda: e),
        (lambda n: harmonic(n) - log(n), inf, {}, lambda: euler),
        (lambda n: fac(n) / (n / e) ** n / sqrt(n), inf, {}, lambda: sqrt(2 * pi)),
        (lambda n: log(n) / n, inf, {}, lambda: 0),
        (lambda n: mp.tanh(n - 10**6), inf, {}, lambda: 1),
        (lambda n: (1 + 2**-n) ** 2**n, inf, {}, lambda: e),
        (lambda n: (1 + 2 ** -(n**2)) ** 2 ** (n**2), inf, {}, lambda: e),
        (lambda x: (1 + 1 / x) ** x, inf, {"exp": True}, lambda: e),
        (lambda x: sqrt(x * x + x) - x, inf, {"exp": True}, lambda: 0.5),
        (lambda x: (x * x - 9) / (x - 3), 3, {"exp": True}, lambda: 6),
        (lambda x: sin(x) / (x - pi), pi, {}, lambda: -1),
        (lambda x: (1 - x) * mp.tan(pi * x / 2), 1, {}, lambda: 2 / pi),
        (lambda x: sin(x) / x, inf, {}, lambda: 0),
        (mp.atan, -inf, {}, lambda: -pi / 2),
        (lambda x: (x - sin(x)) / x**3, 0, {}, lambda: mpf(1) / 6),
        (lambda x: (x - sin(x)) / x**3, 0, {"exp": True}, lambda: mpf(1) / 6),
        (lambda x: abs(x - 1) / log(x), 1, {"direction": -1}, lambda: -1),
    ],
)
def test_limit(f, x, options, truth):
    mp.dps = 30
    assert_right(limit(f, x, **options, **OURS), truth)


@pytest.mark.parametrize(
    ("f", "text"),
    [
        (lambda n: cos(n * pi / 2), "antilimit"),
        (lambda n: 2**n + 1, "antilimit"),
        (log, "diverges"),
        (lambda n: n, "diverges"),
        (lambda n: sin(2 * pi * log(n, 2)), "diverges"),
    ],
)
def test_limit_warns_where_there_is_none(f, text):
    with pytest.warns(ms.ConvergenceWarning, match=text):
        limit(f, inf, **OURS)


def test_fp_gets_floats_to_its_own_tolerance():
    for got, truth in [
        (fp.nsum(alternating, [0, fp.inf], **OURS), log(2)),
        (fp.nsum(lambda k: 1 / k**2, [1, fp.inf], **OURS), zeta(2)),
        (fp.nsum(lambda k: 1 / fp.fac(k), [0, fp.inf], **OURS), e),
        (fp.nsum(lambda k: (-1.25) ** k / k, [1, fp.inf], **OURS), -log(2.25)),
        (fp.nprod(lambda k: fp.cos(2**-k), [1, fp.inf], **OURS), sin(1)),
        (fp.limit(lambda x: fp.sin(x) / x, 0, **OURS), 1),
    ]:
        assert type(got) is float
        assert abs(got / truth - 1) < 2**-42


def test_fp_warns_when_rounding_costs_more_than_its_tolerance():
    with pytest.warns(ms.ConvergenceWarning, match="precision"):
        assert abs(fp.nsum(lambda k: (-9) ** k / k, [1, fp.inf], **OURS) + log(10)) < 1e-5


def test_a_term_from_another_context_is_flagged():
    clone = mp.clone()
    clone.dps = 40
    with pytest.warns(ms.ConvergenceWarning, match="trust 1[345] digits"):
        clone.nsum(lambda k: 1 / fac(k), [0, inf], **OURS)


def test_a_product_with_pairs_of_negative_factors_is_real():
    assert type(nprod(lambda k: 1 - 6.25 / k**2, [1, inf], **OURS)) is mpf


def test_a_far_failure_is_named():
    with pytest.warns(ms.ConvergenceWarning, match="raised KeyError"):
        nsum(lambda k: {True: 1 / (k * log(k) ** 2)}[k < 1000], [2, inf], **OURS)


def test_iv_is_refused():
    with pytest.raises(NotImplementedError, match="enclosure"):
        iv.nsum(lambda k: 1 / k**2, [1, iv.inf], **OURS)


def test_threads_with_their_own_contexts():
    results = {}

    def work(dps):
        ctx = mp.clone()
        ctx.dps = dps
        results[dps] = ctx.nsum(lambda k: ctx.log(k) / k**2, [1, ctx.inf], **OURS)

    threads = [threading.Thread(target=work, args=(dps,)) for dps in (20, 30, 40)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for dps in (20, 30, 40):
        mp.dps = dps
        assert_right(results[dps], lambda: -zeta(2, derivative=1))


def test_nested_sums():
    def inner(j):
        return nsum(lambda k: (-1) ** k / (k + 1) / 2**j, [0, inf], **OURS)

    assert_right(nsum(inner, [0, inf], **OURS), lambda: log(4))


def test_the_warning_says_what_to_trust_and_points_at_the_caller():
    mp.dps = 50
    with pytest.warns(ms.ConvergenceWarning, match=r"trust \d+ digits: maxterms.*Raise") as caught:
        nsum(term := Counted(alternating), [0, inf], maxterms=30, **OURS)
    assert caught[0].filename == __file__
    assert len(set(term.calls)) <= 30


def test_strict_raises():
    with pytest.raises(mp.NoConvergence, match="diverges"):
        nsum(lambda k: 1 / k, [1, inf], strict=True, **OURS)


def test_tol_is_absolute_and_saves_terms():
    mp.dps = 100
    loose, full = Counted(alternating), Counted(alternating)
    assert abs(nsum(loose, [0, inf], tol=1e-10, **OURS) - log(2)) < 1e-10
    nsum(full, [0, inf], **OURS)
    assert len(loose.calls) < len(full.calls) / 2


def test_workprec_is_the_least_precision_of_a_term():
    seen = []
    nsum(lambda k: seen.append(mp.prec) or alternating(k), [0, inf], workprec=700, **OURS)
    assert seen[0] == min(seen) == 700


def test_ignore():
    assert_right(nsum(lambda k: 1 / k**2, [-inf, inf], ignore=True, **OURS), lambda: pi**2 / 3)


def test_verbose(capsys):
    nsum(alternating, [0, inf], **OURS)
    assert capsys.readouterr().out == ""
    nsum(lambda k: 1 / k**2, [1, inf], verbose=True, **OURS)
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) > 2
    assert all("terms" in line and "digits" in line for line in lines)


def test_mpmath_takes_over_when_named_and_needed():
    mp.dps = 40
    got = nsum(lambda k: (-1) ** k * fac(k), [0, inf], method="multistep+sidi")
    assert_right(got, lambda: e * mp.e1(1))
    assert nsum(alternating, [0, inf], method="multistep+levin") == nsum(
        alternating, [0, inf], **OURS
    )
    with pytest.warns(ms.ConvergenceWarning, match="diverges"):
        nsum(lambda k: 1 / k, [1, inf], method="multistep+richardson")


@pytest.mark.skipif(
    not {"kwargs", "sum_method"} & set(inspect.signature(mp.hyper).parameters),
    reason="from mpmath 1.5 on, hyper takes no sum_method",
)
def test_hyper_reaches_us_although_it_mangles_the_name():
    got = mp.hyper([1, 1, 1], [2, 2], 0.96875, sum_method="multistep")
    assert_right(got, lambda: mp.polylog(2, 0.96875) / 0.96875, 14)


@pytest.mark.parametrize(
    "name",
    ["multistep(0)", "multistep(x)", "multistep(-1)", "multistep(1.5)", "multistep(", "multistep2",
     "Multistep", "multistep(999)", "multistep+levn", "multistep+multistep(2)"],
)  # fmt: skip
def test_malformed_names(name):
    with pytest.raises(ValueError, match=r"multistep\(2\)"):
        nsum(alternating, [0, inf], method=name)


@pytest.mark.parametrize("exception", [KeyboardInterrupt, ZeroDivisionError, KeyError])
@pytest.mark.parametrize("where", [3, 40])
@pytest.mark.parametrize("call", [nsum, nprod])
def test_exceptions_reach_the_caller_with_the_precision_restored(exception, where, call):
    raised = exception()

    def term(k):
        if k == where:
            raise raised
        return (call is nprod) + alternating(k)

    mp.prec = 77
    with pytest.raises(exception) as caught:
        call(term, [2, inf], **OURS)
    assert caught.value is raised
    assert mp.prec == 77


def test_other_methods_are_untouched():
    def run():
        return [nsum(alternating, [0, inf], method=m) for m in ("r+s", "levin", "d", "a")] + [
            limit(lambda n: (1 + 1 / n) ** n, inf),
            nprod(lambda k: 1 + 1 / k**2, [1, inf]),
        ]

    with_us = run()
    ms.unregister()
    try:
        ms.unregister()
        assert not hasattr(mp, "multistep")
        assert run() == with_us
    finally:
        ms.register()
    stub = CalculusMethods.nsum.__code__
    ms.register()
    assert CalculusMethods.nsum.__code__ is stub


def test_an_mpmath_that_cannot_be_joined_is_reported(monkeypatch):
    ms.unregister()
    try:
        with monkeypatch.context() as patch, pytest.raises(RuntimeError, match="limit of mpmath"):
            patch.setattr(CalculusMethods, "limit", functools.partial(print))
            ms.register()
        assert not hasattr(mp, "multistep")
    finally:
        ms.register()


def test_result_functions_never_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not ms.sum_series(lambda k: 1 / k, [1, inf]).converged


@pytest.mark.sweep
def test_mpmaths_own_tests_pass(tmp_path):
    folder = Path(mpmath.__file__).parent / "tests"
    files = [str(folder / f"test_{name}.py") for name in ("summation", "levin", "calculus")]
    # They count on a fixture that resets the precision, which is not installed with them.
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path / "precision_reset.py")
    plugins = ("-p", "mpmath_multistep", "-p", "precision_reset", "-p", "no:cacheprovider")
    command = [sys.executable, "-m", "pytest", "-q", *plugins]
    run = subprocess.run([*command, *files], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_sympy_and_matplotlib_are_not_imported():
    code = (
        "import sys; from mpmath import nsum, inf; import mpmath_multistep as ms;"
        "[getattr(ms, name) for name in ms.__all__];"
        "assert nsum(lambda k: 2**-k, [0, inf], method='multistep') == 2;"
        "ms.pade_approximant([1, 1, 1], 1, 1); ms.extrapolate(['1', 2, 2.5]);"
        "assert not {'sympy', 'matplotlib', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_limit_of_a_function_that_is_zero():
    assert mp.limit(mp.floor, 1, direction=-1, method="multistep") == 0


def test_limit_with_exp():
    mp.dps = 40
    stirling = mp.limit(
        lambda n: mp.fac(n) / mp.sqrt(n) / (n / mp.e) ** n, inf, exp=True, method="multistep"
    )
    assert_right(stirling, lambda: mp.sqrt(2 * mp.pi))
    with pytest.warns(ms.ConvergenceWarning, match="no limit"):
        mp.limit(lambda n: (-1) ** n, inf, exp=True, method="multistep")


def test_members_that_no_precision_can_resolve():
    mp.dps = 50
    result = ms.extrapolate(lambda k: mp.fac(n := 2**k + 1) / mp.sqrt(n) / (n / mp.e) ** n)
    assert_covers(result, lambda: mp.sqrt(2 * mp.pi))


def test_ignore_does_not_turn_an_overflow_into_the_end_of_a_series():
    with pytest.warns(ms.ConvergenceWarning):
        value = fp.nsum(lambda k: (-3) ** k / k, [1, inf], ignore=True, method="multistep")
    assert_right(value, lambda: -mp.log(4), 8)


def test_double_sums_with_slow_shells_are_taken_by_rows():
    options = {"method": "multistep", "ignore": True}
    square = mp.nsum(lambda j, k: (-1) ** (j + k) / (j * k), [1, inf], [1, inf], **options)
    assert_right(square, lambda: mp.log(2) ** 2)
    lattice = mp.nsum(
        lambda j, k: (-1) ** (j + k) / (j**2 + k**2), [-inf, inf], [-inf, inf], **options
    )
    assert_right(lattice, lambda: -mp.pi * mp.log(2))


@pytest.mark.parametrize("name", ["nsum", "nprod", "limit", "quadosc"])
def test_help_and_signature_stay_mpmaths_own(name):
    def looks():
        function = getattr(mp, name)
        return pydoc.render_doc(function), inspect.signature(function), inspect.getsource(function)

    joined = looks()
    ms.unregister()
    try:
        assert joined == looks()
        assert not vars(getattr(type(mp), name))
    finally:
        ms.register()


def test_arguments_may_be_given_by_name_or_position():
    assert limit(f=lambda x: abs(x) / x, x=0, direction=-1, **OURS) == -1
    assert limit(lambda x: abs(x) / x, 0, -1, True, **OURS) == -1
    assert nprod(f=lambda k: k, interval=[1, 4], nsum=True, **OURS) == 24
