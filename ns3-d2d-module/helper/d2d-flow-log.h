// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_FLOW_LOG_H
#define D2D_FLOW_LOG_H

#include "d2d-ledger.h"

#include "ns3/d2d-enb.h"

namespace ns3::d2d
{

/**
 * @ingroup d2d
 * Records what the eNB does with each flow, and tells the ledger of trees.
 */
class FlowLog
{
  public:
    /// Watch the @p flows flows of @p enb for @p ledger. Traffic starts now.
    FlowLog(Ptr<Enb> enb, std::size_t flows, Ledger& ledger);

    /// @return the most flows that were scheduled at once
    std::size_t GetMaxConcurrent() const;
    /// @return the states, the demand and the tree of @p flow
    Json Report(uint32_t flow) const;

  private:
    /// One flow.
    struct Entry
    {
        std::vector<std::pair<FlowState, Time>> states; //!< in order
        uint32_t demandRbs{0};                          //!< 0 if no grant can carry it
        bool kept{false}; //!< whether it has had transmissions ever since its admission
        Route route;      //!< without edges unless admitted
    };

    /// @p flow has entered @p state.
    void Enter(const Flow& flow, FlowState state);

    Ledger& m_ledger;               //!< keeps the accounts
    Time m_origin;                  //!< the start of traffic
    std::vector<Entry> m_entries;   //!< by flow
    std::size_t m_concurrent{0};    //!< flows scheduled now
    std::size_t m_maxConcurrent{0}; //!< the most so far
};

} // namespace ns3::d2d

#endif // D2D_FLOW_LOG_H
