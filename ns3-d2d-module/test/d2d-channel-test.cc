// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-test-case.h"
#include "d2d-test-network.h"

#include "ns3/d2d-measurements.h"
#include "ns3/d2d-winner-loss-model.h"
#include "ns3/double.h"

namespace ns3::d2d::test
{

namespace
{

/// One neighbour, whose SNR the test sets.
struct Meter
{
    /// Filter with coefficient @p k.
    Meter(double k, double hysteresisDb)
        : measurements(1, [this](uint32_t) { return snrDb; }, k, hysteresisDb)
    {
    }

    /// Measure for a period with the samples @p samplesDb, of @p periodMs.
    void Period(const std::vector<double>& samplesDb, int periodMs = 200)
    {
        for (const double sampleDb : samplesDb)
        {
            snrDb = sampleDb;
            measurements.Sample();
        }
        measurements.Filter(MilliSeconds(periodMs));
        reportedDb = measurements.GetSnrDb(0);
    }

    double snrDb{0};           //!< now
    double reportedDb{0};      //!< after the last period
    Measurements measurements; //!< under test
};

D2D_TEST_CASE(LayerThree, "the filter follows TS 36.331, 5.5.3.2, at any rate")
{
    Meter meter(8, 0); // a = 1/4
    meter.Period({20});
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 20, 1e-9, "F0 = M1");
    meter.Period({4});
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 16, 1e-9, "3/4 of 20, and 1/4 of 4");
    meter.Period({0}, 400);
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 9, 1e-9, "(3/4)^2 of 16");
    Meter off(0, 0);
    off.Period({20});
    off.Period({4});
    NS_TEST_EXPECT_MSG_EQ_TOL(off.reportedDb, 4, 1e-9, "k = 0 filters nothing");
}

D2D_TEST_CASE(LayerOne, "a period's samples are averaged as powers")
{
    Meter meter(0, 0);
    meter.Period({0});
    meter.Period({20, -100});
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 16.9897, 1e-4, "half of 100");
}

D2D_TEST_CASE(Hysteresis, "a value is held until the filter has left it by the hysteresis")
{
    Meter meter(0, 2);
    meter.Period({10});
    meter.Period({8.1});
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 10, 1e-9, "within");
    meter.Period({7.9});
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 7.9, 1e-9, "beyond");
}

D2D_TEST_CASE(Silence, "a neighbour that falls silent is dropped at once, and starts afresh")
{
    Meter meter(19, 2);
    meter.Period({30});
    meter.Period({30, -HUGE_VAL});
    NS_TEST_EXPECT_MSG_EQ(meter.reportedDb, -HUGE_VAL, "dropped");
    meter.Period({5});
    NS_TEST_EXPECT_MSG_EQ_TOL(meter.reportedDb, 5, 1e-9, "nothing of the 30 is left");
}

D2D_TEST_CASE(HelperUnderFading, "a script's own fading is noticed, and breaks no link")
{
    // The mean SNR is 23 dB, so one reading in 20 is under the 10 dB that a link needs.
    Network network({0, 200});
    const auto loss = CreateObject<WinnerB1LossModel>();
    const auto rayleigh = CreateObject<NakagamiPropagationLossModel>();
    for (const char* m : {"m0", "m1", "m2"})
    {
        rayleigh->SetAttribute(m, DoubleValue(1));
    }
    loss->SetNext(rayleigh);
    network.helper.SetPropagationLossModel(loss);
    network.helper.Install(network.ues);
    double leastDb = HUGE_VAL;
    network.controller.onFrame = [&leastDb](const Frame& frame) {
        const double gainDb = std::min(frame.gainDb[1], frame.gainDb[2]);
        leastDb = std::min(leastDb, gainDb + frame.txDbmPerRb - frame.noiseDbmPerRb);
    };
    network.Run(30000);
    NS_TEST_EXPECT_MSG_EQ_TOL(leastDb, 22.5, 2, "the worst of 150 reports each way");
}

Suite<LayerThree, LayerOne, Hysteresis, Silence, HelperUnderFading> g_suite(
    "d2d-channel"); //!< the suite

} // namespace

} // namespace ns3::d2d::test
