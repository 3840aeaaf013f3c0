//! Pictures, read back with independent PNG and XML decoders.

use base64::Engine;
use causalmarch_plot::{Axis, Error, Format, TimePlot};
use image::RgbImage;
use ndarray::{Array1, Array2, Array3, ShapeBuilder, s};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use roxmltree::{Document, Node};

const EARLIEST: [u8; 3] = [0x44, 0x01, 0x54];
const WALL: [u8; 3] = [0xb4, 0xb2, 0xb0];

fn cone(shape: (usize, usize), [a, b]: [f64; 2]) -> Array2<f64> {
    Array2::from_shape_fn(shape, |(i, j)| (i as f64 - a).hypot(j as f64 - b))
}

fn number(node: Node<'_, '_>, attribute: &str) -> f64 {
    node.attribute(attribute).unwrap().parse().unwrap()
}

/// A coloured field on the page.
struct Field {
    corner: [f64; 2],
    size: [f64; 2],
    bitmap: RgbImage,
}

impl Field {
    /// The colour at fractions of the width and height, from the top left.
    fn colour(&self, x: f64, y: f64) -> [u8; 3] {
        let (width, height) = self.bitmap.dimensions();
        self.bitmap[((x * f64::from(width)) as u32, (y * f64::from(height)) as u32)].0
    }
}

struct Picture {
    texts: Vec<String>,
    fields: Vec<Field>,
    markers: Vec<[f64; 2]>,
    loops: Vec<Vec<[f64; 2]>>,
}

impl Picture {
    fn of(plot: &TimePlot<'_>) -> Self {
        let svg = String::from_utf8(plot.render(Format::Svg).unwrap()).unwrap();
        let document = Document::parse(&svg).unwrap();
        let all = |tag: &'static str| document.descendants().filter(move |n| n.has_tag_name(tag));
        let field = |node: Node<'_, '_>| {
            let link = node.attribute(("http://www.w3.org/1999/xlink", "href")).unwrap();
            let png = base64::prelude::BASE64_STANDARD.decode(link.split_once(',').unwrap().1);
            Field {
                corner: [number(node, "x"), number(node, "y")],
                size: [number(node, "width"), number(node, "height")],
                bitmap: image::load_from_memory(&png.unwrap()).unwrap().to_rgb8(),
            }
        };
        let points = |node: Node<'_, '_>| {
            let pairs =
                node.attribute("points").unwrap().split(' ').flat_map(|p| p.split_once(','));
            pairs.map(|(x, y)| [x, y].map(|v| v.parse().unwrap())).collect::<Vec<[f64; 2]>>()
        };
        Self {
            texts: all("text").filter_map(|node| node.text()).map(String::from).collect(),
            // The colour bar is the bitmap that is one pixel wide.
            fields: all("image").map(field).filter(|field| field.bitmap.width() > 1).collect(),
            markers: all("circle").map(|node| [number(node, "cx"), number(node, "cy")]).collect(),
            loops: all("polyline").map(points).filter(|p| p.first() == p.last()).collect(),
        }
    }

    fn says(&self, text: &str) -> bool {
        self.texts.iter().any(|line| line == text)
    }
}

#[test]
fn field_and_marker_follow_the_direction_of_the_axes() {
    let times = cone((40, 60), [0.0, 0.0]);
    let (x, y) = (|| Axis::new(1, "x"), || Axis::new(0, "y"));
    for (axes, [right, down]) in [
        ([x(), y().downward()], [0.0, 0.0]),
        ([x(), y()], [0.0, 1.0]),
        ([x(), y().origin(5e6).step(-1.0)], [0.0, 0.0]),
        ([x().step(-1.0), y().step(-1.0).downward()], [1.0, 1.0]),
        ([y(), x()], [0.0, 1.0]),
    ] {
        let picture = Picture::of(&TimePlot::new(times.view()).axes(axes).source([0.0, 0.0]));
        let field = &picture.fields[0];
        assert_eq!(field.colour(right * 0.999, down * 0.999), EARLIEST);
        for (k, side) in [right, down].into_iter().enumerate() {
            let fraction = (picture.markers[0][k] - field.corner[k]) / field.size[k];
            assert!((fraction - side).abs() < 0.02);
        }
    }
}

