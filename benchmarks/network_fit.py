"""Fit a small network to quantiles, by Adam (Kingma and Ba, 2015) on the pinball loss."""

import numpy as np

from engine.sky.network import Network
from engine.units import Floats

_BATCH = 768
_RATE = 0.01


def fit_network(
    inputs: Floats, targets: Floats, weights: Floats, shares: Floats | float, units: int, decay: float, rounds: int
) -> Network:
    """Return the network whose output `j` has the share `shares[j]` of column `j` of the targets below it.

    Rows count by their weights. `decay` pulls the network toward a constant, so that it does not learn the sites.
    """
    random = np.random.default_rng(0)
    centre, scale = inputs.mean(axis=0), inputs.std(axis=0) + 1e-9
    middle, spread = targets.mean(axis=0), targets.std(axis=0)
    scaled = np.column_stack([(inputs - centre) / scale, np.ones(len(inputs))])
    wanted = (targets - middle) / spread
    layers = [random.normal(0, 0.2, (scaled.shape[1], units)), np.zeros((units + 1, targets.shape[1]))]
    momenta = [np.zeros_like(layer) for layer in layers]
    squares = [np.zeros_like(layer) for layer in layers]
    batches = random.choice(len(inputs), (rounds, _BATCH), p=weights / weights.sum())
    for done, batch in enumerate(batches, 1):
        slopes = _slopes(layers, scaled[batch], wanted[batch], shares)
        rate = _RATE * (1 - done / rounds) * np.sqrt(1 - 0.99**done) / (1 - 0.9**done)
        for layer, slope, momentum, square in zip(layers, slopes, momenta, squares, strict=True):
            slope[:-1] += decay * layer[:-1]
            momentum += 0.1 * (slope - momentum)
            square += 0.01 * (slope**2 - square)
            layer -= rate * momentum / (np.sqrt(square) + 1e-8)
    # The scaling of inputs and targets goes into the weights.
    hidden, output = layers
    hidden[:-1] /= scale[:, None]
    hidden[-1] -= centre @ hidden[:-1]
    output *= spread
    output[-1] += middle
    return Network(hidden, output)


def _slopes(layers: list[Floats], inputs: Floats, targets: Floats, shares: Floats | float) -> list[Floats]:
    hidden, output = layers
    units = np.column_stack([np.tanh(inputs @ hidden), np.ones(len(inputs))])
    by_output = ((units @ output > targets) - shares) / targets.size
    by_unit = (by_output @ output[:-1].T) * (1 - units[:, :-1] ** 2)
    return [inputs.T @ by_unit, units.T @ by_output]
