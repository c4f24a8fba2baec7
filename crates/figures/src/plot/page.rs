//! The measures that all charts share, in points.

use crate::drawing::Pen;
use crate::drawing::colour::INK;

/// 3.33 inches, which fits a column of ACM's and of IEEE's two-column pages.
pub const WIDTH: f64 = 240.0;
pub const MARGIN: f64 = 2.0;
pub const TEXT_SIZE: f64 = 8.0;
pub const LINE_HEIGHT: f64 = 10.0;
pub const AXIS_PEN: Pen = Pen::solid(INK, 0.5);
