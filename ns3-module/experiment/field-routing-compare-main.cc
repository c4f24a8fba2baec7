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

/// A file that a flag asks for, if its path is not empty.
struct ResultFile
{
    /// Finds a bad path before the run. Appending keeps an earlier file if the run fails.
    void Try() const
    {
        if (!path.empty())
        {
            Check(std::ofstream(path, std::ios::app));
        }
    }

    void Write(bridge::Run& run) const
    {
        if (!path.empty())
        {
            const rust::String text = (run.*makeText)();
            std::ofstream file(path);
            file.write(text.data(), static_cast<std::streamsize>(text.size())).flush();
            Check(file);
        }
    }

    void Check(const std::ofstream& file) const
    {
        if (!file)
        {
            throw std::runtime_error(flag + ": cannot write " + path + ": " + std::strerror(errno));
        }
    }

    std::string flag;
    std::string path;
    rust::String (bridge::Run::*makeText)() noexcept;
};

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

    const ResultFile files[] = {{"record", flags.record, &bridge::Run::finish_recording},
                                {"details", flags.details, &bridge::Run::details},
                                {"packets", flags.packets, &bridge::Run::packets}};
    for (const ResultFile& file : files)
    {
        file.Try();
    }
    if (!flags.record.empty())
    {
        experiment.Record(flags.follow);
    }
    if (!flags.pcap.empty())
    {
        experiment.Capture(flags.pcap);
    }
    experiment.Run();

    const std::string result(run->report(flags.json));
    std::cout.flush();
    const bool isWritten =
        output && std::fputs(result.c_str(), output) >= 0 && std::fflush(output) == 0;
    for (const ResultFile& file : files)
    {
        file.Write(*run);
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
