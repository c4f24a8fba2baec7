//! Each format's order of fields, stated once for both reading and writing.

use std::net::IpAddr;

use super::{Reader, WireError, require};
use crate::{Address, Destination, NodeId, Sequence};

/// A value with a form on the air. `Form` chooses one for a type that has several.
pub(crate) trait Layout<Form = ()>: Sized {
    fn read(reader: &mut Reader) -> Result<Self, WireError>;

    fn write(&self, out: &mut impl Extend<u8>);
}

/// Implements [`Layout`] from fields in their order on the air, each `field` or `field as Form`.
/// An enum begins with the byte of its case, and `else` makes the error for any other byte.
macro_rules! layout {
    (struct $type:ident { $($field:tt $(as $form:ty)?),+ }) => {
        impl Layout for $type {
            fn read(reader: &mut Reader) -> Result<Self, WireError> {
                Ok(Self { $($field: <_ as Layout<$($form)?>>::read(reader)?),+ })
            }

            fn write(&self, out: &mut impl Extend<u8>) {
                $(<_ as Layout<$($form)?>>::write(&self.$field, out);)+
            }
        }
    };
    (enum $type:ident {
        $($byte:literal => $case:ident
            $(($($item:ident $(as $item_form:ty)?),+))?
            $({ $($field:ident $(as $form:ty)?),+ })?,)+
        else $unknown:expr
    }) => {
        impl Layout for $type {
            fn read(reader: &mut Reader) -> Result<Self, WireError> {
                match reader.u8()? {
                    $($byte => Ok(Self::$case
                        $(($(<_ as Layout<$($item_form)?>>::read(reader)?),+))?
                        $({ $($field: <_ as Layout<$($form)?>>::read(reader)?),+ })?),)+
                    other => Err($unknown(other)),
                }
            }

            fn write(&self, out: &mut impl Extend<u8>) {
                match self {
                    $(Self::$case $(($($item),+))? $({ $($field),+ })? => {
                        out.extend([$byte]);
                        $($(<_ as Layout<$($item_form)?>>::write($item, out);)+)?
                        $($(<_ as Layout<$($form)?>>::write($field, out);)+)?
                    })+
                }
            }
        }
    };
}
pub(crate) use layout;

macro_rules! big_endian {
    ($($number:ty),+) => {$(
        impl Layout for $number {
            fn read(reader: &mut Reader) -> Result<Self, WireError> {
                reader.array().map(Self::from_be_bytes)
            }

            fn write(&self, out: &mut impl Extend<u8>) {
                out.extend(self.to_be_bytes());
            }
        }
    )+};
}

big_endian!(u8, u16, u32, u64, u128, f32, f64);
layout!(struct Address { 0 });
layout!(struct NodeId { 0 });
layout!(struct Sequence { 0 });
layout!(struct Destination { 0 });

impl Layout for bool {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let byte = reader.u8()?;
        require(byte <= 1, "flag").map(|()| byte == 1)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        out.extend([u8::from(*self)]);
    }
}

/// The version of IP, and then the address.
impl Layout for IpAddr {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        match reader.u8()? {
            4 => reader.array::<4>().map(Self::from),
            6 => reader.array::<16>().map(Self::from),
            _ => Err(WireError::Invalid("IP version")),
        }
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        match self {
            Self::V4(address) => (4u8, address.to_bits()).write(out),
            Self::V6(address) => (6u8, address.to_bits()).write(out),
        }
    }
}

impl<A: Layout, B: Layout> Layout for (A, B) {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        Ok((reader.read()?, reader.read()?))
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        self.0.write(out);
        self.1.write(out);
    }
}

/// The form of a count in one byte, and then that many items.
pub(crate) struct List<const LIMIT: usize = 255>;

impl<T: Layout, const LIMIT: usize> Layout<List<LIMIT>> for Vec<T> {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let count = reader.u8()?.into();
        require(count <= LIMIT, "list length")?;
        reader.several(count)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        out.extend([self.len() as u8]);
        write_each(self, out);
    }
}

/// The form of bytes that run to the end of their frame.
pub(crate) struct Rest;

impl Layout<Rest> for Vec<u8> {
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        reader.take(reader.rest().len()).map(<[u8]>::to_vec)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        out.extend(self.iter().copied());
    }
}

/// Writes items whose number an earlier count or flag has given.
pub(crate) fn write_each<'a, T: Layout + 'a>(
    items: impl IntoIterator<Item = &'a T>,
    out: &mut impl Extend<u8>,
) {
    items.into_iter().for_each(|item| item.write(out));
}

/// Returns how many bytes `value` takes on the air.
pub(crate) fn len_of(value: &impl Layout) -> usize {
    struct Count(usize);
    impl Extend<u8> for Count {
        fn extend<Bytes: IntoIterator<Item = u8>>(&mut self, bytes: Bytes) {
            self.0 += bytes.into_iter().count();
        }
    }
    let mut count = Count(0);
    value.write(&mut count);
    count.0
}
