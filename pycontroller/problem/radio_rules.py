"""What the radio asks of any decision. These raise InputError, which Frame turns into PlanError."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pycontroller.problem.capacity import carried_kbps
from pycontroller.problem.channel import least_ratio, to_db
from pycontroller.problem.errors import InputError
from pycontroller.problem.flows import Flow
from pycontroller.problem.frame_data import FrameData
from pycontroller.problem.mcs import MAX_MCS, SCI_SNR_DB
from pycontroller.problem.schedule import (
    SLOTS,
    Schedule,
    Transmission,
    read_slots,
    read_transmissions,
    slot_mask,
)
from pycontroller.problem.settings import Radio
from pycontroller.problem.sinr import mcs_of, weak_link
from pycontroller.problem.trees import check_band, check_forest
from pycontroller.problem.values import is_whole, items, whole

Transmissions = Sequence[Transmission]

_WAIVER = "enforce_sinr=false lets it through"


def check_schedule(frame: FrameData, schedule: Schedule, sinr: bool) -> Schedule:
    """The same schedule in plain integers, and with every MCS named."""
    sent = read_in_frame(frame, schedule.transmissions)
    by_flow = defaultdict(list)
    for each in sent:
        by_flow[each.flow].append(each)
        _check_grant(frame, each)
    for flow_id, own in by_flow.items():
        fed = check_forest(frame.flow(flow_id), own, len(frame.gain_db))
        if fed and not frame.has_cell:
            raise InputError(
                f"flow {flow_id}: UE {fed[0]} needs it but has no parent, and there is no cell to "
                "feed it; make it a child, or use mode hybrid"
            )
    to_cell = tuple(frame.flow(flow_id).id for flow_id in items(schedule.to_cell, "to_cell"))
    if both := by_flow.keys() & set(to_cell):
        raise InputError(f"flow {min(both)} is in to_cell, but it has transmissions")
    check_half_duplex(sent)
    if sinr:
        check_sinr(frame, sent, "frame.fits() tells what can be on the air together")
        _check_scis(frame, sent)
    named = (replace(each, mcs=frame.radio.mcs) if each.mcs is None else each for each in sent)
    return Schedule(tuple(named), to_cell)


def fits(frame: FrameData, given: Transmission, beside: Any) -> bool:
    others = read_transmissions(beside)
    (new,) = read_transmissions([given])
    _check_names(frame, new)
    mask, end = slot_mask(new), new.start + new.count
    at_once = [each for each in others if slot_mask(each) & mask]
    sharing = [each for each in at_once if each.start < end and new.start < each.start + each.count]
    read_in_frame(frame, sharing)
    try:
        _check_grant(frame, new)
        _check_scis(frame, [new])
        for each in at_once:
            check_half_duplex([each, new])
        own = [each for each in others if each.flow == new.flow]
        check_forest(frame.flow(new.flow), [*own, new], len(frame.gain_db))
    except InputError:
        return False
    # Only its own slots and RBs change, so the others are cut down to those.
    shared = [_cut_to(each, new) for each in sharing]
    return weak_link(frame.channel, frame.radio, [new, *shared]) is None


def _cut_to(each: Transmission, area: Transmission) -> Transmission:
    start = max(each.start, area.start)
    count = min(each.start + each.count, area.start + area.count) - start
    slots = tuple(slot for slot in each.slots if slot in area.slots)
    return Transmission(each.flow, each.sender, each.children, slots, start, count, each.mcs)


def narrowest_width(frame: FrameData, flow: Flow, slots: Any, mcs: Any) -> int | None:
    radio = frame.radio
    if is_whole(slots):
        slots = range(whole(slots, "the number of slots", 1, SLOTS))
    slots = read_slots(slots, f"flow {flow.id}")
    mcs = radio.mcs if mcs is None else whole(mcs, "mcs", 0, MAX_MCS)
    for width in range(1, radio.rbs + 1):
        if is_legal_width(radio, width) and _carries(radio, flow, slots, width, mcs):
            return width
    return None


def read_in_frame(frame: FrameData, given: Any) -> Transmissions:
    """Checks what it takes for the transmissions' SINRs to be defined."""
    sent = read_transmissions(given)
    for each in sent:
        _check_names(frame, each)
        check_band(each.flow, each.sender, each.start, each.count, frame.radio.rbs)
    return sent


