"""Loss models by name, and fading."""

import math

import pandas as pd
import pytest

from pycontroller import InputError, Scenario, Transmission, simulate
from pycontroller.controllers import Fast
from support.rows import assert_balanced, chain, flow, repeatable, row, scheduled
from support.traces import save

SNR_WITHOUT_LOSS_DB = -4 + 121.45


@pytest.mark.parametrize(
    ("model", "heights", "loss_db"),
    [
        ("LogDistance(Exponent=2.5, ReferenceLoss=40)", (1.5, 1.5), 40 + 25 * math.log10(300)),
        (
            "ns3::FriisPropagationLossModel",
            (1.5, 1.5),
            20 * math.log10(4 * math.pi * 300 / 0.15533),
        ),
        ("friis(Frequency=5.9e9)", (1.5, 1.5), 20 * math.log10(4 * math.pi * 300 / 0.050812)),
        ("TwoRayGround", (1, 2), 40 * math.log10(300) - 20 * math.log10(1 * 2)),
        ("Range(MaxRange=301) + Random(Variable=Constant(Constant=90))", (1.5, 1.5), 90),
    ],
)
def test_a_named_model_gives_its_textbook_loss(model, heights, loss_db):
    ues = [(0, 0, heights[0]), (300, 0, heights[1])]
    scenario = Scenario(ues=ues, flows=[flow(0, [1], duration=0.1)], loss_model=model)
    (hop,) = simulate(scenario, Fast()).flow_records[0].hops
    assert hop.mean_sinr_db == pytest.approx(SNR_WITHOUT_LOSS_DB - loss_db, abs=0.01)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("Fris", "no PropagationLossModel called 'Fris'; it has .*Friis"),
        ("ns3::Node", "no PropagationLossModel called 'Node'"),
        ("Nakagami(m=1)", "no attribute 'm'; it has .*m0, m1, m2"),
        ("Nakagami(m0=1x)", "m0 of NakagamiPropagationLossModel takes double"),
        ("Nakagami(m0=nan)", "takes double"),
        ("Nakagami(m0=0, m1=0, m2=0)", "gives a gain of -inf dB"),
        ("OkumuraHata(Environment=Town)", r"takes Urban\|SubUrban\|OpenAreas, not 'Town'"),
        ("Friis(Frequency=5.9)", "Frequency is in Hz"),
        ("Jakes(NumberOfOscillators=-1)", "NumberOfOscillators of JakesProcess takes"),
        ("Random(Variable=Gauss)", "no RandomVariableStream called 'Gauss'"),
        ("ThreeGppUma(Frequency=2e8)", "Frequency should be between 0.5 and 100 GHz"),
        ("WinnerB1(EffectiveHeight=0)", "EffectiveHeight of WinnerB1LossModel takes"),
    ],
)
def test_a_wrong_name_or_value_is_refused_and_the_next_run_works(model, message):
    with pytest.raises(InputError, match=message):
        simulate(chain(1, loss_model=model + " + Friis" * ("Winner" not in model)), Fast())
    assert simulate(chain(1, flows=[flow(0, [1], duration=0.1)]), Fast()).copies_delivered == 5


@pytest.mark.parametrize("fading", ["rayleigh", "Jakes(DopplerFrequencyHz=50)"])
def test_fading_reaches_the_packets_of_still_ues_and_ends_no_tree(tmp_path, fading):
    # At 380 m the mean SNR is 12.0 dB: under Rayleigh fading, 47% of readings show no link.
    scenario = Scenario(ues=row(2, 380), flows=[flow(0, [1], duration=3)], fading=fading)
    kept, snr = 0, []
    for seed in range(10):
        folder = tmp_path / str(seed)
        result = simulate(scenario.replace(seed=seed), Fast(), traces=["blocks"], trace_dir=folder)
        assert_balanced(result)
        kept += result.flow_records[0].kept
        snr += list(
            10 ** (pd.read_csv(folder / "blocks.csv").query("transmission == 0").sinr_db / 10)
        )
    assert kept >= 9
    # The power is exponential: it keeps its mean, and is under half that with 1 - exp(-1/2).
    mean = 10**1.201
    assert pd.Series(snr).mean() == pytest.approx(mean, rel=0.1)
    assert (pd.Series(snr) < mean / 2).mean() == pytest.approx(0.393, abs=0.04)


def test_two_ues_in_one_spot_have_no_gain():
    result = simulate(chain(1, ues=[(5, 5), (5, 5)], loss_model="OkumuraHata"), Fast())
    assert result.flow_records[0].hops[0].mean_sinr_db == pytest.approx(SNR_WITHOUT_LOSS_DB)


def test_still_ues_report_again_under_fading():
    raw = chain(1, fading="rayleigh", report_filter=0, report_hysteresis_db=0)
    gains = set()
    simulate(raw, Fast(), on_frame=lambda frame, _: gains.add(frame.gain_db[0, 1]))
    assert len(gains) > 2


def test_the_filter_does_not_hide_a_link_that_really_breaks(tmp_path):
    trace = save(tmp_path, mobility_trace='$ns_ at 1 "$node_(1) set X_ 600"')
    scenario = chain(1, flows=[flow(0, [1], duration=5)], fading="rayleigh", **trace)
    (record,) = simulate(scenario, Fast()).flow_records
    # From 16.1 to 4.1 dB, with a quarter of the rest in each report: under 10 dB by the third.
    assert (record.reason, record.states[-1][1]) == ("released", pytest.approx(1.7, abs=0.25))


@pytest.mark.parametrize("model", ["ThreeGppV2vHighway", "ThreeGppUmiStreetCanyon + Jakes"])
def test_a_random_channel_repeats_for_a_seed(model):
    scenario = Scenario(density=60, cell_radius_m=250, duration=0.5, loss_model=model)
    first, second = (simulate(scenario, Fast()) for _ in range(2))
    assert first.copies_delivered > 0
    assert repeatable(first) == repeatable(second)


def receptions_with_and_without_the_filter(plain, controller, folder):
    # A second model, which changes no gain, makes the channel hand every signal to everyone.
    for n, scenario in enumerate((plain, plain.replace(fading="Range(MaxRange=100000)"))):
        simulate(scenario, controller, traces=["blocks"], trace_dir=folder / str(n))
    return [(folder / n / "blocks.csv").read_text().splitlines() for n in "01"]


@pytest.mark.filterwarnings("ignore:fading = ")
def test_keeping_signals_from_those_they_cannot_affect_changes_no_reception(tmp_path):
    # With a low threshold, interference makes blocks need several of their transmissions.
    plain = Scenario.load("crowd", cell_radius_m=70, duration=0.4, sinr_db=-1)
    plain = plain.replace(mean_flow_duration_s=0.3)
    filtered, full = receptions_with_and_without_the_filter(plain, Fast(), tmp_path)
    assert filtered == full
    assert sum("interference" in each for each in full) > 50


@pytest.mark.filterwarnings("ignore:fading = ")
def test_nor_does_it_hide_a_collision_of_scis(tmp_path):
    # 16 links share the 8 PSCCH resources of 2 RBs, and each child is far from its own parent.
    sent = [Transmission(n, n, [16 + n], [n % 8], n // 8, 1) for n in range(16)]
    flows = [flow(n, [16 + n], kbps=1, duration=0.3) for n in range(16)]
    plain = Scenario(ues=row(32, 10), flows=flows, sidelink_rbs=2, enforce_sinr=False)
    filtered, full = receptions_with_and_without_the_filter(plain, scheduled(sent), tmp_path)
    assert filtered == full
    assert any("pscch" in each and "interference" in each for each in full)
