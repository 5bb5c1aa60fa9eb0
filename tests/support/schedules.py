"""Random schedules, and the radio's rules spelled out slot by slot and RB by RB."""

import math
import random

from pycontroller import Schedule, Transmission
from pycontroller.problem.mcs import block_bytes, decoding_sinr_db


def random_slots(rng):
    first, second = rng.choice(
        [(1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (4, 0), (2, 4), (0, 8)]
    )
    return rng.sample(range(8), first) + rng.sample(range(8, 16), second)


def breaks_the_radios_rules(frame, sent):
    """By brute force, for transmissions that are well-formed and make trees."""
    radio = frame.radio

    def snr(sender, child):
        return 10 ** (
            (frame.gain_db[sender, child] + radio.tx_dbm_per_rb - radio.noise_dbm_per_rb) / 10
        )

    for each in sent:
        packets = frame.flow(each.flow).kbps * 80 / 8 / 250
        if len(each.slots) * (block_bytes(each.mcs, each.count) - 8) < packets * 284.5:
            return True
        least_db = radio.sinr_db + decoding_sinr_db(each.mcs) - decoding_sinr_db(radio.mcs)
        for slot in each.slots:
            others = [other for other in sent if other is not each and slot in other.slots]
            if any(other.sender in (each.sender, *each.children) for other in others):
                return True
            for rb in range(each.start, each.start + each.count):
                loud = [o.sender for o in others if o.start <= rb < o.start + o.count]
                for child in each.children:
                    sinr = snr(each.sender, child) / (1 + sum(snr(ue, child) for ue in loud))
                    if snr(each.sender, child) < 1 or 10 * math.log10(sinr) < least_db:
                        return True
    return False


class RandomScheduler:
    """Valid schedules of every shape. Now and then it draws a flow's transmissions anew."""

    def __init__(self, seed, redraw=0.04):
        self.rng, self.redraw = random.Random(seed), redraw

    def __call__(self, frame):
        sent = list(frame.schedule.transmissions)
        for flow in frame.flows:
            others = [each for each in sent if each.flow != flow.id]
            if self.rng.random() < (self.redraw if len(others) < len(sent) else 0.3):
                if frame.has_cell and self.rng.random() < 0.2:
                    sent = others
                elif drawn := self.draw(frame, flow, others):
                    sent = others + drawn
        return Schedule(sent)

    def draw(self, frame, flow, others):
        rng, own = self.rng, []
        reached = [flow.source]
        if frame.has_cell:
            reached += rng.sample(sorted(set(frame.graph) - {flow.source}), rng.randint(0, 2))
        for _ in range(40):
            if set(flow.destinations) <= set(reached):
                return own
            sender = rng.choice(reached[-4:])
            near = [ue for ue in frame.graph[sender] if ue not in reached]
            children = [
                ue for ue in near if rng.random() < (0.8 if ue in flow.destinations else 0.3)
            ]
            slots, mcs = random_slots(rng), rng.choice([5, 12, 20, 20, 24, 28])
            if children and (count := frame.rbs_for(flow, slots, mcs)):
                start = rng.randint(0, frame.radio.rbs - count)
                new = Transmission(flow.id, sender, children, slots, start, count, mcs)
                if frame.fits(new, others + own):
                    own.append(new)
                    reached += children
        return own if frame.has_cell else None
