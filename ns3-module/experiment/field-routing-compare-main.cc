// SPDX-License-Identifier: GPL-2.0-only

#include "field-routing-compare-main.h"

#include "detail/compare-flags.h"
#include "detail/experiment.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <iostream>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

void
CheckRecordFile(const std::ofstream& file, const std::string& path)
{
    if (!file)
    {
        throw std::runtime_error("record: cannot write " + path + ": " + std::strerror(errno));
    }
}

void
Compare(int argc, char** argv)
{
    const CompareFlags flags = ParseCompareFlags(argc, argv);
    rust::Box<bridge::Run> run = bridge::plan_run(flags.names, flags.values, flags.seed);
    Experiment experiment(*run);
    for (const rust::String& note : run->notes())
    {
        std::cerr << "note: " << std::string(note) << std::endl;
    }

    const bool records = !flags.record.empty();
    if (records)
    {
        // Appending finds a bad path before the run, and keeps an earlier file if the run fails.
        CheckRecordFile(std::ofstream(flags.record, std::ios::app), flags.record);
        experiment.Record();
    }
    experiment.Run();

    std::cout << std::string(run->report(flags.json)) << std::flush;
    if (records)
    {
        std::ofstream file(flags.record);
        file << std::string(run->finish_recording()) << std::flush;
        CheckRecordFile(file, flags.record);
    }
    if (!std::cout)
    {
        throw std::runtime_error("cannot write the result to standard output");
    }
}

} // namespace
} // namespace ns3::fieldrouting

int
field_routing_compare_main(int argc, char** argv)
{
    try
    {
        ns3::fieldrouting::Compare(argc, argv);
        return 0;
    }
    catch (const std::exception& error)
    {
        std::string message = error.what();
        std::replace(message.begin(), message.end(), '\n', ' ');
        std::cerr << "field-routing-compare: " << message << std::endl;
        return 2;
    }
}
