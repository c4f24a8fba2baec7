//! The core's parameter tables, from which ns-3 builds its attributes.

use field_routing_core::config::{ConfigError, Kind, Parameters, Variant};
use field_routing_core::quorum::QuorumConfig;
use field_routing_core::routing::fdmr::{self, FdmrParameters};
use field_routing_core::routing::field::{self, FieldParameters};
use field_routing_core::service::ServiceConfig;

pub use ffi::Setting;

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
pub mod ffi {
    enum ParameterKind {
        Flag,
        Count,
        Real,
        Seconds,
        Choice,
    }

    struct ParameterInfo {
        name: String,
        help: String,
        kind: ParameterKind,
        value: String,
    }

    struct Setting {
        name: String,
        value: String,
    }

    extern "Rust" {
        fn list_parameters(table: &str) -> Result<Vec<ParameterInfo>>;
        fn check_parameter(table: &str, name: &str, value: &str) -> Result<()>;
        fn variant_settings(table: &str, variant: &str) -> Result<Vec<Setting>>;
    }
}

struct Table {
    list: fn() -> Vec<field_routing_core::config::Parameter>,
    check: fn(&str, &str) -> Result<(), ConfigError>,
    variants: &'static [Variant],
}

impl Table {
    fn named(name: &str) -> Result<Self, ConfigError> {
        match name {
            "field" => Ok(Self::of::<FieldParameters>(field::VARIANTS)),
            "fdmr" => Ok(Self::of::<FdmrParameters>(fdmr::VARIANTS)),
            "service" => Ok(Self::of::<ServiceConfig>(ServiceConfig::VARIANTS)),
            "quorum" => Ok(Self::of::<QuorumConfig>(&[])),
            _ => Err(ConfigError(format!("unknown parameter table {name:?}"))),
        }
    }

    fn of<C: Parameters>(variants: &'static [Variant]) -> Self {
        Self {
            list: || C::default().list(),
            check: |name, value| C::default().set(name, value),
            variants,
        }
    }
}

/// The defaults, changed by `settings`.
pub fn configure<C: Parameters>(settings: &[Setting]) -> Result<C, ConfigError> {
    let mut config = C::default();
    for setting in settings {
        config.set(&setting.name, &setting.value)?;
    }
    Ok(config)
}

fn list_parameters(table: &str) -> Result<Vec<ffi::ParameterInfo>, ConfigError> {
    let parameters = (Table::named(table)?.list)().into_iter();
    let described = parameters.map(|parameter| {
        let mut help = parameter.help.to_owned();
        let kind = match parameter.kind {
            Kind::Flag => ffi::ParameterKind::Flag,
            Kind::Count => ffi::ParameterKind::Count,
            Kind::Real => ffi::ParameterKind::Real,
            Kind::Seconds => ffi::ParameterKind::Seconds,
            Kind::Choice(names) => {
                help += &format!(" One of: {}.", names.join(", "));
                ffi::ParameterKind::Choice
            }
        };
        ffi::ParameterInfo {
            name: parameter.name.into(),
            help,
            kind,
            value: parameter.value,
        }
    });
    Ok(described.collect())
}

fn check_parameter(table: &str, name: &str, value: &str) -> Result<(), ConfigError> {
    (Table::named(table)?.check)(name, value)
}

fn variant_settings(table: &str, variant: &str) -> Result<Vec<Setting>, ConfigError> {
    let settings = Variant::find(Table::named(table)?.variants, variant)?.settings();
    Ok(settings
        .map(|(name, value)| Setting {
            name: name.into(),
            value: value.into(),
        })
        .collect())
}
