// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_SERVICE_TYPES_H
#define FIELD_SERVICE_TYPES_H

#include "ns3/address.h"
#include "ns3/packet.h"

#include <functional>
#include <string>

namespace ns3
{

/// A 128-bit service type identifier.
struct ServiceType
{
    /// The first 128 bits of the SHA-256 of `name`.
    static ServiceType FromName(const std::string& name);

    uint64_t high{0};
    uint64_t low{0};
};

bool operator==(const ServiceType& left, const ServiceType& right);
bool operator<(const ServiceType& left, const ServiceType& right);
std::ostream& operator<<(std::ostream& out, const ServiceType& service);

enum class ServicePattern
{
    ANY_TO_ANY, ///< Each message goes to any instance, which cannot answer. Best effort.
    ONE_TO_ANY, ///< Each message goes to any instance, which can answer. Best effort.
    ONE_TO_ONE, ///< All go to one instance, once each and in order, or the binding is lost.
};

/// One end of a conversation, on one node. Zero is none.
using ServiceBinding = uint64_t;

/// What an instance says about itself.
struct ServiceOffer
{
    double capacity{1};
    Address address; ///< Of any kind. If unset, that of the node's first device in the layer.
    std::string description;
};

/// The instance that answered a discovery query.
struct ServiceInstance
{
    ServiceType service;
    uint32_t node{0};
    Address address;
    std::string description;
    uint32_t hops{0};
};

struct ServiceMessage
{
    ServiceType service;
    ServiceBinding binding{0}; ///< The way to answer, if there is one.
    uint32_t instance{0};      ///< The node at the service's end.
    uint32_t hops{0};
    Ptr<Packet> packet;
};

/// How a client or a service receives. Any of them may be left empty.
struct ServiceCallbacks
{
    std::function<void(const ServiceMessage&)> received;
    /// A discovery query has reached this service, and has been answered.
    std::function<void(Ptr<const Packet> data, uint32_t hops)> queried;
    /// A one-to-one session has begun with the instance on that node.
    std::function<void(ServiceBinding, uint32_t instance)> bound;
    /// A one-to-one session has ended with every message confirmed.
    std::function<void(ServiceBinding)> closed;
    /// The cause is "no_instance", "silence", "reset" or "path_broken".
    std::function<void(ServiceBinding, const std::string& cause, uint32_t unconfirmed)> lost;
};

} // namespace ns3

#endif // FIELD_SERVICE_TYPES_H
