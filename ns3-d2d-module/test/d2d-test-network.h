// SPDX-License-Identifier: GPL-2.0-or-later

#ifndef D2D_TEST_NETWORK_H
#define D2D_TEST_NETWORK_H

#include "ns3/constant-position-mobility-model.h"
#include "ns3/d2d-helper.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/simulator.h"
#include "ns3/test.h"
#include "ns3/udp-socket-factory.h"

#include <functional>
#include <map>

namespace ns3::d2d::test
{

/// Admits the flows for which it has a route, and keeps them until their route is erased.
struct FixedController : public Controller
{
    void Decide(const Frame& frame, Plan& plan) override
    {
        if (onFrame)
        {
            onFrame(frame);
        }
        for (const auto* flows : {&frame.ongoing, &frame.waiting})
        {
            for (const Flow& flow : *flows)
            {
                if (routes.count(flow.id))
                {
                    plan.routes.push_back(routes[flow.id]);
                }
            }
        }
    }

    void MakeSchedule(const Frame& frame, Schedule& schedule) override
    {
        scheduler ? scheduler(frame, schedule) : Controller::MakeSchedule(frame, schedule);
    }

    std::function<void(const Frame&, Schedule&)>
        scheduler;                             //!< if set, decides in place of the routes
    std::map<uint32_t, Route> routes;          //!< by flow
    std::function<void(const Frame&)> onFrame; //!< sees each frame first
};

/// @return why @p mistake was refused; empty if it was not
inline std::string
GetRefusal(const std::function<void()>& mistake)
{
    try
    {
        mistake();
    }
    catch (const std::invalid_argument& error)
    {
        return error.what();
    }
    return "";
}

/// Expect that @p statement is refused, with a message that contains @p words.
#define D2D_EXPECT_REFUSAL(statement, words)                                                       \
    do                                                                                             \
    {                                                                                              \
        const std::string refusal = GetRefusal([&] { statement; });                                \
        NS_TEST_EXPECT_MSG_NE(refusal.find(words), std::string::npos, words << ": " << refusal);   \
    } while (false)

/// UEs on a line, with UDP sockets, that ends its simulation when it goes out of scope.
struct Network
{
    static constexpr uint16_t PORT = 9; //!< of every socket

    /// Put a UE at each of @p xs. The sidelink is still to be installed.
    explicit Network(const std::vector<double>& xs)
        : arrivalsMs(xs.size())
    {
        ues.Create(xs.size());
        InternetStackHelper().Install(ues);
        for (uint32_t ue = 0; ue < xs.size(); ++ue)
        {
            const auto mobility = CreateObject<ConstantPositionMobilityModel>();
            mobility->SetPosition({xs[ue], 0, 0});
            ues.Get(ue)->AggregateObject(mobility);
            sockets.push_back(Socket::CreateSocket(ues.Get(ue), UdpSocketFactory::GetTypeId()));
            sockets[ue]->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
            sockets[ue]->SetRecvCallback([this, ue](Ptr<Socket> socket) {
                while (socket->Recv())
                {
                    arrivalsMs[ue].push_back(Now().GetMilliSeconds());
                }
            });
        }
    }

    ~Network()
    {
        Simulator::Destroy();
    }

    /// Ask for a flow of 100-byte packets at @p startMs, and send one at each of @p sendMs.
    void AddFlow(uint32_t source,
                 const std::vector<uint32_t>& destinations,
                 const std::vector<int>& sendMs,
                 int startMs = 0)
    {
        const Ipv4Address group(Ipv4Address("225.0.0.1").Get() + flows++);
        helper.AddFlow(source,
                       destinations,
                       group,
                       DataRate("20kbps"),
                       100,
                       MilliSeconds(startMs),
                       MilliSeconds(sendMs.back() + 1));
        for (const int ms : sendMs)
        {
            Simulator::Schedule(MilliSeconds(ms), [this, source, group] {
                sockets[source]->SendTo(Create<Packet>(100), 0, InetSocketAddress(group, PORT));
            });
        }
    }

    /// Simulate @p ms milliseconds.
    void Run(int ms)
    {
        helper.AssignStreams(1);
        helper.GetEnb()->SetController(&controller);
        const Callback<void, const Flow&, FlowState> onState = [this](const Flow& f, FlowState s) {
            states[f.id] +=
                std::string(GetName(s)) + '@' + std::to_string(Now().GetMilliSeconds()) + ' ';
        };
        helper.GetEnb()->TraceConnectWithoutContext("FlowState", onState);
        for (uint32_t ue = 0; ue < ues.GetN(); ++ue)
        {
            for (auto [name, log] : {std::pair{"RxSci", &scis}, std::pair{"RxBlock", &blocks}})
            {
                const Callback<void, const Reception&> note = [log = log](const Reception& r) {
                    log->push_back(r);
                };
                helper.GetDevice(ue)->GetPhy()->TraceConnectWithoutContext(name, note);
            }
        }
        Simulator::Stop(MilliSeconds(ms));
        Simulator::Run();
    }

    /// @return the times at which @p ue received packets, as text
    std::string GetArrivals(uint32_t ue) const
    {
        std::string text;
        for (const int64_t ms : arrivalsMs[ue])
        {
            text += (text.empty() ? "" : " ") + std::to_string(ms);
        }
        return text;
    }

    NodeContainer ues;                            //!< by number
    D2dHelper helper;                             //!< the sidelink
    FixedController controller;                   //!< decides
    uint32_t flows{0};                            //!< added so far
    std::vector<Ptr<Socket>> sockets;             //!< by UE
    std::vector<std::vector<int64_t>> arrivalsMs; //!< of packets, by UE
    std::map<uint32_t, std::string> states;       //!< "state@ms " for each change, by flow
    std::vector<Reception> scis;                  //!< at every UE
    std::vector<Reception> blocks;                //!< at every UE
};

} // namespace ns3::d2d::test

#endif // D2D_TEST_NETWORK_H
