/// What a run must have for a setting to change it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Need {
    Model,
    Area,
    Air,
    Trips,
    Speed,
    Blocks,
    File,
    Map,
    Trace,
    Traffic,
    Wifi,
    Payload,
    Stock,
    Custom,
    Updates,
    Potential,
    Tables,
    Quorum,
    HopLimit,
}
