//! Notes the compilers' versions. With the `ns3` feature, links `ns3-module` and an installed ns-3 into fieldsim.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    record_version("RUSTC", "rustc");
    #[cfg(feature = "ns3")]
    if let Err(problem) = ns3::link() {
        for line in problem.to_string().lines() {
            println!("cargo::error={line}");
        }
    }
}

/// Passes the version of the compiler that `variable` names on to the results.
fn record_version(variable: &str, default: &str) {
    let compiler = std::env::var(variable).unwrap_or_else(|_| default.to_owned());
    let mut words = compiler.split_whitespace();
    let mut command = std::process::Command::new(words.next().unwrap_or(default));
    if let Ok(output) = command.args(words).arg("--version").output()
        && let Some(line) = String::from_utf8_lossy(&output.stdout).lines().next()
    {
        println!("cargo::rustc-env=FIELD_ROUTING_{variable}_VERSION={line}");
    }
}

#[cfg(feature = "ns3")]
mod ns3 {
    use std::error::Error;
    use std::ffi::OsString;
    use std::path::{Path, PathBuf};
    use std::process::Command;
    use std::{env, fs};

    type Result<T> = std::result::Result<T, Box<dyn Error>>;

    const FINDER: &str = "tools/build-support/find-ns3.sh";
    const PLUGIN_SYMBOLS: &str = "tools/build-support/plugin-symbols.list";
    const SOURCE_FOLDERS: [&str; 3] = ["model", "helper", "experiment"];
    const ARCHIVE: &str = "field-routing-module";
    /// Whole, since classes register their TypeId without anything calling them.
    const ARCHIVE_MODIFIER: &str = "+whole-archive";

    const ADVICE: &str = "\
        Install ns-3.37 or later (on Debian: apt-get install libns3-dev), or set NS3_PREFIX to the \
        absolute path of one.\n\
        To build fieldsim with the graph engine alone, add --no-default-features.";

    /// What the launcher's own search prints about the installed ns-3, as `key=value` lines.
    struct Installation(String);

    impl Installation {
        fn find() -> Result<Self> {
            println!("cargo::rerun-if-changed={FINDER}");
            println!("cargo::rerun-if-env-changed=NS3_PREFIX");
            let problem = match Command::new("bash").arg(FINDER).output() {
                Ok(found) if found.status.success() => {
                    return Ok(Self(String::from_utf8(found.stdout)?));
                }
                Ok(found) => String::from_utf8_lossy(&found.stderr).trim().to_owned(),
                Err(error) => format!("cannot run bash to look for it: {error}"),
            };
            Err(format!("fieldsim's ns-3 engine needs ns-3: {problem}.\n{ADVICE}").into())
        }

        fn values(&self, key: &'static str) -> impl Iterator<Item = &str> {
            let pairs = self.0.lines().filter_map(|line| line.split_once('='));
            pairs.filter_map(move |(name, value)| (name == key).then_some(value))
        }

        fn value(&self, key: &'static str) -> &str {
            self.values(key).next().expect("the finder prints each key")
        }
    }

    pub fn link() -> Result<()> {
        let ns3 = Installation::find()?;
        let version = ns3.value("version");
        println!("cargo::rustc-env=FIELD_ROUTING_NS3_VERSION={version}");
        super::record_version("CXX", "g++");

        if let Some(archive) = watched_variable("FIELD_ROUTING_MODULE_ARCHIVE") {
            link_launchers_archive(Path::new(&archive))?;
        } else if watched_variable("CLIPPY_ARGS").is_none() {
            compile_module(&ns3)?;
        }
        link_libraries(&ns3);
        export_to_plugins();
        Ok(())
    }

    fn watched_variable(name: &str) -> Option<OsString> {
        println!("cargo::rerun-if-env-changed={name}");
        env::var_os(name)
    }

    fn link_launchers_archive(archive: &Path) -> Result<()> {
        let folder = archive.parent().ok_or("the archive has no folder")?;
        println!("cargo::rerun-if-changed={}", archive.display());
        println!("cargo::rustc-link-search=native={}", folder.display());
        println!("cargo::rustc-link-lib=static:{ARCHIVE_MODIFIER}={ARCHIVE}");
        Ok(())
    }

    fn compile_module(ns3: &Installation) -> Result<()> {
        let module = Path::new(env!("CARGO_MANIFEST_DIR")).join("ns3-module");
        let mut files = Vec::new();
        for folder in SOURCE_FOLDERS.map(|name| module.join(name)) {
            if folder.exists() {
                println!("cargo::rerun-if-changed={}", folder.display());
                collect_files(&folder, &mut files)?;
            }
        }
        files.sort();

        let mut build = cc::Build::new();
        build.cpp(true).link_lib_modifier(ARCHIVE_MODIFIER);
        build.include(publish_headers(&module, &files)?);
        build.include(env::var("DEP_FIELD_ROUTING_CXX_CXXBRIDGE_DIR0")?);
        build.flags(ns3.value("flags").split(' '));
        if ns3.value("include") != "/usr/include" {
            build.flag(format!("-isystem{}", ns3.value("include")));
        }
        build.files(files.iter().filter(|file| has_extension(file, "cc")));
        Ok(build.try_compile(ARCHIVE)?)
    }

    fn collect_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() {
                collect_files(&path, files)?;
            } else {
                files.push(path);
            }
        }
        Ok(())
    }

    fn has_extension(file: &Path, wanted: &str) -> bool {
        file.extension().is_some_and(|found| found == wanted)
    }

    /// Returns a folder in which each public header is reachable as `ns3/<name>.h`.
    fn publish_headers(module: &Path, files: &[PathBuf]) -> Result<PathBuf> {
        let include = Path::new(&env::var("OUT_DIR")?).join("include");
        let folder = include.join("ns3");
        fs::create_dir_all(&folder)?;
        for header in files.iter().filter(|file| has_extension(file, "h")) {
            let mut parts = header.strip_prefix(module)?.iter();
            if !parts.any(|part| part == "detail") {
                let name = header.file_name().ok_or("a header has no name")?;
                let text = format!("#include \"{}\"\n", header.display());
                fs::write(folder.join(name), text)?;
            }
        }
        Ok(include)
    }

    fn export_to_plugins() {
        println!("cargo::rerun-if-changed={PLUGIN_SYMBOLS}");
        let list = Path::new(env!("CARGO_MANIFEST_DIR")).join(PLUGIN_SYMBOLS);
        for argument in ["-Xlinker", &format!("--dynamic-list={}", list.display())] {
            println!("cargo::rustc-link-arg-bin=fieldsim={argument}");
        }
    }

    fn link_libraries(ns3: &Installation) {
        let folder = ns3.value("libdir");
        println!("cargo::rustc-link-search=native={folder}");
        println!("cargo::rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{folder}");
        for library in ns3.values("library") {
            println!("cargo::rerun-if-changed={folder}/lib{library}.so");
            println!("cargo::rustc-link-lib=dylib={library}");
            // rustc links with --as-needed, which drops a library that is used only by TypeId name.
            let keep = format!("-Wl,--no-as-needed,-l{library},--as-needed");
            println!("cargo::rustc-link-arg-bin=fieldsim={keep}");
        }
    }
}