#[test]
fn isochrones_are_circles_of_round_radius_under_unequal_steps() {
    let distance = |(i, j)| (2.0 * (i as f64 - 50.0)).hypot(0.5 * (j as f64 - 200.0));
    let times = Array2::from_shape_fn((101, 401), distance);
    let axes = [Axis::new(1, "x").step(0.5), Axis::new(0, "y").step(2.0)];
    let picture = Picture::of(&TimePlot::new(times.view()).axes(axes).source([50.0, 200.0]));
    assert!(picture.says("isochrones every 10"));
    assert_eq!(picture.loops.len(), 10);
    let ([a, b], per_point) = (picture.markers[0], 200.5 / picture.fields[0].size[0]);
    for (circle, count) in picture.loops.iter().zip(1..) {
        for [x, y] in circle {
            let radius = (x - a).hypot(y - b) * per_point;
            assert!((radius - f64::from(10 * count)).abs() < 0.2, "{radius}");
        }
    }
}

#[test]
fn walls_differ_from_unreached_nodes() {
    let times = ndarray::array![[f64::INFINITY, f64::NAN, f64::INFINITY, 1.0, 0.0]];
    let walls = ndarray::array![[false, false, true, false, false]];
    let picture = Picture::of(&TimePlot::new(times.view()).walls(walls.view()));
    let colours = [0.1, 0.3, 0.5, 0.95].map(|x| picture.fields[0].colour(x, 0.5));
    assert_eq!(colours, [[255; 3], [255; 3], WALL, EARLIEST]);
    assert!(picture.says("wall") && picture.says("not reached"));
}

#[test]
fn a_thin_wall_shows_on_a_grid_finer_than_the_page() {
    let times = Array2::zeros((3, 6000));
    for column in 3000..3004 {
        let walls = Array2::from_shape_fn((3, 6000), |(_, j)| j == column);
        let picture = Picture::of(&TimePlot::new(times.view()).walls(walls.view()));
        let bitmap = &picture.fields[0].bitmap;
        assert!(bitmap.pixels().any(|pixel| pixel[0] > bitmap[(0, 0)][0] + 15));
        assert!(picture.says("axes not to the same scale"));
    }
}

#[test]
fn a_volume_is_sliced_through_its_first_source() {
    let times = Array3::from_shape_fn((10, 20, 30), |(i, j, k)| {
        (i.abs_diff(2) + j.abs_diff(15) + k.abs_diff(7)) as f64
    });
    let axes = [Axis::new(0, "x").origin(0.1).step(0.1), Axis::new(1, "y"), Axis::new(2, "z")];
    let plot = TimePlot::new(times.view()).axes(axes).source([2.0, 15.0, 7.0]);
    let picture = Picture::of(&plot);
    assert!(picture.says("x = 0.3") && picture.says("y = 15") && picture.says("z = 7"));
    assert_eq!(picture.fields.len(), 3);
    assert_eq!(picture.fields[2].colour(15.5 / 20.0, 1.0 - 7.5 / 30.0), EARLIEST);
    let elsewhere = Picture::of(&plot.slices_through([9.0, 0.0, 29.4]));
    assert!(elsewhere.says("z = 29") && elsewhere.markers.is_empty());
}

#[test]
fn a_source_mask_is_painted_and_its_lone_nodes_are_marked() {
    let times = cone((20, 20), [0.0, 0.0]);
    let mask = Array2::from_shape_fn((20, 20), |(i, j)| i == 0 || (i, j) == (15, 5));
    let picture = Picture::of(&TimePlot::new(times.view()).source_mask(mask.view()));
    let field = &picture.fields[0];
    assert_eq!(field.colour(0.5, 0.02), [0xf0, 0x3b, 0x30]);
    let index = |k: usize| (picture.markers[0][k] - field.corner[k]) / field.size[k] * 20.0 - 0.5;
    assert!((index(0) - 5.0).hypot(index(1) - 15.0) < 0.01);
}

#[test]
fn a_title_stays_text() {
    let times = cone((4, 4), [0.0, 0.0]);
    let plot = TimePlot::new(times.view()).title("<b>R&D</b> \"τ\"\u{1}]]>");
    assert!(Picture::of(&plot).says("<b>R&D</b> \"τ\" ]]>"));
}

#[test]
fn the_png_shows_the_same_field_as_the_svg() {
    let times = cone((30, 100), [3.0, 80.0]);
    let plot = TimePlot::new(times.view());
    let png = image::load_from_memory(&plot.render(Format::Png).unwrap()).unwrap().to_rgb8();
    let Field { corner, bitmap, .. } = &Picture::of(&plot).fields[0];
    let [left, top] = corner.map(|points| 2 * points as u32);
    let same =
        bitmap.enumerate_pixels().filter(|&(x, y, p)| png[(left + x, top + y)] == *p).count();
    // Isochrones and the frame cover the rest.
    assert!(same as f64 > 0.9 * bitmap.pixels().len() as f64);
}

