"""A small fitted function of several inputs: a neural network with one hidden layer."""

from dataclasses import dataclass

import numpy as np

from engine.units import Floats


@dataclass(frozen=True, eq=False)
class Network:
    """Two tables of weights. The last row of each holds the constant terms."""

    hidden: Floats
    output: Floats

    @property
    def input_count(self) -> int:
        """Return how many inputs it takes."""
        return len(self.hidden) - 1

    def __call__(self, inputs: Floats) -> Floats:
        """Return a row of outputs for each row of inputs."""
        # Unlike a matrix product, `einsum` rounds a row alike however many rows there are, and starts no threads.
        units = np.tanh(np.einsum("ni,iu->nu", inputs, self.hidden[:-1]) + self.hidden[-1])
        return np.einsum("nu,uo->no", units, self.output[:-1]) + self.output[-1]
