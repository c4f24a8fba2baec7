//! The bridge and all that it uses, as one static library.

use field_routing_bridge as _;