#[test]
fn layout_in_memory_does_not_matter() {
    let times = cone((9, 14), [2.0, 3.0]);
    let mut wide = Array2::zeros((9, 28).f());
    wide.slice_mut(s![..;-1, ..;2]).assign(&times);
    let render = |view| TimePlot::new(view).render(Format::Svg).unwrap();
    assert!(render(times.view()) == render(wide.slice(s![..;-1, ..;2])));
}

#[test]
fn bad_descriptions_are_refused() {
    use Error::*;
    let (line, empty) = (Array1::zeros(3), Array2::zeros((0, 3)));
    let (times, mask) = (Array2::zeros((3, 4)), Array2::from_elem((4, 3), false));
    let plot = || TimePlot::new(times.view());
    let error = |plot: TimePlot<'_>| plot.render(Format::Png).unwrap_err();
    let axes = |k, step| [Axis::new(0, "x"), Axis::new(k, "y").step(step)];
    assert!(matches!(error(TimePlot::new(line.view())), Shape { .. }));
    assert!(matches!(error(TimePlot::new(empty.view())), Shape { .. }));
    assert!(matches!(error(plot().walls(mask.view())), MaskShape { .. }));
    assert!(matches!(error(plot().source_mask(mask.view())), MaskShape { .. }));
    assert!(matches!(error(plot().axes(axes(0, 1.0))), AxisOrder { .. }));
    for step in [0.0, f64::NAN, f64::MAX] {
        assert!(matches!(error(plot().axes(axes(1, step))), AxisScale { .. }));
    }
    assert!(matches!(error(plot().source([3.0, 0.0])), Outside { .. }));
    assert!(matches!(error(plot().slices_through([1.0])), Outside { .. }));
    assert!(matches!(error(plot().time_range(1.0, 1.0)), TimeRange { .. }));
    assert!(matches!(Format::from_path("times.pdf"), Err(UnknownFormat { .. })));
    assert_eq!(Format::from_path("a.png/times.SVG").unwrap(), Format::Svg);
}

#[test]
fn a_map_in_degrees_keeps_its_shape_and_its_words() {
    let (times, title) = (cone((40, 40), [20.0, 20.0]), "<b>Tom & \"Jerry\"</b>");
    let axes = [Axis::new(1, "longitude").unit_length(0.5), Axis::new(0, "latitude").step(-1.0)];
    let plot = TimePlot::new(times.view()).axes(axes).title(title).contour_label("depths");
    let picture = Picture::of(&plot);
    let [width, height] = picture.fields[0].size;
    assert_eq!(2.0 * width, height);
    assert!(picture.says(title));
    assert!(picture.texts.iter().any(|text| text.starts_with("depths every")));
}

#[test]
fn an_arrowhead_points_along_the_path() {
    let times = cone((40, 40), [20.0, 20.0]);
    for (ends, sign) in [([[9.0, 5.0], [9.0, 30.0]], 1.0), ([[9.0, 30.0], [9.0, 5.0]], -1.0)] {
        let svg = TimePlot::new(times.view()).path(ends).render(Format::Svg).unwrap();
        let document = Document::parse(str::from_utf8(&svg).unwrap()).unwrap();
        let head = document.descendants().find(|node| node.attribute("fill") == Some("#ff6e1e"));
        let numbers = head.unwrap().attribute("points").unwrap().split([' ', ',']);
        let x: Vec<f64> = numbers.step_by(2).map(|x| x.parse().unwrap()).collect();
        assert!(x[1] == x[2] && sign * (x[0] - x[1]) > 5.0, "{x:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_times_give_a_well_formed_picture(
        shape in (1..4usize, 1..4usize),
        values in prop::collection::vec(prop::sample::select(vec![
            0.0, 1.0, -2.5, 5e-324, 1e-200, 1e12, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN,
        ]), 1..4),
        power in -290..290,
    ) {
        let times = Array2::from_shape_fn(shape, |(i, j)| values[(i + j) % values.len()]);
        let axes = [Axis::new(0, "x").step(10f64.powi(power)), Axis::new(1, "y")];
        let picture = Picture::of(&TimePlot::new(times.view()).axes(axes));
        prop_assert_eq!(picture.fields.len(), 1);
        prop_assert_eq!(picture.says("not reached"), times.iter().any(|time| !time.is_finite()));
        for text in picture.texts {
            prop_assert!(text.len() < 50 && !text.contains("NaN") && !text.contains("inf"), "{text}");
        }
    }
}
