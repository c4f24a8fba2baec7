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

    /// Reports the packets that are still in a buffer or queue, and empties the MAC queues.
    void Close();

  private:
    class NodeProbe;

    struct Whereabouts
    {
        uint32_t lastNode{0}; ///< the last to receive or send the packet
        bool lostFragment{false};
    };

    Network& m_network;
    std::vector<Whereabouts> m_packets;
    std::vector<std::unique_ptr<NodeProbe>> m_probes;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PACKET_LEDGER_H