def _check_names(frame: FrameData, each: Transmission) -> None:
    frame.flow(each.flow)
    ues = len(frame.gain_db)
    if (last := max(each.sender, *each.children)) >= ues:
        raise InputError(f"flow {each.flow}: there is no UE {last} among {ues} UEs")


def is_legal_width(radio: Radio, width: int) -> bool:
    return width > 0 and (radio.widths is None or width in radio.widths)


def _carries(radio: Radio, flow: Flow, slots: Sequence[int], width: int, mcs: int) -> bool:
    return carried_kbps(radio, slots, width, mcs, flow.packet_bytes) >= (flow.kbps or 0)


def check_width(radio: Radio, flow_id: int, ue: int, width: int) -> None:
    if not is_legal_width(radio, width):
        legal = ", ".join(map(str, radio.widths)) if radio.widths else "at least 1"
        raise InputError(
            f"flow {flow_id}: UE {ue} gets {width} RBs, which is not a legal width ({legal})"
        )


def _check_grant(frame: FrameData, each: Transmission) -> None:
    radio, flow, mcs = frame.radio, frame.flow(each.flow), mcs_of(frame.radio, each)
    check_band(flow.id, each.sender, each.start, each.count, radio.rbs)
    check_width(radio, flow.id, each.sender, each.count)
    if not _carries(radio, flow, each.slots, each.count, mcs):
        kbps = carried_kbps(radio, each.slots, each.count, mcs, flow.packet_bytes)
        raise InputError(
            f"flow {flow.id}: UE {each.sender}'s blocks carry {kbps:g} of its {flow.kbps:g} kbps; "
            "frame.rbs_for() gives the width that it needs"
        )


def check_half_duplex(sent: Transmissions) -> None:
    """A UE sends one block at a time, so at most 8 grants in a frame, and hears none meanwhile."""
    sending: defaultdict[int, int] = defaultdict(int)
    masks = list(map(slot_mask, sent))
    for each, mask in zip(sent, masks, strict=True):
        if twice := sending[each.sender] & mask:
            raise InputError(
                f"flow {each.flow}: UE {each.sender} sends twice in slot {twice.bit_length() - 1}"
            )
        sending[each.sender] |= mask
    for each, mask in zip(sent, masks, strict=True):
        for child in each.children:
            if deaf := sending.get(child, 0) & mask:
                raise InputError(
                    f"flow {each.flow}: UE {child} sends in slot {deaf.bit_length() - 1}, so it "
                    f"cannot hear UE {each.sender} then (half duplex)"
                )


def check_sinr(frame: FrameData, sent: Transmissions, fix: str) -> None:
    if weak := weak_link(frame.channel, frame.radio, sent):
        each, child, sinr, slot, rb = weak
        mcs = mcs_of(frame.radio, each)
        raise InputError(
            f"flow {each.flow}: UE {child} hears UE {each.sender} at an SINR of "
            f"{to_db(sinr):.2f} dB, under the threshold of {frame.radio.least_sinr_db(mcs):g} dB "
            f"at MCS {mcs}, in slot {slot} on RB {rb}; {fix} ({_WAIVER})"
        )


def least_sci_snr_db(radio: Radio) -> float:
    return min(SCI_SNR_DB, radio.sinr_db)


def _check_scis(frame: FrameData, sent: Transmissions) -> None:
    """A low MCS decodes where the SCI that announces it would not."""
    least_db = least_sci_snr_db(frame.radio)
    for each in sent:
        for child in each.children:
            if (snr := frame.channel.heard[child][each.sender]) < least_ratio(least_db):
                raise InputError(
                    f"flow {each.flow}: UE {child} hears UE {each.sender} at an SNR of "
                    f"{to_db(snr):.2f} dB, under the {least_db:g} dB that its SCI needs ({_WAIVER})"
                )
