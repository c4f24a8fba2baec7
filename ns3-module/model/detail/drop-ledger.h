// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_DROP_LEDGER_H
#define FIELD_ROUTING_DROP_LEDGER_H

#include "ip-packet.h"

#include "ns3/field-routing-protocol.h"
#include "ns3/queue-disc.h"

#include <map>
#include <set>

namespace ns3::fieldrouting
{

/**
 * Reports each lost datagram once, to the Drop trace and to FlowMonitor. No node can know that it
 * gives up the last copy, so this one object follows all copies and fragments in the simulation.
 * It only measures: nothing that a protocol does depends on it.
 *
 * A copy is a node's from Take until HandOn, Release or GiveUp, and that includes its time in the
 * node's Wi-Fi queue. Between HandOn and its arrival it is under way.
 */
class DropLedger
{
  public:
    static DropLedger& Get();

    /// Listens to the IP layer of the protocol's node, and to ARP and the queues of wires on it.
    void Watch(RoutingProtocol& at);
    void Watch(Ptr<QueueDisc> queueDisc);

    /// A datagram of the node's own begins.
    void Open(RoutingProtocol& at, const IpPacket& packet);
    void Take(RoutingProtocol& at, const IpPacket& packet);
    /// The link layer has given a copy back, which may have arrived all the same.
    void TakeBack(RoutingProtocol& at, const IpPacket& packet);
    /// The neighbour has acknowledged the copy, or a device that tells nothing has it.
    void HandOn(RoutingProtocol& at, const IpPacket& packet);
    /// The copy has been split, or given to the node's own IP layer.
    void Release(RoutingProtocol& at, const IpPacket& packet);
    /// The copy leaves the mesh at a gateway, which for the ledger is its arrival.
    void Exit(RoutingProtocol& at, const IpPacket& packet);
    void GiveUp(RoutingProtocol& at, const IpPacket& packet, const std::string& reason);

    /// A copy enters or leaves a buffer that will account for it, however long it stays.
    void SetBuffered(const Ipv4Header& header, const Packet& payload, bool buffered);
    /// A Wi-Fi queue may keep the copy this long before it says what became of it.
    void AllowForQueue(const IpPacket& packet, Time wait);
    /// FlowMonitor sees this drop itself.
    void NoteVisibleDrop(const Ipv4Header& header, const Packet& payload);
    bool MayHaveOtherCopies(const IpPacket& packet);

  private:
    struct GivenUp
    {
        Ptr<RoutingProtocol> at;
        IpPacket packet;
        std::string reason;
    };

    struct Record
    {
        IpPacket whole;
        Ptr<RoutingProtocol> lastAt;
        std::vector<uint32_t> holders; ///< A node's id for each copy that it has.
        std::vector<GivenUp> givenUp;
        std::map<uint32_t, uint32_t> exited; ///< Where each part that has left starts and ends.
        int underWay{0}; ///< Briefly negative, as a frame arrives before it is acknowledged.
        int buffered{0};
        Time movedAt;
        Time allowance;
        Time monitoredAt; ///< When FlowMonitor last saw it.
        bool resent{false};
        bool routedByOthers{false};
        bool monitorCountedLoss{false};

        bool RemoveHolder(const RoutingProtocol& at);
        bool IsAfoot() const;
        bool HasExited() const;
    };

    using Records = std::map<uint64_t, Record>;

    Records::iterator Find(const Ipv4Header& header, const Packet& payload);
    Record* Touch(const Ipv4Header& header, const Packet& payload);
    void CloseIfLost(const IpPacket& packet);
    void TakeFromOutside(RoutingProtocol& at, const IpPacket& packet);
    void Close(Records::iterator record, bool lost);
    void Review();
    static void ShowToFlowMonitor(const Record& record);
    static void ReportLoss(RoutingProtocol& at,
                           const IpPacket& packet,
                           const std::string& reason,
                           bool tellIp);

    static void OnReceived(Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface);
    static void OnForwarded(uint32_t node, const Ipv4Header&, Ptr<const Packet>, uint32_t);
    static void OnDelivered(const Ipv4Header& header, Ptr<const Packet> payload, uint32_t);
    static void OnIpDrop(const Ipv4Header& header,
                         Ptr<const Packet> payload,
                         Ipv4L3Protocol::DropReason reason,
                         Ptr<Ipv4> ipv4,
                         uint32_t);
    static void OnQueueDisc(bool enters, Ptr<const QueueDiscItem> item);
    static void OnDeviceQueue(bool enters, Ptr<const Packet> frame);
    static void OnDeviceQueueDrop(Ptr<const Packet> frame);
    static void OnArpDrop(RoutingProtocol* at, Ptr<const Packet> packet);

    Records m_open; ///< By the serial number in each datagram's tag.
    uint64_t m_lastSerial{0};
    /// The serial and the time of each datagram that came to us already in fragments.
    std::map<std::pair<uint64_t, uint8_t>, std::pair<uint64_t, Time>> m_fragmented;
    std::set<Ptr<Object>> m_watched;
    bool m_reviewScheduled{false};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_DROP_LEDGER_H
