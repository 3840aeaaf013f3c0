//! Contours as sources, signed times and extension.

use approx::assert_abs_diff_eq;
use causalmarch::ndarray::Array2;

use crate::folder::Folder;

/// `phi.npy` vanishes at column 10.25.
fn with_plane() -> Folder {
    let folder = Folder::new();
    folder.array("phi.npy", Array2::from_shape_fn((21, 31), |(_, j)| 3.0 * (j as f64 - 10.25)));
    folder
}

#[test]
fn a_contour_alone_gives_a_distance_that_is_signed_on_request() {
    let folder = with_plane();
    let plain = folder.times("--from contour:phi.npy --spacing 2");
    let signed = folder.times("--from contour:phi.npy --spacing 2 --signed --plot d.svg");
    for (index, &distance) in signed.indexed_iter() {
        assert_abs_diff_eq!(distance, 2.0 * (index[1] as f64 - 10.25), epsilon = 1e-9);
        assert_eq!(plain[index], distance.abs());
    }
    // The contour lies at 20.5, between the nodes at 20 and 22.
    for across in [3.0, 20.0, 20.3, 20.7, 41.0] {
        let at = folder.at(&format!("--from contour:phi.npy --spacing 2 --signed --at 9,{across}"));
        assert_abs_diff_eq!(at, across - 20.5, epsilon = 1e-9);
    }
}

#[test]
fn a_mask_or_start_times_alone_set_the_frame() {
    let folder = Folder::new();
    folder.picture("shore.png", |x, _| if x == 0 { 255 } else { 0 });
    assert_abs_diff_eq!(folder.at("--from mask:shore.png --at 27,3"), 27.0, epsilon = 1e-9);
    assert_eq!(folder.at("--from times:ones.npy --at 3,27"), 1.0);
}

#[test]
fn a_quantity_is_constant_along_the_normals() {
    let folder = with_plane();
    folder.array("q.npy", Array2::from_shape_fn((21, 31), |(i, j)| (100 * i + j) as f64));
    folder.summary("--from contour:phi.npy --extend q.npy --extend-out e.npy");
    for (index, &value) in folder.read("e.npy").indexed_iter() {
        assert_abs_diff_eq!(value, 100.0 * index[0] as f64 + 10.25, epsilon = 1e-6);
    }
}

#[test]
fn bad_level_sets_are_refused() {
    let folder = with_plane();
    folder.array("steep.npy", Array2::from_elem((21, 31), f64::INFINITY));
    folder.refuses("--from contour:ones.npy", &["no zero contour"]);
    folder.refuses("--from contour:steep.npy", &["inf", "index:0,0"]);
    folder.refuses("--from contour:white.png", &["grey levels"]);
    folder.refuses("ones.npy --from 0,0 --signed", &["contour:FILE"]);
    folder.refuses("--from contour:phi.npy --extend ones.npy", &["--extend-out"]);
    folder.refuses("--from contour:phi.npy --extend ones.npy --extend-out ones.npy", &["an input"]);
}
