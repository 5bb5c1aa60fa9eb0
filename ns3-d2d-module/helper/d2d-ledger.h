// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_LEDGER_H
#define D2D_LEDGER_H

#include "d2d-experiment.h"
#include "d2d-json.h"
#include "d2d-trace-file.h"

#include "ns3/d2d-tree.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <map>
#include <set>

namespace ns3::d2d
{

/// Names a packet. It is the first 8 bytes of the UDP payload.
struct PacketId
{
    uint32_t flow;     //!< the flow
    uint32_t sequence; //!< within the flow, from 0

    /// @return a payload of @p bytes that starts with this ID
    Ptr<Packet> CreatePayload(uint32_t bytes) const;
    /// @return the ID in @p packet, whose payload follows @p headerBytes of headers
    static PacketId Read(Ptr<const Packet> packet, uint32_t headerBytes);
};

/// What became of a packet copy, or of a packet on one hop.
enum class Fate : uint8_t
{
    DELIVERED,          //!< it arrived
    QUEUED,             //!< it was still in a sidelink buffer at the drain limit
    BUFFER_FULL,        //!< a sender had no room for it
    SCI_MISSED,         //!< a receiver decoded neither copy of the period's SCI
    HALF_DUPLEX,        //!< a receiver was sending on the sidelink
    UPLINK_BUSY,        //!< a sender or a receiver was sending to the eNB
    INTERFERENCE,       //!< a block failed that noise alone would have let through
    WEAK_SIGNAL,        //!< a block failed against noise alone
    REASSEMBLY_TIMEOUT, //!< its segments came too far apart
    RELEASED,           //!< it was under way when the controller gave up the tree
    CELL_UPLINK,        //!< it never reached the network
    CELL_DOWNLINK,      //!< it reached the network, and not this destination
};

/// @return the name of @p fate in results
const char* GetName(Fate fate);

/**
 * @ingroup d2d
 * Follows every packet to every destination. It only observes: the stack never reads it.
 *
 * Accounts that do not add up mean a bug, so they throw std::logic_error rather than yield a
 * figure.
 */
class Ledger
{
  public:
    /// Open the accounts of @p flows, whose traffic starts now.
    Ledger(const std::vector<FlowSpec>& flows, const Settings& settings);

    /// @p flow is carried on @p tree.
    void SetTree(uint32_t flow, const Tree& tree);
    /// @return the tree of @p flow, or null if it has none or was cut short
    const Tree* GetTree(uint32_t flow) const;
    /// The tree of @p flow is gone, and what it has not delivered by the end meets @p fate.
    void CutShort(uint32_t flow, Fate fate);

    /// A packet leaves its source, for the cell or for the sidelink.
    void Send(PacketId id, bool viaCell);
    /// A packet has come up the uplink.
    void ReachNetwork(PacketId id);
    /// A packet has crossed the hop to @p child, or met another @p fate on it.
    void EndHop(PacketId id, uint32_t child, Fate fate);
    /// A block of @p flow has reached @p child at @p sinrDb.
    void NoteSinr(uint32_t flow, uint32_t child, double sinrDb);
    /// A packet has reached the socket of @p ue.
    void Deliver(PacketId id, uint32_t ue);

    /// @return whether the cell owes copies, and has moved a packet within @p patience
    bool IsCellBusy(Time patience) const;
    /// Give each open copy its fate.
    void Close();
    /// @return the account of @p flow
    Json Report(uint32_t flow) const;
    /// @return the copies that were delivered within the goodput window
    uint64_t GetCopiesInWindow() const;
    /// @return the least delay that @p share of the delivered copies kept to, within 10 us
    double GetDelayQuantileMs(double share) const;

  private:
    /// The fates at one destination or on one hop.
    struct Tally
    {
        std::map<Fate, uint64_t> counts; //!< by fate
        double delaySumMs{0};            //!< of those delivered
        double sinrSumDb{0};             //!< on a hop
        uint64_t blocks{0};              //!< in sinrSumDb

        /// @return the tally of @p ue
        Json Report(uint32_t ue) const;
    };

    /// A packet that some destination still waits for.
    struct InFlight
    {
        Time sent;                         //!< by the source
        bool viaCell{false};               //!< its path
        bool reachedNetwork{false};        //!< on the cell's path
        bool intact{true};                 //!< whether no copy has been lost
        std::set<uint32_t> open;           //!< the destinations without a fate
        std::map<uint32_t, Time> arrivals; //!< at the UEs of the tree that it has reached
        std::set<uint32_t> endedHops;      //!< by child
    };

    /// One flow.
    struct Account
    {
        uint32_t source{0};                     //!< the UE that sends
        Tree tree;                              //!< if it was admitted
        std::optional<Fate> cutShort;           //!< if its tree did not drain
        std::map<uint32_t, Tally> destinations; //!< by UE
        std::map<uint32_t, Tally> hops;         //!< by child
        std::map<uint32_t, InFlight> inFlight;  //!< by sequence number
        uint64_t sentSidelink{0};               //!< packets
        uint64_t sentCell{0};                   //!< packets
        uint64_t deliveredSidelink{0};          //!< copies whose last hop was on the sidelink
        uint64_t complete{0};                   //!< packets that reached every destination
        double completeDelaySumMs{0};           //!< of those, to the last destination
    };

    /// The copy of @p id for @p ue, which must be open, meets @p fate.
    void Settle(PacketId id, uint32_t ue, Fate fate);
    /// The open copies of @p id at and below @p ue meet @p fate.
    void SettleSubtree(PacketId id, uint32_t ue, Fate fate);
    /// @return @p time in seconds from the start of traffic
    double ToTraceTime(Time time) const;

    Time m_origin;                        //!< the start of traffic
    Time m_windowEnd;                     //!< of the goodput window
    uint64_t m_copiesInWindow{0};         //!< delivered by then
    std::vector<Account> m_accounts;      //!< by flow
    std::map<int64_t, uint64_t> m_delays; //!< delivered copies, by delay in units of 10 us
    uint64_t m_openCellCopies{0};         //!< that the cell owes
    Time m_lastCellActivity;              //!< when it last took or delivered a packet
    TraceFile m_packets;                  //!< a row per copy
    TraceFile m_hops;                     //!< a row per packet and hop
};

} // namespace ns3::d2d

#endif // D2D_LEDGER_H
