//! Every parser takes any bytes without a panic, and what it accepts survives being emitted.

#![no_main]

use field_routing_core::formats::{Header, OptionsFrame};
use field_routing_core::wire::{
    FieldFrame, LossNotice, NeighbourReport, Reader, RouteHeader, TableFrame,
};
use field_routing_core::{quorum, service};

macro_rules! survives {
    ($format:ty, $bytes:expr) => {
        if let Ok(frame) = <$format>::parse($bytes) {
            assert_eq!(<$format>::parse(&frame.emit()), Ok(frame));
        }
    };
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    survives!(FieldFrame, bytes);
    survives!(TableFrame, bytes);
    survives!(field_routing_core::gateways::GatewayFrame, bytes);
    survives!(field_routing_core::formats::DirectoryFrame, bytes);
    survives!(field_routing_core::formats::MulticastFrame, bytes);
    survives!(field_routing_core::formats::ClaimFrame, bytes);
    survives!(LossNotice, bytes);
    survives!(NeighbourReport, bytes);
    _ = (
        service::wire::report_in(bytes),
        quorum::frame::report_in(bytes),
    );
    _ = field_routing_linux_host::parse_station(bytes);
    survives!(quorum::frame::Frame, bytes);
    survives!(quorum::frame::Offer, bytes);
    survives!(service::wire::Frame, bytes);
    if let Some(Ok(frame)) = OptionsFrame::parse(bytes) {
        assert_eq!(OptionsFrame::parse(&frame.emit()), Some(Ok(frame)));
    }
    // Options may be skipped or left out, so the bytes need not come back as they were.
    if let Ok(mut header) = Header::parse(&mut Reader::new(bytes)) {
        let mut emitted = Vec::new();
        header.emit(&mut emitted);
        assert!(emitted.len() == header.buffer_len() && emitted.len() <= Header::MAX_LEN);
        let again = Header::parse(&mut Reader::new(&emitted)).unwrap();
        if again.options.is_empty() {
            header.options = again.options;
        }
        assert_eq!(again, header);
    }
    if let Ok(header) = RouteHeader::parse(&mut Reader::new(bytes)) {
        let mut emitted = Vec::new();
        header.emit(&mut emitted);
        assert!(bytes.starts_with(&emitted));
    }
});
