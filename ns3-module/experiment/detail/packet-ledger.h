// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PACKET_LEDGER_H
#define FIELD_ROUTING_PACKET_LEDGER_H

#include "network.h"

#include <memory>
#include <vector>

namespace ns3::fieldrouting
{

/**
 * Listens to the trace sources of every layer and tells the run what each frame costs and where
 * each data packet was last seen, in the same way for every protocol.
 */
class PacketLedger
{
  public:
    explicit PacketLedger(Network& network);
    ~PacketLedger();

    /// The life must have its internet stack.
    void Watch(const Life& life);

    /// An application is about to send a datagram, or its reply.
    void NoteSent(const Life& life, uint32_t id);
    void NoteRefused(uint32_t id);
    void NoteArrived(uint32_t id);

    /// Drops the datagrams that the node has.
    void NoteStopped(const Life& life);

    /// Reports the packets that are still in a buffer or queue, and empties the MAC queues.
    void Close();

  private:
    class NodeProbe;

    struct Whereabouts
    {
        const Life* last{nullptr};        ///< the last to receive or send the packet
        const char* unseenCause{nullptr}; ///< of a loss that the protocol cannot know of
        double seen{0};                   ///< when, in seconds
        bool isLost{false};
        bool lostFragment{false};
    };

    Network& m_network;
    std::vector<Whereabouts> m_packets;
    std::vector<std::unique_ptr<NodeProbe>> m_probes;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PACKET_LEDGER_H
