// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-shared-loss-model.h"

#include "ns3/mobility-model.h"

namespace ns3::d2d
{

NS_OBJECT_ENSURE_REGISTERED(SharedLossModel);

TypeId
SharedLossModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::d2d::SharedLossModel")
                            .SetParent<PropagationLossModel>()
                            .SetGroupName("D2d")
                            .HideFromDocumentation()
                            .AddConstructor<SharedLossModel>();
    return tid;
}

void
SharedLossModel::SetModels(Ptr<PropagationLossModel> sidelink, Ptr<PropagationLossModel> cell)
{
    m_sidelink = sidelink;
    m_cell = cell;
}

void
SharedLossModel::AddUe(Ptr<const MobilityModel> mobility)
{
    m_ues.insert(PeekPointer(mobility));
}

double
SharedLossModel::DoCalcRxPower(double txPowerDbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const
{
    const bool sidelink = m_ues.count(PeekPointer(a)) && m_ues.count(PeekPointer(b));
    return (sidelink ? m_sidelink : m_cell)->CalcRxPower(txPowerDbm, a, b);
}

int64_t
SharedLossModel::DoAssignStreams(int64_t stream)
{
    const int64_t used = m_cell->AssignStreams(stream);
    return used + m_sidelink->AssignStreams(stream + used);
}

} // namespace ns3::d2d
