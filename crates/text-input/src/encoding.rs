/// How a file's characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// Only where an XML declaration names it: a code page is never guessed.
    Latin1,
}

/// The bytes used, and whether what follows is wrong, as opposed to the first part of a character.
type Decoded = (usize, bool);

impl Encoding {
    pub(crate) fn detect(head: &[u8]) -> Result<Self, &'static str> {
        Ok(match head {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err("is in UTF-32: save it as UTF-8");
            }
            [0xff, 0xfe, ..] => Self::Utf16 { big_endian: false },
            [0xfe, 0xff, ..] => Self::Utf16 { big_endian: true },
            _ if declares_latin1(head) => Self::Latin1,
            _ => unmarked_utf16(head).unwrap_or(Self::Utf8),
        })
    }

    /// Appends to `text` the characters at the start of `bytes`.
    pub(crate) fn decode(self, bytes: &[u8], text: &mut String) -> Decoded {
        match self {
            Self::Utf8 => decode_utf8(bytes, text),
            Self::Utf16 { big_endian } => decode_utf16(bytes, big_endian, text),
            Self::Latin1 => {
                text.extend(bytes.iter().copied().map(char::from));
                (bytes.len(), false)
            }
        }
    }

    pub(crate) fn explain_invalid(self, byte: u8) -> String {
        match self {
            Self::Utf16 { .. } => "the UTF-16 text is damaged or cut short".to_owned(),
            Self::Utf8 | Self::Latin1 => format!(
                "byte 0x{byte:02X} is not UTF-8; the file may be in a legacy code page such as \
                 Windows-1252: save it as UTF-8"
            ),
        }
    }
}

/// UTF-8 text has no zero byte, while in UTF-16 every digit, space and line end has one, always
/// on the same side.
fn unmarked_utf16(head: &[u8]) -> Option<Encoding> {
    let zeros_on = |side: usize| {
        let units = head.chunks_exact(2);
        units
            .filter(|unit| unit[side] == 0 && unit[1 - side] != 0)
            .count()
    };
    let (first, second) = (zeros_on(0), zeros_on(1));
    let (most, least) = (first.max(second), first.min(second));
    (most > 4 * least && most * 20 >= head.len()).then_some(Encoding::Utf16 {
        big_endian: first > second,
    })
}

fn declares_latin1(head: &[u8]) -> bool {
    let declaration = head.split(|&byte| byte == b'>').next().unwrap_or(head);
    let mut values = declaration.split(|byte| b"\"'".contains(byte));
    head.starts_with(b"<?xml") && values.any(|value| value.eq_ignore_ascii_case(b"ISO-8859-1"))
}

fn decode_utf8(bytes: &[u8], text: &mut String) -> Decoded {
    match str::from_utf8(bytes) {
        Ok(valid) => {
            text.push_str(valid);
            (bytes.len(), false)
        }
        Err(error) => {
            let (used, _) = decode_utf8(&bytes[..error.valid_up_to()], text);
            (used, error.error_len().is_some())
        }
    }
}

fn decode_utf16(bytes: &[u8], big_endian: bool, text: &mut String) -> Decoded {
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let mut bytes_used = 0;
    for character in char::decode_utf16(units).map_while(Result::ok) {
        text.push(character);
        bytes_used += 2 * character.len_utf16();
    }
    (bytes_used, bytes.len() - bytes_used >= 4)
}
