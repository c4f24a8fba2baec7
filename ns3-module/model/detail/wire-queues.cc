// SPDX-License-Identifier: GPL-2.0-only

#include "wire-queues.h"

#include "drop-ledger.h"
#include "listen.h"

#include "ns3/pointer.h"
#include "ns3/queue.h"
#include "ns3/simulation-singleton.h"

namespace ns3::fieldrouting
{
namespace
{

struct Watched : std::set<Ptr<Object>>
{
};

void
OnQueue(bool enters, Ptr<const Packet> frame)
{
    DropLedger::Get().SetBuffered(DropLedger::OUTERMOST, *frame, enters);
}

void
OnDrop(Ptr<const Packet> frame)
{
    DropLedger::Get().NoteDeviceDrop(*frame);
}

} // namespace

void
WatchWireQueue(Ptr<NetDevice> device)
{
    PointerValue attribute;
    device->GetAttributeFailSafe("TxQueue", attribute);
    if (const auto queue = attribute.Get<Queue<Packet>>();
        queue && SimulationSingleton<Watched>::Get()->insert(queue).second)
    {
        Listen(queue, "Enqueue", MakeBoundCallback(&OnQueue, true));
        Listen(queue, "Dequeue", MakeBoundCallback(&OnQueue, false));
        Listen(queue, "Drop", MakeCallback(&OnDrop));
    }
}

} // namespace ns3::fieldrouting
