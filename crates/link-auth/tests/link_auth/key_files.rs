use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use field_routing_link_auth::Keys;

const KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";
/// From `xxd -r -p | sha256sum`.
const FINGERPRINT: &str = "630dcd29";

fn read(bytes: impl AsRef<[u8]>, mode: u32) -> Result<Vec<String>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    fs::set_permissions(&file, Permissions::from_mode(mode)).unwrap();
    let keys = Keys::read(file.path()).map_err(|error| error.to_string())?;
    Ok(keys.fingerprints())
}

#[test]
fn a_key_reads_the_same_however_it_was_saved() {
    let utf16 = format!("\u{feff}{KEY}\r\n");
    for bytes in [
        KEY.into(),
        format!("\u{feff}# May\r\n\r\n  {KEY}\t# ours\r\n").into_bytes(),
        format!("{}\n{KEY}\n", KEY.to_uppercase()).into_bytes(),
        Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes)),
    ] {
        assert_eq!(read(bytes, 0o640).unwrap(), [FINGERPRINT]);
    }
}

#[test]
fn an_error_names_the_cause_and_shows_no_key() {
    let three = ["1", "2", "3"].map(|digit| digit.repeat(64)).join("\n");
    for (text, mode, cause) in [
        ("# none yet\n", 0o600, "holds no key"),
        (&KEY[1..], 0o600, ":1: a key is 64 hexadecimal digits"),
        (&format!("\n{KEY}00"), 0o600, "this has 66"),
        (&format!("0x{KEY}"), 0o600, "character 2 is none"),
        (&three, 0o600, ":3: a node holds at most 2 keys"),
        (KEY, 0o644, "chmod o-rw"),
    ] {
        let error = read(text, mode).unwrap_err();
        assert!(error.contains(cause), "{error}");
        assert!(!error.contains(&KEY[8..16]), "{error}");
    }
    let missing = Keys::read("/nonexistent/mesh.key".as_ref()).unwrap_err();
    assert!(missing.to_string().contains("fieldd new-key"));
}
