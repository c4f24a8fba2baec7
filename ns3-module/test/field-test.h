// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_FIELD_TEST_H
#define FIELD_ROUTING_FIELD_TEST_H

#include "ns3/simulator.h"
#include "ns3/test.h"

/// Declares a test case of the file's `g_suite`; its body follows.
#define FIELD_TEST(Name)                                                                           \
    struct Name : TestCase                                                                         \
    {                                                                                              \
        Name()                                                                                     \
            : TestCase(#Name)                                                                      \
        {                                                                                          \
        }                                                                                          \
        void DoRun() override;                                                                     \
    };                                                                                             \
    [[maybe_unused]] const bool g_added##Name = (g_suite.Add(new Name), true);                     \
    void Name::DoRun()

namespace ns3::fieldrouting::test
{

class FieldTestSuite : public TestSuite
{
  public:
    explicit FieldTestSuite(const std::string& name, const std::vector<TestCase*>& cases = {})
        : TestSuite(name, Type::UNIT)
    {
        for (TestCase* testCase : cases)
        {
            Add(testCase);
        }
    }

    void Add(TestCase* testCase)
    {
        AddTestCase(testCase);
    }
};

inline void
RunAndDestroy(double seconds)
{
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
    Simulator::Destroy();
}

} // namespace ns3::fieldrouting::test

#endif // FIELD_ROUTING_FIELD_TEST_H
