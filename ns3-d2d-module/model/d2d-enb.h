// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_ENB_H
#define D2D_ENB_H

#include "d2d-control-plane.h"
#include "d2d-controller.h"
#include "d2d-topology.h"
#include "d2d-tree.h"

#include "ns3/object.h"
#include "ns3/traced-callback.h"

#include <map>

namespace ns3::d2d
{

/// The states of a flow at the eNB (Alwan et al., Fig. 3).
enum class FlowState : uint8_t
{
    ARRIVING,     //!< requested, and not yet classified
    NON_ROUTABLE, //!< final: no chain of links reaches every destination
    WAITING,      //!< offered to the controller in each frame
    CANDIDATE,    //!< considered by the controller in this frame
    SCHEDULED,    //!< has a tree
    LEAVING,      //!< final: expired, released, or too fast for any grant
    FINISHED,     //!< final: its tree has drained, or the drain limit has passed
};

/// @return the name of @p state, in lower case
const char* GetName(FlowState state);

/**
 * @ingroup d2d
 * The eNB's side of the sidelink. It keeps the reported topology and the flows, calls the
 * controller before each SL frame, and turns the plan into bearers and grants.
 *
 * A tree drains from the top: when a sender reports that all is sent, its children are asked to
 * report the same, and the last report frees the tree.
 */
class Enb : public Object
{
  public:
    /// Signature of the FlowState trace source.
    using StateTracedCallback = void (*)(const Flow& flow, FlowState state);
    /// Signature of the Grant trace source.
    using GrantTracedCallback = void (*)(uint32_t ue, int64_t period);
    /// Signature of the DrainLimit trace source.
    using FlowTracedCallback = void (*)(const Flow& flow);

    /// @return the type ID
    static TypeId GetTypeId();

    /// Configure the @p ues UEs of @p controlPlane, whose powers are these, and begin.
    void Start(Ptr<ControlPlane> controlPlane,
               uint32_t ues,
               double txDbm,
               double maxDbm,
               double noiseDbm);
    /// @param controller not owned: it must last while the simulation runs. With none, flows
    /// expire.
    void SetController(Controller* controller);
    /// @return the controller, or null; always null after Simulator::Destroy
    Controller* GetController() const;
    /// @return whether every UE has sent its first report
    bool HasAllReports() const;
    /// @return how many flows are not in a final state
    std::size_t GetOpenFlows() const;

  private:
    /// All that is kept of a flow.
    struct Context
    {
        Flow flow;                            //!< what the controller sees
        uint32_t address{0};                  //!< the IPv4 multicast group
        FlowState state{FlowState::ARRIVING}; //!< where it is in Fig. 3
        Tree tree;                            //!< once scheduled
        std::size_t settingUp{0};             //!< members yet to confirm their bearers
        std::size_t sending{0};               //!< senders yet to drain
        bool ended{false};                    //!< whether the source has queued its last packet
    };

    void DoDispose() override;
    /// Act on @p message from @p ue.
    void Receive(uint32_t ue, const Message& message);
    /// Take up the @p request of @p source.
    void Arrive(uint32_t source, const FlowRequest& request);
    /// Act on @p signal from @p ue.
    void Advance(uint32_t ue, const FlowSignal& signal);
    /// Let an arriving flow wait, or turn it away, once the topology is known.
    void Classify(Context& context);
    /// Turn @p flow away if it still has no tree.
    void Expire(uint32_t flow);
    /// Free the tree of @p flow if it still stands.
    void EndDrain(uint32_t flow);
    /// Ask the controller for frame @p index, carry out the plan, and schedule the next.
    void Decide(int64_t index);
    /// @return what the controller sees of frame @p index
    Frame Describe(int64_t index) const;
    /// Release, admit and regrant as @p plan says.
    void Apply(const Plan& plan);
    /// Build the tree of @p route.
    void Admit(Context& context, const Route& route);
    /// Send a DCI 5 to each UE that sends in frame @p index.
    void SendGrants(int64_t index);
    /// Move a flow to @p state.
    void SetState(Context& context, FlowState state);
    /// Release a flow's bearers, tell its source any @p verdict, and forget it in final @p state.
    void Close(Context& context, FlowState state, std::optional<Verdict> verdict);
    /// Send @p message to @p ue.
    void Tell(uint32_t ue, const Message& message);

    Time m_period;          //!< the SL frame
    uint8_t m_poolRbs;      //!< the sidelink's width
    uint8_t m_mcs;          //!< of every sender
    uint8_t m_trpIndex;     //!< of every grant
    bool m_legalWidthsOnly; //!< whether SC-FDMA's widths bind
    double m_linkSnrDb;     //!< a link needs this in both directions
    double m_reportStepDb;  //!< the resolution of reports
    double m_reportFloorDb; //!< the weakest SNR that UEs detect
    Time m_reportPeriod;    //!< between measurements
    Time m_decisionLead;    //!< from a decision to its frame
    Time m_waitLimit;       //!< before a flow without a tree leaves
    Time m_drainLimit;      //!< from a flow's end until its tree is freed in any case

    PoolConfig m_config;                 //!< what the UEs were told
    uint32_t m_widthMask{0};             //!< see Frame::widthMask
    Ptr<ControlPlane> m_controlPlane;    //!< leads to the UEs
    Controller* m_controller{nullptr};   //!< decides
    Topology m_topology;                 //!< from the reports
    std::map<uint32_t, Context> m_flows; //!< by ID
    uint32_t m_lastGroup{0};             //!< the layer-2 group that was handed out last
    TracedCallback<const Flow&, FlowState> m_stateTrace; //!< each change of state
    TracedCallback<uint32_t, int64_t> m_grantTrace;      //!< each grant
    TracedCallback<const Flow&> m_drainLimitTrace;       //!< each tree freed before it drained
};

} // namespace ns3::d2d

#endif // D2D_ENB_H
