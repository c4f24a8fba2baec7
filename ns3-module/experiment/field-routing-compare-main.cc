// SPDX-License-Identifier: GPL-2.0-only

#include "field-routing-compare-main.h"

#include "detail/compare-flags.h"
#include "detail/experiment.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <unistd.h>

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

/// Returns standard output, and sends all else that the process will print to standard error.
FILE*
ReserveOutput()
{
    std::fflush(stdout);
    FILE* reserved = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    return reserved;
}

void
Compare(int argc, char** argv)
{
    const CompareFlags flags = ParseCompareFlags(argc, argv);
    rust::Box<bridge::Run> run = bridge::plan_run(flags.names, flags.values, flags.seed);
    // A plugin may print at any time, from its loading to the end of the process.
    FILE* output = flags.json && !run->text("plugin").empty() ? ReserveOutput() : stdout;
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

    const std::string result(run->report(flags.json));
    std::cout.flush();
    const bool isWritten =
        output && std::fputs(result.c_str(), output) >= 0 && std::fflush(output) == 0;
    if (records)
    {
        std::ofstream file(flags.record);
        file << std::string(run->finish_recording()) << std::flush;
        CheckRecordFile(file, flags.record);
    }
    if (!isWritten)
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
