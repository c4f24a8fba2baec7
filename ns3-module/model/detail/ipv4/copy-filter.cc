// SPDX-License-Identifier: GPL-2.0-only

#include "copy-filter.h"

#include "../host.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv6-interface.h"
#include "ns3/udp-l4-protocol.h"

#include <list>

namespace ns3::fieldrouting
{

/// Takes UDP's place on one interface, for all the routers of a node.
class CopyFilter::Gate : public IpL4Protocol
{
  public:
    Gate(Ipv4L3Protocol& ipv4, Ptr<IpL4Protocol> udp)
        : m_ipv4(ipv4),
          m_udp(udp)
    {
    }

    int GetProtocolNumber() const override
    {
        return UdpL4Protocol::PROT_NUMBER;
    }

    RxStatus Receive(Ptr<Packet> payload,
                     const Ipv4Header& header,
                     Ptr<Ipv4Interface> interface) override
    {
        if (m_ipv4.IsUnicast(header.GetDestination()))
        {
            const IpPacket packet{FromNs3(header), payload, {}};
            for (const CopyFilter* filter : filters)
            {
                if (filter->m_router.is_second_copy(Host::Now(), packet.Describe()))
                {
                    filter->m_trace(header, payload, "duplicate");
                    return RX_OK;
                }
            }
        }
        return m_udp->Receive(payload, header, interface);
    }

    RxStatus Receive(Ptr<Packet> payload,
                     const Ipv6Header& header,
                     Ptr<Ipv6Interface> interface) override
    {
        return m_udp->Receive(payload, header, interface);
    }

    void SetDownTarget(DownTargetCallback target) override
    {
        m_udp->SetDownTarget(target);
    }

    void SetDownTarget6(DownTargetCallback6 target) override
    {
        m_udp->SetDownTarget6(target);
    }

    DownTargetCallback GetDownTarget() const override
    {
        return m_udp->GetDownTarget();
    }

    DownTargetCallback6 GetDownTarget6() const override
    {
        return m_udp->GetDownTarget6();
    }

    std::list<const CopyFilter*> filters;

  private:
    Ipv4L3Protocol& m_ipv4; ///< It owns the gate.
    Ptr<IpL4Protocol> m_udp;
};

CopyFilter::CopyFilter(bridge::IpCore& router, const DropTrace& trace)
    : m_router(router),
      m_trace(trace)
{
}

CopyFilter::~CopyFilter()
{
    for (const auto& gate : m_gates)
    {
        gate->filters.remove(this);
    }
}

void
CopyFilter::Guard(Ptr<Ipv4L3Protocol> ipv4, uint32_t interface)
{
    const auto udp = ipv4->GetProtocol(UdpL4Protocol::PROT_NUMBER, interface);
    auto gate = DynamicCast<Gate>(udp);
    if (udp && !gate)
    {
        gate = CreateObject<Gate>(*ipv4, udp);
        ipv4->Insert(gate, interface);
    }
    if (gate && m_gates.insert(gate).second)
    {
        gate->filters.push_back(this);
    }
}

} // namespace ns3::fieldrouting
