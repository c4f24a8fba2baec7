//! The query and reply headers of thesis Figs. 6.7 and 6.8, and the fields that follow both.

use std::num::NonZeroU128;

use super::Body;
use crate::formats::layout::Layout;
use crate::formats::{Reader, WireError};
use crate::service::{ServiceType, Uid};
use crate::wire::RouteHeader;

/// Carries a [`Body`] from end to end, as a query or as a reply.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub to: Target,
    /// The return UID. Every node on the way learns a reverse path to it.
    pub from: Option<Uid>,
    /// Rises with each message of a node, so that an old one cannot undo a newer path.
    pub serial: u32,
    /// Hops travelled before the present one.
    pub hops: u8,
    pub body: Body,
}

/// Says where a message is going, and so how it is routed.
#[derive(Clone, Copy, Debug, PartialEq)]
// Boxing the header would allocate at every hop.
#[allow(clippy::large_enum_variant)]
pub enum Target {
    /// A query, which climbs the field. The header holds the forwarding mode and the potential
    /// value of thesis 5.3.2.
    Service(ServiceType, RouteHeader),
    /// A reply, which follows a reverse path.
    Entity(Uid),
}

impl Message {
    /// A message has this many bytes up to and including the kind of its body, apart from a route
    /// header.
    pub const HEADER_LEN: usize = 38;

    /// The same in all copies of a message. Two senders may be at the same serial, so without a
    /// return UID the data has to tell them apart.
    pub(in crate::service) fn identity(&self) -> u64 {
        let sender = match (self.from, &self.body) {
            (Some(uid), _) | (None, &Body::Unreachable { client: uid, .. }) => uid.0.get() as u64,
            (None, Body::Datagram(data) | Body::Response { data, .. }) => digest(data),
            (None, _) => 0,
        };
        sender ^ u64::from(self.serial)
    }

    pub(super) fn parse(bytes: &[u8], is_query: bool) -> Result<Self, WireError> {
        let mut reader = Reader::new(bytes);
        let destination = reader.read()?;
        Ok(Self {
            from: NonZeroU128::new(reader.read()?).map(Uid),
            serial: reader.read()?,
            hops: reader.read()?,
            to: if is_query {
                Target::Service(ServiceType(destination), RouteHeader::parse(&mut reader)?)
            } else {
                Target::Entity(required_uid(destination)?)
            },
            body: reader.last()?,
        })
    }

    pub(super) fn emit(&self, out: &mut Vec<u8>) {
        match self.to {
            Target::Service(service, _) => service.write(out),
            Target::Entity(uid) => uid.write(out),
        }
        self.from.map_or(0, |uid| uid.0.get()).write(out);
        (self.serial, self.hops).write(out);
        if let Target::Service(_, route) = &self.to {
            route.emit(out);
        }
        self.body.write(out);
    }
}

impl Layout for Uid {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        required_uid(reader.read()?)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        self.0.get().write(out);
    }
}

/// FNV-1a.
fn digest(data: &[u8]) -> u64 {
    data.iter().fold(0xcbf2_9ce4_8422_2325, |sum, &byte| {
        (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn required_uid(value: u128) -> Result<Uid, WireError> {
    NonZeroU128::new(value)
        .map(Uid)
        .ok_or(WireError::Invalid("UID"))
}
