"""A Gaussian process over yes-or-no designs, with an effect for each decision and each pair."""

from __future__ import annotations

import numpy as np

from ...design.decisions import Designs
from ...support.arrays import Floats
from .quadratic import Quadratic

# The variance of a decision's interactions in all, as a share of its own effect's. Most pairs
# hardly interact, so this is spread over the other decisions rather than given to each.
_PAIR_SHARE = 0.3
# Likewise for what neither explains: higher interactions, and the equilibrium's own error.
_NOISE_SHARE = 1e-4


class InteractionModel:
    """Fitted to `values`, which are zero at the design `centre`.

    `effects` guesses what changing each decision alone does. Large effects are expected to
    interact more, and all of them to wear off together as more is changed. `common_error` is
    the variance of a factor by which all the guesses may be off.
    """

    def __init__(
        self,
        centre: Designs,
        effects: Floats,
        designs: Designs,
        values: Floats,
        *,
        common_error: float = 0.0,
        noise_share: float = _NOISE_SHARE,
    ) -> None:
        self.common_error = common_error
        self.centre = centre
        self.effects = effects
        self.sizes = np.abs(effects) + 0.1 * (np.abs(effects).mean() or 1)
        self.pair_variance = _PAIR_SHARE / len(centre)
        self.changed = self._changed(designs)
        covariance = self._covariance(self.changed, self.changed)
        noise = noise_share * (self.changed @ self.sizes**2) + 1e-9 * covariance.diagonal().max()
        self.precision = np.linalg.inv(covariance + np.diag(noise + 1e-300))
        self.weights = self.precision @ (values - self.changed @ effects)

    def mean(self) -> Quadratic:
        """The expected value of a design, but for a constant."""
        linear = self.effects + self.sizes**2 * (self.weights @ self.changed)
        linear += self.common_error * (self.weights @ self.changed @ self.effects) * self.effects
        together = self.changed.T @ (self.weights[:, None] * self.changed)
        pairs = self.pair_variance * np.outer(self.sizes, self.sizes) * together
        wear = self.weights @ self._overlap(self.changed)
        pairs += wear * np.outer(self.effects, self.effects) / self.sizes.sum()
        np.fill_diagonal(pairs, 0)
        # So far in terms of changes, which are `centre + sign * design`.
        sign = 1 - 2.0 * self.centre
        return Quadratic(sign * (linear + pairs @ self.centre), np.outer(sign, sign) * pairs)

    def standard_deviation(self, designs: Designs) -> Floats:
        """The standard deviation of each design's value."""
        changed = self._changed(designs)
        shared = self._covariance(changed, self.changed)
        singles = changed @ self.sizes**2
        pairs = 0.5 * ((changed @ self.sizes) ** 2 - singles)
        prior = singles + self.pair_variance * pairs + self._overlap(changed) ** 2
        prior += self.common_error * (changed @ self.effects) ** 2
        explained = ((shared @ self.precision) * shared).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(prior - explained, 0)))

    def _changed(self, designs: Designs) -> Floats:
        return np.asarray(designs != self.centre, dtype=np.float64)

    def _covariance(self, left: Floats, right: Floats) -> Floats:
        singles = (left * self.sizes**2) @ right.T
        pairs = 0.5 * (((left * self.sizes) @ right.T) ** 2 - singles)
        wear = np.outer(self._overlap(left), self._overlap(right))
        common = self.common_error * np.outer(left @ self.effects, right @ self.effects)
        return np.asarray(singles + self.pair_variance * pairs + wear + common)

    def _overlap(self, changed: Floats) -> Floats:
        """The sum of the products of effects over the changed pairs, on the scale of one effect."""
        products = 0.5 * ((changed @ self.effects) ** 2 - changed @ self.effects**2)
        return np.asarray(products / self.sizes.sum())


def logs(values: Floats, origin: float) -> Floats:
    """Effects add up better on a log scale. A design that strands demand counts as very bad."""
    found = np.log(np.maximum(values / origin, 1e-12))
    finite = np.isfinite(found)
    return np.where(finite, found, 2 * np.abs(found[finite]).max(initial=0.05))
