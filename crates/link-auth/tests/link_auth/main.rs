mod frames;
mod key_files;

use field_routing_link_auth::Keys;

/// Each key is one byte repeated.
fn keys(bytes: &[u8]) -> Keys {
    let lines = Vec::from_iter(bytes.iter().map(|&byte| hex::encode([byte; 32])));
    Keys::parse("test.key".as_ref(), &lines.join("\n")).unwrap()
}
