// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_DATA_PATH_H
#define FIELD_ROUTING_DATA_PATH_H

#include "drop-ledger.h"
#include "ip-face.h"

#include "ns3/field-link-monitor.h"

namespace ns3::fieldrouting
{

/// Keeps each data packet while the core decides about it, and carries out the core's order.
class DataPath
{
  public:
    DataPath(IpFace& ip, bridge::IpCore& router);

    /// Lets a packet of `node` leave it only by `interface`, or with 0 by any.
    static void Bind(Packet& packet, uint32_t node, uint32_t interface);

    void Originate(const IpHeader& header, Ptr<const Packet> payload);
    void Receive(const IpHeader& header, Ptr<const Packet> payload, uint32_t interface);
    void TakeBack(const IpPacket& packet, bridge::Link link);
    void CarryOut(const bridge::Order& order);
    void Drop(const IpPacket& packet, const std::string& reason);
    void ReportBacklog(uint32_t interface, const LinkMonitor::Backlog& backlog);

    /// The packets whose last order was of this `kind`.
    std::vector<Ptr<const Packet>> GetWaiting(bridge::OrderKind kind) const;
    /// Tells the RunReport what is held for want of a route.
    void ReportHeld() const;
    /// Lets go of everything before a restart.
    void Abandon();

  private:
    struct Kept
    {
        IpPacket packet;
        uint32_t interface; ///< Where it came in.
        bridge::OrderKind lastOrder{bridge::OrderKind::None};
    };

    bridge::Datagram Describe(const IpPacket& packet) const;
    void Send(const bridge::Order& order, const Kept& kept);
    void Exit(const IpPacket& packet, bool countsHop);
    void Expire(const IpPacket& packet, const IpFace::Route& route);
    void FailOver(const Kept& kept, bridge::Link link, bool countsHop);

    IpFace& m_ip;
    bridge::IpCore& m_router;
    DropLedger& m_ledger;
    std::map<uint64_t, Kept> m_kept; ///< By handle. It follows the core's bounded buffer.
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_DATA_PATH_H
