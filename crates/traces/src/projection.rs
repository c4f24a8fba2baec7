use field_routing_mobility::{Bounds, Point};

/// The WGS 84 ellipsoid.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
/// Lengths this far from the centre shrink by 0.3%.
const MAX_METRES_FROM_CENTRE: f64 = 500_000.0;

pub(crate) fn could_be_degrees(point: Point) -> bool {
    point.x.abs() <= 180.0 && point.y.abs() <= 90.0
}

/// The straight distance in metres between two positions in degrees.
pub(crate) fn metres_between(from: Point, to: Point) -> f64 {
    let projection = Projection::centred_on(from);
    distance(projection.in_space(from), projection.in_space(to))
}

fn distance(from: [f64; 3], to: [f64; 3]) -> f64 {
    let squares = from.iter().zip(to).map(|(a, b)| (a - b) * (a - b));
    squares.sum::<f64>().sqrt()
}

/// Turns longitude and latitude into metres east and north, on the plane that touches the Earth
/// in the middle of the data.
pub(crate) struct Projection {
    centre: Point,
    latitude_sin_cos: (f64, f64),
    origin: Point,
}

impl Projection {
    /// The projection under which the least x and the least y of `points` are 0.
    pub fn around(points: impl Iterator<Item = Point> + Clone) -> Result<Self, String> {
        if let Some(Point { x, y }) = points.clone().find(|&point| !could_be_degrees(point)) {
            return Err(format!("({x}, {y}) is not a longitude and a latitude"));
        }
        // Longitudes are taken near the first one, in case the data crosses the date line.
        let first = points.clone().next().unwrap_or_default();
        let unwrapped = points.clone().map(|point| {
            let turns = ((point.x - first.x) / 360.0).round();
            Point::new(point.x - 360.0 * turns, point.y)
        });
        let centre = Bounds::around(unwrapped).map_or(first, |all| all.min.towards(all.max, 0.5));
        let mut projection = Self::centred_on(centre);
        let middle = projection.in_space(centre);
        let mut least = Point::new(f64::INFINITY, f64::INFINITY);
        for point in points {
            let place = projection.in_space(point);
            if distance(place, middle) > MAX_METRES_FROM_CENTRE {
                return Err(format!(
                    "positions in degrees reach more than the limit of {} km from their centre",
                    MAX_METRES_FROM_CENTRE / 1000.0
                ));
            }
            let flat = projection.flatten(place);
            least = Point::new(least.x.min(flat.x), least.y.min(flat.y));
        }
        projection.origin = least;
        Ok(projection)
    }

    fn centred_on(centre: Point) -> Self {
        Self {
            centre,
            latitude_sin_cos: centre.y.to_radians().sin_cos(),
            origin: Point::default(),
        }
    }

    pub fn metres(&self, degrees: Point) -> Point {
        self.flatten(self.in_space(degrees))
    }

    /// From the Earth's centre: towards the central meridian, east, and along the axis.
    fn in_space(&self, degrees: Point) -> [f64; 3] {
        let (sin_east, cos_east) = (degrees.x - self.centre.x).to_radians().sin_cos();
        let (sin_north, cos_north) = degrees.y.to_radians().sin_cos();
        let radius = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin_north.powi(2)).sqrt();
        [
            radius * cos_north * cos_east,
            radius * cos_north * sin_east,
            radius * (1.0 - ECCENTRICITY_SQUARED) * sin_north,
        ]
    }

    fn flatten(&self, [outward, east, axial]: [f64; 3]) -> Point {
        let (sin, cos) = self.latitude_sin_cos;
        let north = axial * cos - outward * sin;
        Point::new(east - self.origin.x, north - self.origin.y)
    }
}
