// SPDX-License-Identifier: GPL-2.0-or-later

#include "d2d-signal-filter.h"

#include "ns3/d2d-phy.h"

#if __has_include("ns3/spectrum-transmit-filter.h")
#include "ns3/spectrum-transmit-filter.h"

namespace ns3::d2d
{

namespace
{

/// Neither method says `override`, since only later releases of ns-3 have the first.
class SignalFilter : public SpectrumTransmitFilter
{
    /// @return that it uses no random stream
    virtual int64_t DoAssignStreams(int64_t /* stream */)
    {
        return 0;
    }

    /// @return whether to keep @p params from @p receiver
    virtual bool DoFilter(Ptr<const SpectrumSignalParameters> params,
                          Ptr<const SpectrumPhy> receiver)
    {
        const auto signal = dynamic_cast<const Signal*>(PeekPointer(params));
        const auto phy = dynamic_cast<const Phy*>(PeekPointer(receiver));
        return signal && phy && !phy->IsAffectedBy(*signal);
    }
};

} // namespace

void
FilterSignals(Ptr<SpectrumChannel> channel)
{
    channel->AddSpectrumTransmitFilter(CreateObject<SignalFilter>());
}

} // namespace ns3::d2d

#else

void
ns3::d2d::FilterSignals(Ptr<SpectrumChannel> /* channel */)
{
}

#endif
