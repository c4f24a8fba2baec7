// SPDX-License-Identifier: GPL-2.0-only

#include "field-plugin.h"

#include <vector>

namespace ns3::fieldrouting
{
namespace
{

std::vector<std::pair<TypeId, AfterInstall::Hook>>&
GetHooks()
{
    static std::vector<std::pair<TypeId, AfterInstall::Hook>> hooks;
    return hooks;
}

} // namespace

AfterInstall::AfterInstall(TypeId protocol, Hook hook)
{
    GetHooks().emplace_back(protocol, std::move(hook));
}

void
AfterInstall::Run(TypeId protocol, Installation& installation)
{
    for (const auto& [owner, hook] : GetHooks())
    {
        if (protocol == owner || protocol.IsChildOf(owner))
        {
            hook(installation);
        }
    }
}

} // namespace ns3::fieldrouting
