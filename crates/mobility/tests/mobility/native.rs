use field_routing_mobility::native;

use crate::tracks::eventful;

fn file() -> Vec<u8> {
    let mut bytes = Vec::new();
    native::write(&eventful(), &mut bytes).unwrap();
    bytes
}

#[test]
fn writing_then_reading_is_the_identity() {
    assert_eq!(native::read(&file()[..]), Ok(eventful()));
}

#[test]
fn a_file_of_the_wrong_length_is_refused() {
    let mut bytes = file();
    for length in 0..bytes.len() {
        assert!(native::read(&bytes[..length]).is_err());
    }
    bytes.push(0);
    assert!(native::read(&bytes[..]).is_err());
}

#[test]
fn a_later_version_is_named() {
    let mut bytes = file();
    bytes[native::MAGIC.len()] = 3;
    let error = native::read(&bytes[..]).unwrap_err();
    assert!(error.to_string().contains("version 3"));
}
