// SPDX-License-Identifier: GPL-2.0-only

// The classes of ../ip/ for IPv4.

#include "../ip/anycast.h"
#include "../ip/claims.h"
#include "../ip/face-members.h"
#include "../ip/fdmr.h"
#include "../ip/follow-battery.h"
#include "../ip/protocol.h"
#include "../ip/route-input.h"
#include "../ip/route-output.h"
#include "ipv4-face.h"

namespace ns3::fieldrouting
{

template class FaceOver<Version4>;
template class RoutingOver<Version4>;
template class FdmrOver<Version4>;
template class AnycastOver<Version4>;

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);
NS_OBJECT_ENSURE_REGISTERED(FdmrRoutingProtocol);
NS_OBJECT_ENSURE_REGISTERED(AnycastRoutingProtocol);

} // namespace ns3::fieldrouting
