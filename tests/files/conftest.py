import pytest


@pytest.fixture
def samples(cli, tmp_path):
    """Save the content, and run a command on it with --json."""

    def run(content, *options, command=("samples",)):
        path = tmp_path / "data"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli(*command, path, *options, "--json")

    return run


@pytest.fixture
def trapezoid(samples):
    """What the trapezoid rule gives: a value as text, or else the reason for the refusal."""

    def run(content, *options):
        found = samples(content, *options, "--rule", "trapezoid").json
        return found.get("value") or found["reason"]

    return run
