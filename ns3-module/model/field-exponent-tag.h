// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_EXPONENT_TAG_H
#define FIELD_EXPONENT_TAG_H

#include "ns3/tag.h"

namespace ns3
{

/**
 * An application's request to route one anycast packet with an exponent of its own. Add it as a
 * packet tag before sending. The node removes it and puts the values in the routing header.
 */
class FieldExponentTag : public Tag
{
  public:
    FieldExponentTag() = default;

    /// `growth` multiplies the exponent at each hop.
    explicit FieldExponentTag(double exponent, double growth = 1.0);

    double GetExponent() const;
    double GetGrowth() const;

    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

  private:
    double m_exponent{1.0};
    double m_growth{1.0};
};

} // namespace ns3

#endif // FIELD_EXPONENT_TAG_H
