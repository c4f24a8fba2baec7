//! Users' edge lists and node positions, as text editors and spreadsheets save them.

mod edge_list;
mod positions;
mod table;

pub use edge_list::EdgeList;
pub use positions::read_positions;
pub use table::split_names;
