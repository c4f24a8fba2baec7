// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PRIVATE_MEMBER_H
#define FIELD_ROUTING_PRIVATE_MEMBER_H

// For members to which ns-3 gives no way. An explicit instantiation of Reach may name a private
// one, which MemberOf then finds by its type.

namespace ns3::fieldrouting
{

template <typename Member>
inline Member g_member;

template <auto MEMBER>
struct Reach
{
    static inline const auto STORED = g_member<decltype(MEMBER)> = MEMBER;
};

template <typename Type, typename Owner>
Type&
MemberOf(Owner& owner)
{
    return owner.*g_member<Type Owner::*>;
}

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PRIVATE_MEMBER_H
