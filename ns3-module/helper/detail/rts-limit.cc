// SPDX-License-Identifier: GPL-2.0-only

#include "rts-limit.h"

#include "../../model/detail/listen.h"
#include "../../model/detail/private-member.h"
#include "../../model/detail/wifi-quirks.h"

#include "ns3/minstrel-wifi-manager.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"

#include <map>
#include <optional>
#include <utility>

namespace ns3::fieldrouting
{

#if FIELD_ROUTING_NS3_MINOR >= 44

void
LimitRts(const NetDeviceContainer&)
{
}

#else

template struct Reach<&WifiRemoteStationManager::m_maxSlrc>;
template struct Reach<&WifiRemoteStationManager::Lookup>;

namespace
{

/**
 * A manager counts an unanswered RTS as a short retry, and then asks whether a long frame has had
 * too many long ones. At the seventh, this makes the answer yes until the frame is given up.
 */
class RtsLimit : public Object
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId tid = TypeId("ns3::fieldrouting::RtsLimit").SetParent<Object>();
        return tid;
    }

    RtsLimit(Ptr<WifiRemoteStationManager> manager, Ptr<WifiPhy> phy)
        : m_manager(*manager)
    {
        Listen(phy, "PhyTxPsduBegin", MakeCallback(&RtsLimit::OnSend, this));
        Listen(manager, "MacTxRtsFailed", MakeCallback(&RtsLimit::OnUnanswered, this));
        Listen(manager, "MacTxFinalRtsFailed", MakeCallback(&RtsLimit::OnGivenUp, this));
    }

  private:
    static constexpr uint32_t SHORT_RETRY_LIMIT = 7;

    // No trace tells of a CTS, but an RTS that has not failed by the next frame has had one.
    void OnSend(WifiConstPsduMap frames, WifiTxVector, double)
    {
        if (m_asked)
        {
            m_unanswered.erase(*m_asked);
        }
        const WifiMacHeader& header = frames.begin()->second->GetHeader(0);
        m_asked = header.IsRts() ? std::optional(header.GetAddr1()) : std::nullopt;
    }

    void OnUnanswered(Mac48Address neighbour)
    {
        m_asked.reset();
        if (++m_unanswered[neighbour] != SHORT_RETRY_LIMIT)
        {
            return;
        }
        m_longRetryLimit = std::exchange(MemberOf<uint32_t>(m_manager), 0);
        // Minstrel goes by a count of its own, which it clears as it gives a frame up.
        using Lookup = WifiRemoteStation* (WifiRemoteStationManager::*)(Mac48Address) const;
        auto* station = (m_manager.*g_member<Lookup>)(neighbour);
        if (auto* minstrel = dynamic_cast<MinstrelWifiRemoteStation*>(station);
            minstrel && minstrel->m_initialized)
        {
            minstrel->m_longRetry = UINT16_MAX;
        }
    }

    void OnGivenUp(Mac48Address neighbour)
    {
        m_unanswered.erase(neighbour);
        if (const auto limit = std::exchange(m_longRetryLimit, std::nullopt))
        {
            m_manager.SetMaxSlrc(*limit);
        }
    }

    WifiRemoteStationManager& m_manager; ///< This object is aggregated to it.
    std::map<Mac48Address, uint32_t> m_unanswered;
    std::optional<Mac48Address> m_asked;      ///< whom the last frame sent was an RTS for
    std::optional<uint32_t> m_longRetryLimit; ///< the manager's own, while it is set aside
};

} // namespace

void
LimitRts(const NetDeviceContainer& devices)
{
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        for (const auto& mac : GetMacs(*device))
        {
            for (uint8_t link = 0; link < mac->GetNLinks(); ++link)
            {
                const auto manager = mac->GetWifiRemoteStationManager(link);
                if (const auto phy = mac->GetWifiPhy(link); phy && !manager->GetObject<RtsLimit>())
                {
                    manager->AggregateObject(CreateObject<RtsLimit>(manager, phy));
                }
            }
        }
    }
}

#endif

} // namespace ns3::fieldrouting
