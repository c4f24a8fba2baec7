//! Every parser takes any bytes without a panic, and what it accepts survives being emitted.

#![no_main]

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
    survives!(LossNotice, bytes);
    survives!(NeighbourReport, bytes);
    _ = (
        service::wire::report_in(bytes),
        quorum::frame::report_in(bytes),
    );
    survives!(quorum::frame::Frame, bytes);
    survives!(quorum::frame::Offer, bytes);
    survives!(service::wire::Frame, bytes);
    if let Ok(header) = RouteHeader::parse(&mut Reader::new(bytes)) {
        let mut emitted = Vec::new();
        header.emit(&mut emitted);
        assert!(bytes.starts_with(&emitted));
    }
});
