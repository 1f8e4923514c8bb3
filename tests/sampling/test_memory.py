"""Apart from the executors' tests, since tracemalloc counts their clusters' threads too."""

import tracemalloc

import exactquad as eq


def test_memory_does_not_grow_with_n(monkeypatch):
    monkeypatch.setattr("exactquad.sampling.chunks._LARGEST_CHUNK", 64)
    peaks = []
    for _ in range(2):  # once, an import or a growing table of the interpreter may count too
        tracemalloc.start()
        eq.tableau_of("abs(x)", -1, 1, 10007)  # a polynomial would take only a few samples
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert min(peaks) < 20 * 10007  # to keep a sample would take over 50 bytes
