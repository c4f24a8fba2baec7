// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NS3_COMPAT_H
#define FIELD_ROUTING_NS3_COMPAT_H

// Every difference between ns-3 releases that the module has to know of. The build defines
// FIELD_ROUTING_NS3_MINOR: 37 for ns-3.37, 99 for the development tree.

namespace ns3::fieldrouting
{

/// How Ipv4RoutingProtocol::RouteInput takes its callbacks.
template <typename Callback>
#if FIELD_ROUTING_NS3_MINOR >= 39
using RouteInputCallback = const Callback&;
#else
using RouteInputCallback = Callback;
#endif

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_NS3_COMPAT_H
