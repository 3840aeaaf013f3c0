//! Pictures of profiles and of δ, judged by what their SVG says and their PNG shows.

use causalmarch_plot::{DeltaPlot, Error, Format, ProfilePlot};
use ndarray::Array2;

fn words(svg: Result<Vec<u8>, Error>) -> String {
    let svg = String::from_utf8(svg.unwrap()).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect()
}

#[test]
fn the_legend_names_only_what_is_drawn() {
    let quadrant = [[1.0, 0.0], [0.0, 1.0]];
    let circle = || ProfilePlot::new(|[x, y]: [f64; 2]| x.hypot(y));
    let plain = words(circle().simplex(quadrant, true).sunflower(0.0).render(Format::Svg));
    assert!(plain.contains("passing simplex") && plain.contains("(0, 1)"), "{plain}");
    let marked = circle().simplex(quadrant, false).sunflower(0.25).witness(quadrant, [0.6, 0.8]);
    let marked = words(marked.hull(|[x, y]| x.hypot(y)).render(Format::Svg));
    for key in ["failing simplex", "δ = 0.25", "witness", "convex hull"] {
        assert!(marked.contains(key) && !plain.contains(key), "{key}");
    }
}

#[test]
fn a_witness_in_space_gets_its_own_section() {
    let octant = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let ball = |step: [f64; 3]| step.iter().map(|x| x * x).sum::<f64>().sqrt();
    let plot = ProfilePlot::new(ball).simplex(octant, false).witness(octant, [1.0, 0.5, 1.0]);
    let words = words(plot.render(Format::Svg));
    assert!(words.contains("section vz = 0") && words.contains("along (0, 1, 0)"), "{words}");
}

#[test]
fn speeds_that_cannot_be_drawn_are_refused() {
    for time in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let plot = ProfilePlot::new(|[x, _]: [f64; 2]| if x > 0.5 { time } else { 1.0 });
        assert!(matches!(plot.render(Format::Png), Err(Error::Profile)));
    }
}

#[test]
fn failing_nodes_are_red_even_where_none_passes() {
    let red_share = |failing_rows: usize| {
        let delta = |(row, _)| if row < failing_rows { f64::NEG_INFINITY } else { row as f64 };
        let png = DeltaPlot::new(Array2::from_shape_fn((20, 20), delta).view()).render(Format::Png);
        let picture = image::load_from_memory(&png.unwrap()).unwrap().into_rgb8();
        picture.pixels().filter(|pixel| pixel[0] > 220 && pixel[1] < 80).count() as f64
    };
    assert_eq!(red_share(0), 0.0);
    assert!((red_share(5) / red_share(20) - 0.25).abs() < 0.01);
}
