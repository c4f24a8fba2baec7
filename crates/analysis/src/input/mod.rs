//! Users' graphs and node positions, as editors, spreadsheets and graph libraries save them.

mod columns;
mod edge_list;
mod foreign;
mod gml;
mod graphml;
mod link_table;
mod links;
mod node_link;
mod options;
mod overlap;
mod positions;
mod subheading;
mod table;

pub use edge_list::EdgeList;
pub use options::{GraphFormat, GraphOptions};
pub use positions::{read_positions, read_positions_within};
pub use table::split_names;
