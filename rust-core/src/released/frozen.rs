//! Sets of parameters whose fields programs may spell out, and which so cannot gain one.

use crate::parameters::{ConfigError, Parameters};

/// Declares a released struct with some fields of a table of parameters, which has their names,
/// defaults and ranges. A parameter that the struct lacks has the value of the published forms, or
/// else its default. So a mechanism that is added later stays off.
macro_rules! frozen {
    (
        $(#[$meta:meta])*
        pub struct $config:ident of $table:ty $(, extends $base:ident: $base_type:ty)? {
            $($($field:ident),+: $type:ty;)+
        }
    ) => {
        $(#[$meta])*
        ///
        /// [`Parameters::list`](crate::config::Parameters::list) gives each field's help.
        #[derive(Clone, Debug, PartialEq)]
        pub struct $config {
            $(pub $base: $base_type,)?
            $($(pub $field: $type,)+)+
        }

        #[doc(hidden)]
        impl From<&$table> for $config {
            fn from(table: &$table) -> Self {
                Self { $($base: (&table.$base).into(),)? $($($field: table.$field,)+)+ }
            }
        }

        #[doc(hidden)]
        impl From<&$config> for $table {
            fn from(config: &$config) -> Self {
                let mut table: Self = super::frozen::published(Self::PUBLISHED_SETTINGS);
                $(table.$base = (&config.$base).into();)?
                $($(table.$field = config.$field;)+)+
                table
            }
        }

        impl Default for $config {
            fn default() -> Self {
                let mut table = <$table>::default();
                // It was off in the releases, so a published form made by hand does not name it.
                _ = crate::parameters::Parameters::set(&mut table, "Backpressure", "false");
                (&table).into()
            }
        }

        impl crate::parameters::Parameters for $config {
            fn list(&self) -> Vec<crate::parameters::Parameter> {
                let mut list = <$table>::from(self).list();
                let nested: Vec<crate::parameters::Parameter> =
                    None$(.or(Some(self.$base.list())))?.unwrap_or_default();
                list.retain(|it| {
                    let is_field = |field: &str| field.replace('_', "").eq_ignore_ascii_case(it.name);
                    $($(is_field(stringify!($field)) ||)+)+ nested.contains(it)
                });
                list
            }

            fn set(&mut self, name: &str, text: &str) -> Result<(), crate::parameters::ConfigError> {
                super::frozen::set::<Self, $table>(self, name, text)
            }
        }
    };
}
pub(super) use frozen;

pub(super) fn published<Table: Parameters>(settings: &[(&str, &str)]) -> Table {
    let mut table = Table::default();
    for (name, text) in settings {
        table.set(name, text).expect("a table's own value");
    }
    table
}

/// Refuses a value that the struct has no field to keep.
pub(super) fn set<Config, Table>(
    config: &mut Config,
    name: &str,
    text: &str,
) -> Result<(), ConfigError>
where
    Config: for<'a> From<&'a Table>,
    Table: for<'a> From<&'a Config> + Parameters + PartialEq,
{
    let mut table = Table::from(config);
    table.set(name, text)?;
    let changed = Config::from(&table);
    if Table::from(&changed) != table {
        return Err(ConfigError(format!(
            "{name} cannot be changed here: the service layer and the released structs lack it"
        )));
    }
    *config = changed;
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::parameters::Parameters;
    use crate::released::frozen;

    crate::parameters! {
        pub struct Grown {
            /// Released.
            "Old" old: bool = true => published false;
            /// Added since.
            "Later" later: bool = true => published false;
        }
    }

    mod released {
        super::frozen::frozen!(pub struct Released of super::Grown { old: bool; });
    }

    #[test]
    fn a_mechanism_added_later_stays_off() {
        let mut config = released::Released { old: true };
        assert!(!Grown::from(&config).later);
        assert_eq!(config.list(), Grown::default().list()[..1]);
        assert!(config.set("Later", "true").unwrap_err().0.contains("Later"));
        for (name, text) in Grown::PUBLISHED_SETTINGS {
            config.set(name, text).unwrap();
        }
        let (old, later) = (false, false);
        assert_eq!(Grown::from(&config), Grown { old, later });
    }
}
