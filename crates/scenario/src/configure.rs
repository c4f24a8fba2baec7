//! From a run's settings to a protocol's parameters.

use field_routing_core::config::Parameters;

use crate::error::Error;
use crate::settings::Settings;

/// Sets each of `shared`, a setting's name and then a parameter's, and after them the attributes.
///
/// # Panics
///
/// If `shared` names a setting that does not exist.
pub fn configure(
    config: &mut impl Parameters,
    settings: &Settings,
    shared: &[(&str, &str)],
) -> Result<(), Error> {
    let mut set = |setting, name, text: &str| {
        let refusal = |error| Error::new(setting, format!("{setting}: {error}"));
        config.set(name, text).map_err(refusal)
    };
    for &(setting, name) in shared {
        let text = settings.get(setting).expect("a known setting");
        set(setting, name, &text)?;
    }
    let mut attributes = settings.applied_attributes();
    attributes.try_for_each(|(name, text)| set("attributes", name, text))
}
