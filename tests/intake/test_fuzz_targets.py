import pytest

from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_reads_its_seeds(name):
    """The first is a good file, so that the fuzzer gets past the first refusal."""
    good, *others = TARGETS[name].seeds
    TARGETS[name].read(good)
    for seed in others:
        TARGETS[name].run(seed)
