//! Every parameter of the protocols, declared once. ns-3 builds its attributes from these tables.

mod value;

pub use value::{Kind, Value};

/// Describes a parameter to a host that lists it.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// The present value, as [`Parameters::set`] reads it.
    pub value: String,
}

/// Says in one line which parameter or variant is at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(pub String);

/// Lets a set of parameters be listed and set by name.
pub trait Parameters: Clone + Default {
    /// Lists every parameter with its present value, those of a nested set first.
    fn list(&self) -> Vec<Parameter>;

    /// Sets one parameter from text. On an error nothing changes.
    fn set(&mut self, name: &str, text: &str) -> Result<(), ConfigError>;
}

/// Names a form of a protocol, and lists the parameters in which it differs from the defaults.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub name: &'static str,
    /// Groups of `(parameter, value)`, so that variants can share one.
    pub settings: &'static [&'static [(&'static str, &'static str)]],
}

impl Variant {
    pub(crate) const fn new(name: &'static str, settings: &'static [&[(&str, &str)]]) -> Self {
        Self { name, settings }
    }

    /// Finds a variant by name. The error lists the names that exist.
    pub fn find(variants: &[Self], name: &str) -> Result<Self, ConfigError> {
        let found = variants.iter().find(|variant| variant.name == name);
        found.copied().ok_or_else(|| {
            let known: Vec<_> = variants.iter().map(|variant| variant.name).collect();
            let known = known.join(", ");
            ConfigError(format!("unknown variant {name:?}: choose {known}"))
        })
    }

    /// Lists each `(parameter, value)` in the order in which they apply.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.settings.iter().copied().flatten().copied()
    }

    /// Returns the defaults with this variant's settings applied.
    pub fn config<C: Parameters>(&self) -> Result<C, ConfigError> {
        let mut config = C::default();
        for (name, text) in self.settings() {
            config.set(name, text)?;
        }
        Ok(config)
    }
}

/// Declares a struct with its defaults and its [`Parameters`]. A field reads
/// `"Name" field: Type = default, range;` and its doc comment is its help. One other set of
/// parameters may be nested with `extends`. A mechanism that the papers lack ends its line with
/// `=> published value`, the value that turns it off in their forms.
#[macro_export]
macro_rules! parameters {
    (
        $(#[$meta:meta])*
        pub struct $config:ident $(extends $base:ident: $base_type:ty)? {
            $($(#[doc = $help:literal])+ $name:literal $field:ident: $type:ty = $default:expr $(, $range:expr)? $(=> published $published:literal)?;)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $config {
            $(pub $base: $base_type,)?
            $($(#[doc = $help])+ pub $field: $type,)+
        }

        impl $config {
            #[doc(hidden)]
            #[allow(dead_code)]
            pub const PUBLISHED_SETTINGS: &[(&str, &str)] = &[$($(($name, stringify!($published)),)?)+];
        }

        impl Default for $config {
            fn default() -> Self {
                Self { $($base: Default::default(),)? $($field: $default,)+ }
            }
        }

        impl $crate::config::Parameters for $config {
            fn list(&self) -> Vec<$crate::config::Parameter> {
                let own = [$($crate::config::Parameter {
                    name: $name,
                    help: concat!($($help),+).trim(),
                    kind: <$type as $crate::config::Value>::KIND,
                    value: $crate::config::Value::render(&self.$field),
                }),+];
                std::iter::empty()$(.chain($crate::config::Parameters::list(&self.$base)))?.chain(own).collect()
            }

            fn set(&mut self, name: &str, text: &str) -> Result<(), $crate::config::ConfigError> {
                match name {
                    $($name => {
                        self.$field = $crate::config::Value::read(name, text, None$(.or(Some($range)))?)?;
                        Ok(())
                    })+
                    _ => None$(.or(Some($crate::config::Parameters::set(&mut self.$base, name, text))))?
                        .unwrap_or_else(|| Err($crate::config::ConfigError(format!("unknown attribute {name:?}")))),
                }
            }
        }
    };
}
