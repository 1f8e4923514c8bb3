from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from operator import methodcaller

import mpmath
import pytest

import exactquad as eq

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        from distributed import Client, LocalCluster  # too slow to import for a quick run

        settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
        with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
            yield client.get_executor()
    elif request.param == "threads":
        with ThreadPoolExecutor(4) as pool:
            yield pool
    else:  # a spawned worker inherits no precision, so it has to travel with the work
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            yield pool


@pytest.mark.parametrize("f", ["1/(1 + x^2)", "exp(I x)", "x f(x)"])
def test_a_formula_gives_the_serial_result(executor, f):
    assert (
        eq.tableau_of(f, 0, 1, 24, digits=50, executor=executor).columns
        == eq.tableau_of(f, 0, 1, 24, digits=50).columns
    )
    assert eq.sample(f, 0, 1, 4, executor=executor) == eq.sample(f, 0, 1, 4)


def test_precision_travels_with_a_callable(executor):
    f, limits = methodcaller("sqrt"), (mpmath.mpf(1), mpmath.mpf(2))
    with mpmath.workdps(70):
        shared = eq.tableau_of(f, *limits, 720, executor=executor).value
        assert shared == eq.tableau_of(f, *limits, 720).value
        assert abs(shared - (4 * mpmath.sqrt(2) - 2) / 3) < 1e-62
    assert mpmath.mp.dps == 15


def test_mpmaths_constants_travel(executor):
    pi, f = mpmath.mp.pi, methodcaller("sqrt")
    for integrand in ("sin(x)", f):
        shared = eq.sample(integrand, 0, pi, 2, executor=executor)
        assert shared == eq.sample(integrand, 0, pi, 2)
    table = [{"f": "k sin(x)", "a": 0, "b": pi, "points": [mpmath.mp.e]}]
    (row,) = eq.integrate_table(table, values={"k": pi}, executor=executor)
    assert row.result.against("2 pi").digits >= 30


def test_a_workers_exception_arrives_with_its_point(executor):
    with pytest.raises(eq.InputError, match=r"x = 0 \(sample 2\): ZeroDivisionError") as caught:
        eq.tableau_of(methodcaller("__rtruediv__", 1), -1, 2, 6, executor=executor)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(eq.InputError, match="x = 1/2"):
        eq.tableau_of("1/(2x - 1)", 0, 1, 6, executor=executor)


def test_a_callable_that_cannot_travel_is_explained():
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        pytest.raises(eq.InputError, match="module level"),
    ):
        eq.tableau_of(lambda x: x, 0, 1, 2, executor=pool)
