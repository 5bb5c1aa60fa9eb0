// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-experiment.h"

#include "d2d-cell.h"
#include "d2d-flow-log.h"
#include "d2d-meters.h"
#include "d2d-sidelink-probe.h"
#include "d2d-stock-defaults.h"
#include "d2d-traffic.h"

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/d2d-lte-user-plane.h"
#include "ns3/d2d-require.h"
#include "ns3/d2d-winner-loss-model.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/node-list.h"
#include "ns3/uinteger.h"

#include <utility>

namespace ns3::d2d
{

namespace
{

/// Several times what 320 UEs need to attach.
constexpr double ATTACH_PATIENCE_S = 3;
/// How long signalling may stall before the run gives up.
constexpr double PATIENCE_S = 30;
/// A cell that has delivered nothing for this long has lost what it still owes.
constexpr double CELL_SILENCE_S = 1;

/// Where a UE is to be at some time.
struct Waypoint
{
    double timeS;    //!< from the start of traffic
    Vector position; //!< in metres
};

/// @return @p ms as an attribute
TimeValue
Ms(double ms)
{
    return TimeValue(NanoSeconds(std::llround(ms * 1e6)));
}

/// Stand at @p path[n] now, and head for the next waypoint, if there is one.
void
Walk(Ptr<ConstantVelocityMobilityModel> mobility, const std::vector<Waypoint>* path, std::size_t n)
{
    const Waypoint& here = (*path)[n];
    mobility->SetPosition(here.position);
    mobility->SetVelocity({0, 0, 0});
    if (n + 1 < path->size())
    {
        const Waypoint& next = (*path)[n + 1];
        const Vector leg = next.position - here.position;
        const Time time = Seconds(next.timeS) - Seconds(here.timeS);
        if (time.IsStrictlyPositive())
        {
            mobility->SetVelocity({leg.x / time.GetSeconds(), leg.y / time.GetSeconds(), 0});
        }
        Simulator::Schedule(time, &Walk, mobility, path, n + 1);
    }
}

} // namespace

/// The parts of an Experiment, in the order in which they come to be.
struct Experiment::State
{
    /// Create the UEs, the cell and the sidelink.
    void Build();
    /// Pass the settings on to the sidelink's helper.
    void ConfigureSidelink();
    /// Make what carries flows where there is no sidelink.
    void BuildUserPlane();
    /// @return whether a flow has packets to send, or is in the hands of the eNB
    bool IsOpen();

