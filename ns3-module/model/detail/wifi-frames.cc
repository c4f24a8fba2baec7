// SPDX-License-Identifier: GPL-2.0-only

#include "wifi-frames.h"

#include "ns3/llc-snap-header.h"

#include <algorithm>

namespace ns3::fieldrouting
{
namespace
{

/// A MAC fragments one packet at a time for each receiver and class of traffic.
constexpr size_t MAX_FRAGMENTED = 64;
constexpr size_t LARGEST_BLOCK_ACK_WINDOW = 1024;
/// The bytes before each frame of an aggregate.
constexpr uint32_t DELIMITER = 4;

} // namespace

Msdu
Msdu::From(Mac48Address neighbour, Ptr<const Packet> frame)
{
    const auto packet = frame->Copy();
    LlcSnapHeader llc;
    packet->RemoveHeader(llc);
    return {neighbour, llc.GetType(), packet};
}

void
WifiFrames::NotifyDequeued(Ptr<const WifiMpdu> mpdu)
{
    m_lastDequeued = mpdu;
}

void
WifiFrames::NotifyEnqueued(Ptr<const WifiMpdu> mpdu)
{
    if (mpdu->IsFragment() && mpdu->GetHeader().GetFragmentNumber() == 0 && m_lastDequeued)
    {
        m_fragmented.push_front(m_lastDequeued);
        m_fragmented.resize(std::min(m_fragmented.size(), MAX_FRAGMENTED));
    }
}

void
WifiFrames::NotifyDropped(Ptr<const WifiMpdu> mpdu)
{
    m_dropped.push_front(mpdu);
    m_dropped.resize(std::min(m_dropped.size(), LARGEST_BLOCK_ACK_WINDOW));
}

bool
WifiFrames::WasDropped(Ptr<const WifiMpdu> mpdu) const
{
    return std::count(m_dropped.begin(), m_dropped.end(), mpdu) > 0;
}

Ptr<const WifiMpdu>
WifiFrames::GetWhole(Ptr<const WifiMpdu> mpdu) const
{
    if (!mpdu->IsFragment())
    {
        return mpdu;
    }
    const auto whole = std::find_if(m_fragmented.begin(), m_fragmented.end(), [&](auto kept) {
        return kept->GetPacket()->GetUid() == mpdu->GetPacket()->GetUid() &&
               kept->GetHeader().GetAddr1() == mpdu->GetHeader().GetAddr1();
    });
    return whole == m_fragmented.end() ? nullptr : *whole;
}

std::vector<Msdu>
WifiFrames::Unpack(Ptr<const WifiMpdu> mpdu) const
{
    if (!(mpdu = GetWhole(mpdu)))
    {
        return {};
    }
    const auto& header = mpdu->GetHeader();
    std::vector<Msdu> msdus;
    const auto add = [&](Mac48Address finalAddress, Ptr<const Packet> frame) {
        const Mac48Address neighbour = header.IsToDs() ? finalAddress : header.GetAddr1();
        if (!neighbour.IsGroup())
        {
            msdus.push_back(Msdu::From(neighbour, frame));
        }
    };
    if (header.IsQosData() && header.IsQosAmsdu())
    {
        for (const auto& [frame, subheader] : *ConstCast<WifiMpdu>(mpdu))
        {
            add(subheader.GetDestinationAddr(), frame);
        }
    }
    else if (header.HasData())
    {
        add(header.GetAddr3(), mpdu->GetPacket());
    }
    return msdus;
}

std::optional<Mac48Address>
WifiFrames::GetTransmitter(const Packet& frame, bool inAggregate)
{
    // The transmitter follows control, duration and receiver.
    constexpr uint32_t TRANSMITTER = 10;
    constexpr uint32_t HEADER = TRANSMITTER + 6;
    const uint32_t start = inAggregate ? DELIMITER : 0;
    // CTS and ACK name no transmitter, and are too short to be mistaken for a frame that does.
    if (frame.GetSize() < start + 20)
    {
        return std::nullopt;
    }
    uint8_t bytes[DELIMITER + HEADER];
    frame.CopyData(bytes, start + HEADER);
    Mac48Address transmitter;
    transmitter.CopyFrom(bytes + start + TRANSMITTER);
    return transmitter;
}

WifiFrames::Answer
WifiFrames::GetAnswer(const Packet& frame, bool inAggregate, Mac48Address receiver)
{
    // The first byte has the type and subtype, and the receiver follows control and duration.
    constexpr uint8_t BLOCK_ACK = 0x94;
    constexpr uint8_t CTS = 0xc4;
    constexpr uint8_t ACK = 0xd4;
    constexpr uint32_t RECEIVER = 4;
    uint8_t bytes[DELIMITER + RECEIVER + 6]{};
    frame.CopyData(bytes, sizeof bytes);
    const uint8_t* header = bytes + (inAggregate ? DELIMITER : 0);
    Mac48Address to;
    to.CopyFrom(header + RECEIVER);
    if (to != receiver || (*header != CTS && *header != ACK && *header != BLOCK_ACK))
    {
        return Answer::NONE;
    }
    return *header == CTS ? Answer::CLEAR_TO_SEND : Answer::ACKNOWLEDGEMENT;
}

} // namespace ns3::fieldrouting
