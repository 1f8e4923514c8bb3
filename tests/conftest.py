import gc
import json
import os
from dataclasses import dataclass
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from exactquad.budget import Budget
from exactquad.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis would parse the whole package for constants to draw. That takes seconds, and lets any
# edit change the examples. There is no setting for it; if this name goes, only time is lost.
providers.is_local_module_file = lambda path: False

# Each process that imports NumPy would start threads that spin, and no test needs them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The libraries and the tests are millions of objects, which the collector need not visit often.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output with its line breaks undone."""
        return " ".join(self.out.split())


@pytest.fixture
def clock(monkeypatch):
    """Each evaluation takes a millisecond, so that a budget runs out alike on every machine."""
    now, spend = [0.0], Budget.spend

    def spending(self, *args):
        now[0] += 0.001
        spend(self, *args)

    fake = SimpleNamespace(monotonic=lambda: now[0], thread_time=lambda: now[0])
    monkeypatch.setattr("exactquad.budget.time", fake)
    monkeypatch.setattr(Budget, "spend", spending)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*args, program=main):
        with pytest.raises(SystemExit) as stop:
            program([str(arg) for arg in args])
        return Run(stop.value.code, *capsys.readouterr())

    return run
