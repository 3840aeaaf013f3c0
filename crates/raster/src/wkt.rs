//! A reference system as the well-known text of a `.prj` file.

use crate::crs::SURVEY_FOOT;
use crate::{Crs, Unit};

impl Crs {
    /// Reads the well-known text of a `.prj` file, or the keywords of an ArcInfo one.
    pub(crate) fn from_wkt(text: &str) -> Self {
        let upper = text.trim().to_uppercase();
        let vertical_start = ["VERT_CS", "VERTCS", "VERTCRS"].iter().find_map(|k| upper.find(k));
        let (flat, vertical) = upper.split_at(vertical_start.unwrap_or(upper.len()));
        let unit_of = |text: &str| {
            let size = text.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?;
            size.trim().parse().ok().filter(|size: &f64| size.is_normal() && *size > 0.0)
        };
        if !flat.contains('[') {
            let words: Vec<_> = flat.split_whitespace().collect();
            let says = |pair: [&str; 2]| words.windows(2).any(|words| words == pair);
            let unit = match () {
                () if says(["PROJECTION", "GEOGRAPHIC"]) => Unit::Degrees,
                () if says(["UNITS", "METERS"]) => Unit::Metres(1.0),
                () if says(["UNITS", "FEET"]) => Unit::Metres(SURVEY_FOOT),
                () => Unit::Unstated,
            };
            return Self { unit, ..Self::default() };
        }
        let geographic = !flat.contains("PROJC") && flat.contains("GEOGC");
        let unit = match unit_of(flat) {
            _ if geographic => Unit::Degrees,
            size => size.map_or(Unit::Unstated, Unit::Metres),
        };
        let (vertical, wkt) = (unit_of(vertical), Some(text.trim().to_owned()));
        Self { unit, vertical, epsg: epsg_of(flat), wkt, ..Self::default() }
    }

    /// The text for a `.prj` file: the input's own, or that of WGS 84 or one of its UTM zones.
    pub(crate) fn to_wkt(&self) -> Option<String> {
        const WGS_84: &str = "GEOGCS[\"GCS_WGS_1984\",DATUM[\"D_WGS_1984\",SPHEROID[\"WGS_1984\",\
            6378137.0,298.257223563]],PRIMEM[\"Greenwich\",0.0],UNIT[\"Degree\",0.0174532925199433]]";
        self.wkt.clone().or_else(|| match self.epsg? {
            4326 => Some(WGS_84.to_owned()),
            code @ (32601..=32660 | 32701..=32760) => {
                let (half, northing) = if code < 32700 { ('N', 0) } else { ('S', 10_000_000) };
                let zone = (code % 100) as i32;
                Some(format!(
                    "PROJCS[\"WGS_1984_UTM_Zone_{zone}{half}\",{WGS_84},\
                     PROJECTION[\"Transverse_Mercator\"],PARAMETER[\"False_Easting\",500000.0],\
                     PARAMETER[\"False_Northing\",{northing}.0],PARAMETER[\"Central_Meridian\",{}.0],\
                     PARAMETER[\"Scale_Factor\",0.9996],PARAMETER[\"Latitude_Of_Origin\",0.0],\
                     UNIT[\"Meter\",1.0]]",
                    6 * zone - 183
                ))
            }
            _ => None,
        })
    }
}

/// The code that closes the outermost element, or that ESRI's name for a WGS 84 system implies.
fn epsg_of(wkt: &str) -> Option<u32> {
    let stated = wkt.rsplit_once("\"EPSG\",").and_then(|(_, rest)| {
        rest.trim().strip_suffix("]]")?.trim_matches(['"', ' ']).parse().ok()
    });
    stated.or_else(|| match wkt.split('"').nth(1)? {
        "GCS_WGS_1984" | "WGS 84" => Some(4326),
        name => {
            let zone = name.strip_prefix("WGS_1984_UTM_ZONE_")?;
            let base = if zone.ends_with('S') { 32700 } else { 32600 };
            Some(base + u32::from(zone.strip_suffix(['N', 'S'])?.parse::<u8>().ok()?))
        }
    })
}
