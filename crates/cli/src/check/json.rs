//! Verdicts for scripts.

use causalmarch::causality::{Assessment, Evidence, Report, Verdict, Witness};
use serde_json::{Value, json};

pub(super) fn assessment<const D: usize>(assessment: &Assessment<D>) -> Value {
    let mut object = report(assessment.report(), &assessment.simplexes().offsets());
    object["points"] = assessment.simplexes().points().into();
    object
}

/// A stencil that passes.
pub(super) fn stencil<const D: usize>(assessment: &Assessment<D>) -> Value {
    json!({
        "points": assessment.simplexes().points(),
        "delta": assessment.report().delta,
        "simplexes": assessment.simplexes().offsets().iter().map(offsets).collect::<Value>(),
    })
}

fn report<const D: usize>(verdicts: &Report<D>, stencil: &[[[f64; D]; D]]) -> Value {
    let mut object = json!({
        "causal": verdicts.is_causal(),
        "delta": verdicts.delta,
        "passes": verdicts.passes,
        "exact": verdicts.evidence == Evidence::Exact,
        "resolution": match verdicts.evidence {
            Evidence::Sampled { directions, per_edge, .. } => {
                json!({ "directions": directions, "per_edge": per_edge })
            }
            _ => Value::Null,
        },
        "simplexes": verdicts.simplexes.iter().zip(stencil).map(simplex).collect::<Value>(),
    });
    if let Some(hull) = &verdicts.hull {
        object["hull"] = report(hull, stencil);
    }
    object
}

fn simplex<const D: usize>((verdict, vertices): (&Verdict<D>, &[[f64; D]; D])) -> Value {
    let mut object = json!({
        "offsets": offsets(vertices),
        "causal": verdict.is_causal(),
        "delta": verdict.delta,
        "passes": verdict.passes,
    });
    if let Some(Witness { velocity, values, late, update, label_setting, .. }) = verdict.witness {
        object["witness"] = json!({
            "velocity": velocity[..],
            "values": values[..],
            "late": late,
            "update": update,
            "label_setting": label_setting,
        });
    }
    object
}

/// Whole numbers are written as integers.
fn offsets<const D: usize>(simplex: &[[f64; D]; D]) -> Value {
    let number = |&x: &f64| if f64::from(x as i32) == x { json!(x as i32) } else { json!(x) };
    simplex.iter().map(|offset| offset.iter().map(number).collect::<Value>()).collect()
}
