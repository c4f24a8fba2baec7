// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_PCAP_FILES_H
#define FIELD_ROUTING_PCAP_FILES_H

#include "network.h"

#include "ns3/pcap-file-wrapper.h"

namespace ns3::fieldrouting
{

/// For each node, one file of the frames that its radio sent or decoded in all of its lives.
class PcapFiles
{
  public:
    /// Throws std::runtime_error if a file cannot be made.
    PcapFiles(const Network& network, const std::string& prefix);

    void Watch(const Life& life);

    /// Throws std::runtime_error if a file could not be written whole.
    void Close();

  private:
    void Check(size_t node) const;

    std::vector<std::string> m_paths;
    std::vector<Ptr<PcapFileWrapper>> m_files;
};

} // namespace ns3::fieldrouting

#endif // FIELD_ROUTING_PCAP_FILES_H
