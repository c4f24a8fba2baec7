// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_NS3_COMPAT_H
#define FIELD_ROUTING_NS3_COMPAT_H

// Every difference between ns-3 releases that the module has to know of. The build defines
// FIELD_ROUTING_NS3_MINOR: 37 for ns-3.37, 99 for the development tree.

#include "ns3/object-factory.h"

#include <string>

// For virtual functions that only some releases have.
#if FIELD_ROUTING_NS3_MINOR < 44
#define FIELD_ROUTING_OVERRIDE_BEFORE_3_44 override
#else
#define FIELD_ROUTING_OVERRIDE_BEFORE_3_44
#endif
#if FIELD_ROUTING_NS3_MINOR >= 46
#define FIELD_ROUTING_OVERRIDE_SINCE_3_46 override
#else
#define FIELD_ROUTING_OVERRIDE_SINCE_3_46
#endif

namespace ns3::fieldrouting
{

/// How Ipv4RoutingProtocol::RouteInput takes its callbacks.
template <typename Callback>
#if FIELD_ROUTING_NS3_MINOR >= 39
using RouteInputCallback = const Callback&;
#else
using RouteInputCallback = Callback;
#endif

/// The argument of a callback given to CommandLine::AddValue.
#if FIELD_ROUTING_NS3_MINOR >= 38
using CommandLineText = const std::string&;
#else
using CommandLineText = std::string;
#endif

/// A Wi-Fi PHY whose subclass puts frames on the air in Transmit, whatever StartTx looks like.
template <typename Phy, typename Ppdu, typename TxVector>
class WithTransmit : public Phy
{
  public:
#if FIELD_ROUTING_NS3_MINOR >= 38
    void StartTx(Ptr<const Ppdu> ppdu) final
#else
    void StartTx(Ptr<const Ppdu> ppdu, const TxVector&) final
#endif
    {
#if FIELD_ROUTING_NS3_MINOR >= 42
        this->m_signalTransmissionCb(ppdu, ppdu->GetTxVector());
#endif
        Transmit(ppdu);
    }

  private:
    virtual void Transmit(Ptr<const Ppdu> ppdu) = 0;
};

/// A WifiPhyHelper whose subclass can reach the factory of its PHY.
template <typename Helper>
class WithPhyFactory : public Helper
{
  protected:
    ObjectFactory& GetPhyFactory()
    {
#if FIELD_ROUTING_NS3_MINOR >= 40
        return this->m_phys.front();
#else
        return this->m_phy.front();
#endif
    }
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_NS3_COMPAT_H
