// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_LISTEN_H
#define FIELD_ROUTING_LISTEN_H

#include "ns3/abort.h"
#include "ns3/object.h"

namespace ns3::fieldrouting
{

/// Connects to a trace source. ns-3 would pass over a name that this release lacks in silence.
inline void
Listen(Ptr<Object> source, const char* trace, const CallbackBase& callback)
{
    const bool connected = source->TraceConnectWithoutContext(trace, callback);
    NS_ABORT_MSG_UNLESS(connected,
                        source->GetInstanceTypeId().GetName() << " has no trace source " << trace);
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_LISTEN_H
