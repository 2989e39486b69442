"""The simplest streaming loop, to measure what memory can deliver."""

from kazashio.kernels.jit import TWO, Array, kernel


@kernel
def triad(first: Array, second: Array, result: Array) -> None:
    for n in range(len(result)):
        result[n] = first[n] + TWO * second[n]
