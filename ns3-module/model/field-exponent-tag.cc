// SPDX-License-Identifier: GPL-2.0-only

#include "field-exponent-tag.h"

#include "detail/core-settings.h"
#include "field-routing-bridge/src/routing.rs.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(FieldExponentTag);

FieldExponentTag::FieldExponentTag(double exponent, double growth)
    : m_exponent(exponent),
      m_growth(growth)
{
    fieldrouting::OrFail([&] { return fieldrouting::bridge::check_exponent(exponent, growth); });
}

double
FieldExponentTag::GetExponent() const
{
    return m_exponent;
}

double
FieldExponentTag::GetGrowth() const
{
    return m_growth;
}

TypeId
FieldExponentTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::FieldExponentTag")
                            .SetParent<Tag>()
                            .SetGroupName("FieldRouting")
                            .AddConstructor<FieldExponentTag>();
    return tid;
}

TypeId
FieldExponentTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
FieldExponentTag::GetSerializedSize() const
{
    return 2 * sizeof(double);
}

void
FieldExponentTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteDouble(m_exponent);
    buffer.WriteDouble(m_growth);
}

void
FieldExponentTag::Deserialize(TagBuffer buffer)
{
    m_exponent = buffer.ReadDouble();
    m_growth = buffer.ReadDouble();
}

void
FieldExponentTag::Print(std::ostream& os) const
{
    os << "exponent " << m_exponent << " growth " << m_growth;
}

} // namespace ns3
