// SPDX-License-Identifier: GPL-2.0-only

// The classes of ../ip/ for IPv6.

#include "../ip/anycast.h"
#include "../ip/claims.h"
#include "../ip/face-members.h"
#include "../ip/fdmr.h"
#include "../ip/follow-battery.h"
#include "../ip/protocol.h"
#include "../ip/route-input.h"
#include "../ip/route-output.h"
#include "ipv6-face.h"

namespace ns3::fieldrouting
{

template class FaceOver<Version6>;
template class RoutingOver<Version6>;
template class FdmrOver<Version6>;
template class AnycastOver<Version6>;

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol6);
NS_OBJECT_ENSURE_REGISTERED(FdmrRoutingProtocol6);
NS_OBJECT_ENSURE_REGISTERED(AnycastRoutingProtocol6);

} // namespace ns3::fieldrouting
