// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_STOCK_ROUTING_H
#define FIELD_ROUTING_STOCK_ROUTING_H

#include "installer.h"

namespace ns3::fieldrouting
{

/**
 * Installs IPv4 with one of ns-3's protocols or a user's own, on the same footing as ours: with
 * their ARP unless the options say otherwise, and with their repairs to the MAC.
 */
void InstallStockRouting(Installer& installer);

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_STOCK_ROUTING_H
