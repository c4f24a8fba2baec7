// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_CORE_ATTRIBUTES_H
#define FIELD_CORE_ATTRIBUTES_H

#include "ns3/object-factory.h"
#include "ns3/type-id.h"

#include <map>
#include <string>

namespace ns3::fieldrouting
{

/// Prints one line on standard error and exits with status 1. For mistakes in a user's set-up.
[[noreturn]] void Fail(const std::string& message);

/**
 * A second base class for an Object whose attributes are one of the Rust core's parameter tables.
 * The core supplies their names, help, defaults and limits.
 */
class CoreAttributes
{
  public:
    using Settings = std::map<std::string, std::string>;

    virtual ~CoreAttributes() = default;

    /// Adds an attribute to `tid` for each parameter of `table`, and returns `tid`.
    static TypeId Declare(TypeId tid, const std::string& table);

    /// As ObjectFactory::Set, but a bad name or value ends the program through Fail.
    static void SetChecked(ObjectFactory& factory,
                           const std::string& name,
                           const AttributeValue& value);

    /// Sets the attributes in which the named variant differs from the defaults.
    static void SetVariant(ObjectFactory& factory,
                           const std::string& table,
                           const std::string& variant);

    /// Each attribute's value, as the core reads it.
    const Settings& GetSettings() const;

  protected:
    /// Called with a value that the core has accepted, whenever one changes after construction.
    virtual void NotifySettingChanged(const std::string& name, const std::string& value);

  private:
    class Accessor;

    Settings m_settings;
};

} // namespace ns3::fieldrouting

#endif // FIELD_CORE_ATTRIBUTES_H