    Settings settings;                        //!< as given
    std::vector<std::vector<Waypoint>> paths; //!< by UE; each starts at time zero
    std::vector<FlowSpec> flows;              //!< by ID
    std::optional<StockDefaults> defaults;    //!< for as long as the run lasts
    bool built{false};                        //!< whether Build has run
    NodeContainer ues;                        //!< by number
    std::optional<D2dHelper> sidelink;        //!< unless all flows go through the cell
    std::optional<Cell> cell;                 //!< if it carries flows or signalling
    Ptr<UserPlane> userPlane;                 //!< unless flows without a tree are only counted
    Meters meters;                            //!< what the run spends
    std::optional<Time> attached;             //!< when the last UE was seen to be
    Time origin;                              //!< the start of traffic
    Time deadline;                            //!< by which every flow must have ended
    std::optional<Ledger> ledger;             //!< the packets
    std::optional<FlowLog> log;               //!< the flows at the eNB
    std::optional<SidelinkProbe> probe;       //!< the packets on the sidelink
    std::optional<Traffic> traffic;           //!< the applications
    std::optional<Frame> frame;               //!< waits for its decision
    std::optional<bool> wasOpen;              //!< IsOpen as the frame that is under way began
};

void
Experiment::State::ConfigureSidelink()
{
    const Settings& s = settings;
    const bool moving =
        std::any_of(paths.begin(), paths.end(), [](const auto& path) { return path.size() > 1; });
    D2dHelper& helper = sidelink.emplace();
    helper.SetPropagationLossModel(
        CreateObjectWithAttributes<WinnerB1LossModel>("EffectiveHeight",
                                                      DoubleValue(s.antennaHeightM),
                                                      "ShadowingSigma",
                                                      DoubleValue(s.shadowingDb)));
    helper.SetPhyAttribute("TxPower", DoubleValue(s.txDbmPerRb));
    helper.SetPhyAttribute("MaxPower", DoubleValue(s.ueTxDbm));
    helper.SetPhyAttribute("PucchBlocks", BooleanValue(s.pucchBlocks));
    helper.SetPhyAttribute("NoisePower", DoubleValue(s.noiseDbmPerRb));
    helper.SetPhyAttribute("Doze", BooleanValue(true));
    helper.SetMacAttribute("BufferSize", UintegerValue(s.rlcBufferBytes));
    helper.SetEnbAttribute("Period", Ms(s.periodMs));
    helper.SetEnbAttribute("PoolRbs", UintegerValue(s.sidelinkRbs));
    helper.SetEnbAttribute("Mcs", UintegerValue(s.mcs));
    helper.SetEnbAttribute("TrpIndex", UintegerValue(s.trpIndex));
    helper.SetEnbAttribute("LegalWidthsOnly", BooleanValue(s.legalWidths));
    helper.SetEnbAttribute("LinkSnr", DoubleValue(s.linkSnrDb));
    helper.SetEnbAttribute("ReportStep", DoubleValue(s.reportStepDb));
    helper.SetEnbAttribute("ReportFloor", DoubleValue(s.reportFloorDb));
    // UEs that stand still would find nothing new to report.
    helper.SetEnbAttribute("ReportPeriod", Ms(moving ? s.reportPeriodMs : 0));
    helper.SetEnbAttribute("DecisionLead", Ms(s.decisionLeadMs));
    helper.SetEnbAttribute("WaitLimit", Ms(s.waitLimitMs));
    helper.SetEnbAttribute("DrainLimit", Ms(s.drainLimitMs));
}

void
Experiment::State::Build()
{
    built = true;
    ues.Create(paths.size());
    for (uint32_t ue = 0; ue < ues.GetN(); ++ue)
    {
        Ptr<MobilityModel> mobility = CreateObject<ConstantPositionMobilityModel>();
        if (paths[ue].size() > 1)
        {
            mobility = CreateObject<ConstantVelocityMobilityModel>();
        }
        mobility->SetPosition(paths[ue].front().position);
        ues.Get(ue)->AggregateObject(mobility);
    }
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.Install(ues);

    const bool signalOverLte = settings.controlPlane == "lte";
    if (settings.mode != "lte")
    {
        ConfigureSidelink();
    }
    if (settings.cell == "lte" && (settings.mode != "d2d" || signalOverLte))
    {
        cell.emplace(ues, settings, sidelink && !settings.overlap ? &*sidelink : nullptr);
    }
    if (!sidelink)
    {
        BuildUserPlane();
        return;
    }
    if (settings.mode == "hybrid")
    {
        cell ? sidelink->CarryOverLte(cell->GetEpc())
             : sidelink->CarryOverIdealCell(Ms(settings.cellDelayMs).Get());
        userPlane = sidelink->GetUserPlane();
    }
    if (signalOverLte)
    {
        sidelink->SignalOverLte(cell->GetEpc());
    }
    cell ? sidelink->InstallInCell(cell->GetLte(), cell->GetDevices()) : sidelink->Install(ues);
    sidelink->AssignStreams(0);
    meters.WatchSignalling(*sidelink, ues.GetN());
    if (!settings.pcapPath.empty())
    {
        sidelink->EnablePcap(settings.pcapPath);
    }
}

void
Experiment::State::BuildUserPlane()
{
    if (cell)
    {
        const auto lte = CreateObject<LteUserPlane>();
        lte->Connect(cell->GetEpc(), cell->GetDevices());
        userPlane = lte;
    }
    else
    {
        userPlane = CreateObjectWithAttributes<IdealUserPlane>("Delay", Ms(settings.cellDelayMs));
    }
}

bool
Experiment::State::IsOpen()
{
    return traffic->FindUnfinished() || (sidelink && sidelink->GetEnb()->GetOpenFlows() > 0);
}

bool
Experiment::IsSimulatorFree()
{
    return NodeList::GetNNodes() == 0;
}

Experiment::Experiment(const Settings& settings)
    : m_state(std::make_unique<State>())
{
    NS_ASSERT(IsSimulatorFree());
    m_state->settings = settings;
    Simulator::Destroy(); // an earlier script may have left the clock running
    m_state->defaults.emplace(settings.seed);
}

Experiment::~Experiment()
{
    Simulator::Destroy();
}

void
Experiment::AddUe(double x, double y)
{
    // A nanometre apart, since ns-3.44's LTE channel applies no loss between equal positions.
    const double z = 1.5 + 1e-9 * m_state->paths.size();
    m_state->paths.push_back({{0, {x, y, z}}});
}

void
Experiment::AddWaypoint(uint32_t ue, double timeS, double x, double y)
{
    auto& path = m_state->paths.at(ue);
    Require(timeS >= path.back().timeS, "the waypoints of UE ", ue, " go back in time");
    path.push_back({timeS, {x, y, path.front().position.z}});
}

void
Experiment::AddFlow(double startS,
                    double durationS,
                    uint32_t source,
                    const std::vector<uint32_t>& destinations,
                    double bitsPerSecond)
{
    m_state->flows.push_back({startS, durationS, source, destinations, bitsPerSecond});
}

bool
Experiment::WarmUp()
{
    State& s = *m_state;
    if (!s.built)
    {
        s.Build();
    }
    if (!s.cell)
    {
        return true;
    }
    Simulator::Stop(MilliSeconds(s.settings.periodMs));
    Simulator::Run();
    if (const auto ue = s.cell->FindDetached())
    {
        Require(Now().GetSeconds() < ATTACH_PATIENCE_S, "UE ", *ue, " does not attach to the cell");
        return false;
    }
    s.attached = s.attached.value_or(Now());
    const bool reported = !s.sidelink || s.sidelink->GetEnb()->HasAllReports();
    Require(reported || Now() < *s.attached + Seconds(2 * ATTACH_PATIENCE_S),
            "a UE's reports do not reach the eNB: move it closer or raise the powers");
    return reported && Now() >= *s.attached + s.cell->GetSoundingTime() && GetFirstFrame() % 2 == 0;
}

int64_t
Experiment::GetFirstFrame() const
{
    return (m_state->traffic ? m_state->origin : Now()).GetMilliSeconds() /
           m_state->settings.periodMs;
}

void
Experiment::Start()
{
    State& s = *m_state;
    s.origin = Now();
    double endS = 0;
    for (const FlowSpec& flow : s.flows)
    {
        endS = std::max(endS, flow.startS + flow.durationS);
    }
    const double limitsS = (s.settings.waitLimitMs + s.settings.drainLimitMs) / 1000;
    s.deadline = s.origin + Seconds(endS + limitsS + PATIENCE_S);

    for (uint32_t ue = 0; ue < s.ues.GetN(); ++ue)
    {
        if (const auto mobility = s.ues.Get(ue)->GetObject<ConstantVelocityMobilityModel>())
        {
            Walk(mobility, &s.paths[ue], 0);
        }
    }
    if (s.cell)
    {
        s.meters.WatchChannel(s.cell->GetLte()->GetUplinkSpectrumChannel(), false);
        s.meters.WatchChannel(s.cell->GetLte()->GetDownlinkSpectrumChannel(), true);
    }
    else if (s.sidelink && s.ues.GetN() > 0)
    {
        s.meters.WatchChannel(s.sidelink->GetDevice(0)->GetPhy()->GetChannel(), false);
    }
    s.ledger.emplace(s.flows, s.settings);
    if (s.userPlane)
    {
        s.ledger->Watch(s.userPlane);
    }
    if (s.userPlane && !s.cell)
    {
        s.meters.WatchIdealCell(s.userPlane);
    }
    if (s.sidelink)
    {
        s.sidelink->GetEnb()->SetFrameCallback([&s](const Frame& frame) {
            s.frame = frame;
            Simulator::Stop();
        });
        s.log.emplace(s.sidelink->GetEnb(), s.flows.size(), *s.ledger);
        s.probe.emplace(*s.sidelink, s.ues.GetN(), *s.ledger, s.settings);
    }
    s.traffic.emplace(s.flows,
                      s.settings.packetBytes,
                      s.ues,
                      s.sidelink ? &*s.sidelink : nullptr,
                      s.userPlane,
                      *s.ledger);
}

bool
Experiment::Step()
{
    State& s = *m_state;
    if (!s.wasOpen.has_value())
    {
        s.wasOpen = s.IsOpen();
        Require(!*s.wasOpen || Now() < s.deadline,
                "a flow never ended, because a UE has lost its signalling link to the cell: keep "
                "the UEs within coverage, or use the ideal control plane");
        Simulator::Stop(MilliSeconds(s.settings.periodMs));
    }
    Simulator::Run();
    // One frame more than the flows need, for the last blocks and grants to be accounted for.
    return !s.frame && !*std::exchange(s.wasOpen, std::nullopt) && !s.IsOpen() &&
           !s.ledger->IsCellBusy(Seconds(CELL_SILENCE_S));
}

const Frame*
Experiment::GetFrame() const
{
    return m_state->frame ? &*m_state->frame : nullptr;
}

void
Experiment::Apply(const Schedule& schedule)
{
    State& s = *m_state;
    s.sidelink->GetEnb()->Apply(s.frame.value(), schedule);
    s.log->Note(*s.frame, schedule);
    s.frame.reset();
}

double
Experiment::GetElapsedS() const
{
    return (Now() - m_state->origin).GetMilliSeconds() / 1000.0;
}

std::string
Experiment::Finish()
{
    State& s = *m_state;
    s.ledger->Close();
    if (s.probe)
    {
        s.probe->Close();
    }
    return Json::Object({{"meters", s.meters.Report()},
                         {"max_concurrent", s.log ? s.log->GetMaxConcurrent() : 0},
                         {"copies_in_window", s.ledger->GetCopiesInWindow()},
                         {"copy_delay_p95_ms", s.ledger->GetDelayQuantileMs(0.95)}})
        .GetText();
}

std::string
Experiment::Report(uint32_t flow) const
{
    const State& s = *m_state;
    return Json::Object({{"source", s.traffic->Report(flow)},
                         {"enb", s.log ? s.log->Report(flow) : Json()},
                         {"packets", s.ledger->Report(flow)}})
        .GetText();
}

} // namespace ns3::d2d
