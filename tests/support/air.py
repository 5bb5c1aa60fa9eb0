"""Random cells for the kernel's tests, and the rules of the air in plain Python."""

from itertools import product

import numpy as np

from pycontroller import kernel

RBS = 6
MASKS = (0x0001, 0x0003, 0x0F00, 0x00F0, 0x00FF, 0x1100)


class Cell:
    """UEs in a square, with fourth-power loss. Links reach a length of 1, at an SNR of 10 dB."""

    def __init__(self, seed, ues=24, side=3.0):
        self.rng = rng = np.random.default_rng(seed)
        places = side * (rng.random(ues) + 1j * rng.random(ues))
        self.power = 10 / np.maximum(abs(places[:, None] - places), 0.2) ** 4
        self.power *= rng.uniform(0.8, 1.25, (ues, ues))
        np.fill_diagonal(self.power, 0)
        self.linked = (self.power >= 10) & (self.power.T >= 10)
        self.channel = kernel.Channel(self.power, self.linked)
        self.ues = ues

    def shapes(self):
        masks = self.rng.choice(MASKS, 3, replace=False).tolist()
        return [
            kernel.Shape(mask, int(self.rng.integers(1, 4)), self.rng.choice([0.5, 4, 8]))
            for mask in masks
        ]

    def group(self, most):
        source, *others = self.rng.permutation(self.ues).tolist()
        return source, others[: self.rng.integers(1, most + 1)]

    def fits(self, transmissions, margin=1.0, slots=16):
        """Half duplex, one block on an RB, links and SINR, slot by slot."""
        for slot in range(slots):
            now = [t for t in transmissions if t.shape.slots >> slot & 1]
            senders = [t.sender for t in now]
            heard = [(ue, rb) for t in now for ue, rb in product(t.children, rbs_of(t))]
            if len(set(senders)) < len(senders) or len(set(heard)) < len(heard):
                return False
            for own in now:
                for child in own.children:
                    if child in senders or not self.linked[own.sender, child]:
                        return False
                    for rb in rbs_of(own):
                        others = [t.sender for t in now if t is not own and rb in rbs_of(t)]
                        sinr = self.power[child, own.sender] / (1 + self.power[child, others].sum())
                        if rb >= RBS or sinr < margin * own.shape.least_sinr:
                            return False
        return True


def rbs_of(transmission):
    return range(transmission.start, transmission.start + transmission.shape.width)


def height(tree, source, destinations):
    """Asserts that it is a tree from the source, whose leaves are destinations."""
    depths = {source: 0}
    for each in tree:
        assert each.children
        assert not depths.keys() & each.children
        depths |= dict.fromkeys(each.children, depths[each.sender] + 1)
    senders = [each.sender for each in tree]
    assert len(set(senders)) == len(senders)
    assert depths.keys() == {*senders, *destinations}
    return max(depths.values())


def flat_prices(ues, sender=1.0, rbs=RBS):
    return kernel.Prices([sender] * ues, [[0.0] * rbs] * 16)


def channel_of(ues, links):
    """Links of 20 dB, and nothing else is heard."""
    power = np.zeros((ues, ues))
    for a, b in links:
        power[a, b] = power[b, a] = 100
    return kernel.Channel(power, power > 0)
