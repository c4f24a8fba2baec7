// SPDX-License-Identifier: GPL-2.0-only

#include "pcap-files.h"

#include "../../model/detail/listen.h"
#include "../../model/detail/lowpan-frames.h"
#include "sensor-radio.h"

#include "ns3/ampdu-subframe-header.h"
#include "ns3/simulator.h"
#include "ns3/trace-helper.h"
#include "ns3/wifi-mac-trailer.h"
#include "ns3/wifi-phy.h"

#include <cerrno>
#include <cstring>
#include <stdexcept>

namespace ns3::fieldrouting
{
namespace
{

/// A name from a trace may hold anything. Other bytes than these are written as in a URL.
std::string
ToFileName(const std::string& name)
{
    constexpr auto HEX = "0123456789ABCDEF";
    std::string safe;
    for (const unsigned char byte : name)
    {
        const bool isPlain =
            byte >= 0x80 || std::isalnum(byte) || byte == '.' || byte == '-' || byte == '_';
        safe += isPlain ? std::string(1, byte) : std::string{'%', HEX[byte >> 4], HEX[byte & 15]};
    }
    return safe;
}

void
Write(PcapFileWrapper& file, const Life& life, const Packet& sniffed, MpduInfo info)
{
    if (!life.IsRunning())
    {
        return;
    }
    const auto frame = sniffed.Copy();
    uint32_t size = frame->GetSize();
    if (info.type != NORMAL_MPDU)
    {
        AmpduSubframeHeader delimiter;
        frame->RemoveHeader(delimiter);
        size = delimiter.GetLength();
    }
    // ns-3 leaves the checksum empty.
    file.Write(Simulator::Now(), frame->CreateFragment(0, size - WIFI_MAC_FCS_LENGTH));
}

void
OnSent(PcapFileWrapper* file,
       const Life* life,
       Ptr<const Packet> frame,
       uint16_t,
       WifiTxVector,
       MpduInfo info,
       uint16_t)
{
    Write(*file, *life, *frame, info);
}

void
OnDecoded(PcapFileWrapper* file,
          const Life* life,
          Ptr<const Packet> frame,
          uint16_t,
          WifiTxVector,
          MpduInfo info,
          SignalNoiseDbm,
          uint16_t)
{
    Write(*file, *life, *frame, info);
}

void
OnSensorFrame(PcapFileWrapper* file, const Life* life, Ptr<const Packet> frame)
{
    if (life->IsRunning())
    {
        file->Write(Simulator::Now(),
                    frame->CreateFragment(0, frame->GetSize() - LOWPAN_CHECKSUM_BYTES));
    }
}

constexpr uint32_t DLT_IEEE802_15_4_NOFCS = 230;

} // namespace

PcapFiles::PcapFiles(const Network& network, const std::string& prefix)
{
    for (uint32_t node = 0; node < network.nodes.size(); ++node)
    {
        m_paths.push_back(prefix + "-" + ToFileName(std::string(network.run.name(node))) + ".pcap");
        m_files.push_back(CreateObject<PcapFileWrapper>());
        m_files.back()->Open(m_paths.back(), std::ios::out);
        Check(node);
        m_files.back()->Init(network.hasSensorRadios ? DLT_IEEE802_15_4_NOFCS
                                                     : uint32_t{PcapHelper::DLT_IEEE802_11});
    }
}

void
PcapFiles::Watch(const Life& life)
{
    PcapFileWrapper* file = PeekPointer(m_files[life.index]);
    if (!life.wifi)
    {
        Listen(sensor::GetMac(life.device),
               "PromiscSniffer",
               MakeBoundCallback(&OnSensorFrame, file, &life));
        return;
    }
    const auto phy = life.wifi->GetPhy();
    Listen(phy, "MonitorSnifferTx", MakeBoundCallback(&OnSent, file, &life));
    Listen(phy, "MonitorSnifferRx", MakeBoundCallback(&OnDecoded, file, &life));
}

void
PcapFiles::Close()
{
    for (size_t node = 0; node < m_files.size(); ++node)
    {
        m_files[node]->Close();
        Check(node);
    }
}

void
PcapFiles::Check(size_t node) const
{
    if (m_files[node]->Fail())
    {
        const char* advice = errno == EMFILE ? "; each node needs one, so raise ulimit -n" : "";
        throw std::runtime_error("pcap: cannot write " + m_paths[node] + ": " +
                                 std::strerror(errno) + advice);
    }
}

} // namespace ns3::fieldrouting
