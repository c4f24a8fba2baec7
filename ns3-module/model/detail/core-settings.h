// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_CORE_SETTINGS_H
#define FIELD_ROUTING_CORE_SETTINGS_H

#include "field-routing-bridge/src/parameters.rs.h"

#include "ns3/field-core-attributes.h"

#include <vector>

namespace ns3::fieldrouting
{

inline std::vector<bridge::Setting>
ToBridge(const CoreAttributes::Settings& settings)
{
    std::vector<bridge::Setting> converted;
    for (const auto& [name, value] : settings)
    {
        converted.push_back({name, value});
    }
    return converted;
}

template <typename T>
rust::Slice<const T>
AsSlice(const std::vector<T>& items)
{
    return {items.data(), items.size()};
}

/// Runs a call into the core that checks a user's input, and turns its refusal into Fail.
template <typename Call>
auto
OrFail(Call call)
{
    try
    {
        return call();
    }
    catch (const std::exception& error)
    {
        Fail(error.what());
    }
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_CORE_SETTINGS_H
