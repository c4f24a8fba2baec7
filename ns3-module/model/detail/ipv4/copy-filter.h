// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_COPY_FILTER_H
#define FIELD_ROUTING_COPY_FILTER_H

#include "../ip/conversions.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/traced-callback.h"

#include <set>

namespace ns3::fieldrouting
{

/**
 * Keeps from UDP the datagrams that the core takes for second copies. It stands between IP and UDP
 * because Ipv4ListRouting delivers a node's own datagrams without asking any routing protocol.
 */
class CopyFilter
{
  public:
    using DropTrace = TracedCallback<const Ipv4Header&, Ptr<const Packet>, const std::string&>;

    /// Both must outlive the filter.
    CopyFilter(bridge::IpCore& router, const DropTrace& trace);
    ~CopyFilter();
    CopyFilter(const CopyFilter&) = delete;
    CopyFilter& operator=(const CopyFilter&) = delete;

    /// Filters what arrives on `interface` from now on.
    void Guard(Ptr<Ipv4L3Protocol> ipv4, uint32_t interface);

  private:
    class Gate;

    bridge::IpCore& m_router;
    const DropTrace& m_trace;
    std::set<Ptr<Gate>> m_gates;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_COPY_FILTER_H
