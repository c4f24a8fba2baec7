// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_DROP_LEDGER_H
#define FIELD_ROUTING_DROP_LEDGER_H

#include "ip-face.h"

#include <map>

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
    /// An IpHeader's key. It says which datagram is meant, where bytes belong to several.
    using Key = std::optional<uint64_t>;
    static constexpr Key OUTERMOST{};

    static DropLedger& Get();

    /// A datagram of the node's own begins.
    void Open(IpFace& at, const IpPacket& packet);
    void Take(IpFace& at, const IpPacket& packet);
    /// The link layer has given a copy back, which may have arrived all the same.
    void TakeBack(IpFace& at, const IpPacket& packet);
    /// The neighbour has acknowledged the copy, or a device that tells nothing has it.
    void HandOn(IpFace& at, const IpPacket& packet);
    /// The copy has been split, or given to the node's own IP layer.
    void Release(IpFace& at, const IpPacket& packet);
    /// The copy leaves the mesh at a gateway, which for the ledger is its arrival.
    void Exit(IpFace& at, const IpPacket& packet);
    void GiveUp(IpFace& at, const IpPacket& packet, const std::string& reason);

    /// A copy enters or leaves a buffer that will account for it, however long it stays.
    void SetBuffered(Key key, const Packet& payload, bool buffered);
    /// A Wi-Fi queue may keep the copy this long before it says what became of it.
    void AllowForQueue(const IpPacket& packet, Time wait);
    /// FlowMonitor sees this drop itself.
    void NoteVisibleDrop(Key key, const Packet& payload);
    bool MayHaveOtherCopies(const IpPacket& packet);

    // What listeners see of IP and of devices, whichever protocol routes there.

    /// The datagram is still about. Returns whether the ledger follows it.
    bool NoteSign(Key key, const Packet& payload);
    /// A copy comes in from a neighbour.
    void NoteArrival(Key key, const Packet& payload);
    void NoteForwarding(uint32_t node, Key key, const Packet& payload, bool isWhole);
    void NoteDelivery(Key key, const Packet& payload);
    void NoteIpDrop(uint32_t node, const IpPacket& packet, const char* reason, bool wasUnderWay);
    /// A wire's queue drops `frame`.
    void NoteDeviceDrop(const Packet& frame);

  private:
    struct GivenUp
    {
        Ptr<IpFace> at;
        IpPacket packet;
        std::string reason;
    };

    struct Record
    {
        IpPacket whole;
        Ptr<IpFace> lastAt;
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

        bool RemoveHolder(const IpFace& at);
        bool IsAfoot() const;
        bool HasExited() const;
    };

    using Records = std::map<uint64_t, Record>;

    Records::iterator Find(Key key, const Packet& payload);
    Record* Touch(Key key, const Packet& payload);
    Record* Touch(const IpPacket& packet);
    void CloseIfLost(const IpPacket& packet);
    void TakeFromOutside(IpFace& at, const IpPacket& packet);
    void Close(Records::iterator record, bool lost);
    void Review();

    Records m_open; ///< By the serial number in each datagram's tag.
    uint64_t m_lastSerial{0};
    /// The serial and the time of each datagram that came to us already in fragments.
    std::map<std::pair<uint64_t, uint8_t>, std::pair<uint64_t, Time>> m_fragmented;
    bool m_reviewScheduled{false};
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_DROP_LEDGER_H
