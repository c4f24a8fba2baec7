# Turns a release's `cargo metadata` into the manifest of one package that holds all its integration
# tests. Our own crates are taken from $today, by name, wherever they now live. To save building,
# it depends only on the crates that the tests name, which are the lines of $used.

def library: select(any(.targets[].kind[]; test("^r?lib$")));

($today.packages | map({(.name): (.manifest_path | rtrimstr("/Cargo.toml"))}) | add) as $folders
| [.packages[].name] as $ours
| "[package]",
  "name = 'tests-\($release)'",
  "edition = '\(.packages[0].edition)'",
  (("build", "autolib", "autobins", "autoexamples", "autotests") | "\(.) = false"),
  "[features]",
  "default = ['ns3']",
  "ns3 = []",
  (.packages[].targets[] | select(.kind == ["test"])
    | "[[test]]", "name = '\(.name)-\($release)'", "path = \(.src_path | @json)"),
  "[dependencies]",
  ( [(.packages[] | library | {name}), (.packages[].dependencies[] | select(.kind != "build"))]
    | map(select((.name | gsub("-"; "_")) as $crate | $used | split("\n") | index($crate)))
    | group_by(.name)[]
    | .[0].name as $name
    | if $ours | index($name) then
        "\($name).path = \($folders[$name] // error("the crate \($name) is gone") | @json)"
      else
        "\($name).version = '\(.[0].req)'",
        "\($name).default-features = \(any(.uses_default_features))",
        "\($name).features = \(map(.features[]) | unique)"
      end
  )
