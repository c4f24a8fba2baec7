//! An application's bytes in JSON.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Holds any bytes. In JSON they are a string if they are UTF-8, and otherwise `{"hex": "00ff"}`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Data(pub Vec<u8>);

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = r#"data is a string, or {"hex": "00ff"}"#)]
enum Form {
    Text(String),
    Binary {
        #[serde(with = "hex")]
        hex: Vec<u8>,
    },
}

impl<T: Into<Vec<u8>>> From<T> for Data {
    fn from(bytes: T) -> Self {
        Self(bytes.into())
    }
}

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match str::from_utf8(&self.0) {
            Ok(text) => out.serialize_str(text),
            Err(_) => Form::Binary {
                hex: self.0.clone(),
            }
            .serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(match Form::deserialize(input)? {
            Form::Text(text) => text.into(),
            Form::Binary { hex } => hex.into(),
        })
    }
}
