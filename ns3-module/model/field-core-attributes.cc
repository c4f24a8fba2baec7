// SPDX-License-Identifier: GPL-2.0-only

#include "field-core-attributes.h"

#include "detail/core-settings.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/fatal-impl.h"
#include "ns3/nstime.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <charconv>
#include <iostream>
#include <sstream>

namespace ns3::fieldrouting
{
namespace
{

/// The shortest text that reads back as `number`. ns-3's own keeps six digits.
std::string
ExactText(double number)
{
    char text[32];
    return {text, std::to_chars(text, text + sizeof(text), number).ptr};
}

std::string
ToText(const AttributeValue& value)
{
    if (auto real = dynamic_cast<const DoubleValue*>(&value))
    {
        return ExactText(real->Get());
    }
    if (auto time = dynamic_cast<const TimeValue*>(&value))
    {
        return ExactText(time->Get().GetSeconds());
    }
    return value.SerializeToString(nullptr);
}

bool
FromText(const std::string& text, AttributeValue& value)
{
    if (auto time = dynamic_cast<TimeValue*>(&value))
    {
        time->Set(Seconds(std::stod(text)));
        return true;
    }
    return value.DeserializeFromString(text, nullptr);
}

Ptr<const AttributeChecker>
CheckerFor(bridge::ParameterKind kind)
{
    switch (kind)
    {
    case bridge::ParameterKind::Flag:
        return MakeBooleanChecker();
    case bridge::ParameterKind::Count:
        return MakeUintegerChecker<uint32_t>();
    case bridge::ParameterKind::Real:
        return MakeDoubleChecker<double>();
    case bridge::ParameterKind::Seconds:
        return MakeTimeChecker();
    default:
        return MakeStringChecker();
    }
}

/// Whether ns-3 can read `text` as a time; it aborts on one that it cannot.
bool
IsTime(const std::string& text)
{
    char* unit = nullptr;
    std::strtod(text.c_str(), &unit);
    const std::string units = " s ms us ns ps fs min h d y ";
    return unit != text.c_str() &&
           (*unit == '\0' || units.find(' ' + std::string(unit) + ' ') != std::string::npos);
}

template <typename Number>
bool
Reads(const std::string& text)
{
    std::istringstream stream(text);
    Number number;
    return stream >> number && stream.eof();
}

/// Whether ns-3 can read `text` for an attribute that is not the core's.
bool
IsReadable(const std::string& text, const AttributeChecker& checker)
{
    const std::string type = checker.GetValueTypeName();
    if (type.find("ns3::EnumValue") == 0)
    {
        const std::string names = '|' + checker.GetUnderlyingTypeInformation() + '|';
        return names.find('|' + text + '|') != std::string::npos;
    }
    return type == "ns3::TimeValue"       ? IsTime(text)
           : type == "ns3::UintegerValue" ? Reads<uint64_t>(text) && text.front() != '-'
           : type == "ns3::IntegerValue"  ? Reads<int64_t>(text)
                                          : type != "ns3::DoubleValue" || Reads<double>(text);
}

} // namespace

class CoreAttributes::Accessor : public AttributeAccessor
{
  public:
    Accessor(std::string table, std::string name)
        : m_table(std::move(table)),
          m_name(std::move(name))
    {
    }

    /// Throws the core's one-line reason.
    void Check(const std::string& text) const
    {
        bridge::check_parameter(m_table, m_name, rust::String::lossy(text));
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        auto& owner = dynamic_cast<CoreAttributes&>(*object);
        const std::string text = ToText(value);
        const bool constructing = owner.m_settings.count(m_name) == 0;
        try
        {
            Check(text);
        }
        catch (const std::exception& error)
        {
            // ns-3 ignores a refusal during construction, and the run would use the default.
            if (constructing)
            {
                Fail(error.what());
            }
            return false;
        }
        owner.m_settings[m_name] = text;
        if (!constructing)
        {
            owner.NotifySettingChanged(m_name, text);
        }
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        return FromText(dynamic_cast<const CoreAttributes&>(*object).m_settings.at(m_name), value);
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    std::string m_table;
    std::string m_name;
};

void
Fail(const std::string& message)
{
    std::cerr << "field-routing: " << message << std::endl;
    // ns-3's static destructors can abort in the middle of a run, so they are skipped.
    FatalImpl::FlushStreams();
    std::_Exit(1);
}

TypeId
CoreAttributes::Declare(TypeId tid, const std::string& table)
{
    for (const auto& parameter : bridge::list_parameters(table))
    {
        const std::string name(parameter.name);
        const auto checker = CheckerFor(parameter.kind);
        const auto initial = checker->Create();
        FromText(std::string(parameter.value), *initial);
        tid.AddAttribute(name,
                         std::string(parameter.help),
                         *initial,
                         Create<Accessor>(table, name),
                         checker);
    }
    return tid;
}

void
CoreAttributes::SetChecked(ObjectFactory& factory,
                           const std::string& name,
                           const AttributeValue& value)
{
    TypeId::AttributeInformation info;
    if (!factory.GetTypeId().LookupAttributeByName(name, &info))
    {
        Fail(factory.GetTypeId().GetName() + " has no attribute \"" + name + '"');
    }
    const auto accessor = DynamicCast<const Accessor>(info.accessor);
    const auto text = dynamic_cast<const StringValue*>(&value);
    // ns-3 aborts on text that it cannot read, without naming the attribute.
    if (accessor && text && !(info.checker->Check(TimeValue()) && IsTime(text->Get())))
    {
        OrFail([&] { accessor->Check(text->Get()); });
    }
    const bool isReadable = accessor || !text || IsReadable(text->Get(), *info.checker);
    const auto valid = isReadable ? info.checker->CreateValidValue(value) : nullptr;
    if (!valid)
    {
        Fail(name + " needs a valid " + info.checker->GetValueTypeName());
    }
    if (accessor)
    {
        OrFail([&] { accessor->Check(ToText(*valid)); });
    }
    factory.Set(name, *valid);
}

void
CoreAttributes::SetVariant(ObjectFactory& factory,
                           const std::string& table,
                           const std::string& variant)
{
    const auto settings =
        OrFail([&] { return bridge::variant_settings(table, rust::String::lossy(variant)); });
    for (const auto& setting : settings)
    {
        SetChecked(factory, std::string(setting.name), StringValue(std::string(setting.value)));
    }
}

const CoreAttributes::Settings&
CoreAttributes::GetSettings() const
{
    return m_settings;
}

void
CoreAttributes::NotifySettingChanged(const std::string&, const std::string&)
{
}

} // namespace ns3::fieldrouting
