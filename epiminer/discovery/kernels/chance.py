"""Random numbers that depend on a seed and a counter alone, and so not on any thread."""

from epiminer.runtime.kernels.jit import inner


@inner
def uniform(counter: int) -> float:
    """A number in [0, 1). Neighbouring counters give unrelated ones."""
    bits = counter * 0x2545F4914F6CDD1D
    bits = (bits ^ (bits >> 32 & 0xFFFFFFFF)) * 0x369DEA0F31A53F85
    bits = (bits ^ (bits >> 29 & 0x7FFFFFFFF)) * 0x5851F42D4C957F2D
    return (bits >> 11 & 0x1FFFFFFFFFFFFF) * 2.0**-53
