// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_WARN_H
#define FIELD_ROUTING_WARN_H

#include <iostream>
#include <set>
#include <string>

namespace ns3::fieldrouting
{

/// One line on standard error, however many nodes have cause for it.
inline void
WarnOnce(const std::string& message)
{
    static std::set<std::string> said;
    if (said.insert(message).second)
    {
        std::cerr << "field-routing: " << message << '\n';
    }
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_WARN_H
