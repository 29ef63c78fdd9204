//! The values that `--times` and `--sweep` go through.

use super::args::number;
use crate::net::Param;

const MOST: f64 = 10_000.0;
/// The steps of a range of decimals that names none.
const STEPS: f64 = 50.0;

#[derive(Clone)]
pub(super) struct Times(pub Vec<f64>);

#[derive(Clone)]
pub(super) struct Sweep {
    pub param: String,
    pub values: Vec<Param>,
}

pub(super) fn times(text: &str) -> Result<Times, String> {
    let times = Vec::from_iter(
        series(text, |own| Param::Decimal(own.real()))?.into_iter().map(Param::real),
    );
    if times.iter().any(|&time| time < 0.0) {
        Err("a time cannot be negative".into())
    } else {
        Ok(Times(times))
    }
}

pub(super) fn sweep(text: &str) -> Result<Sweep, String> {
    let (param, values) =
        text.split_once('=').ok_or("write NAME=VALUES, as in LINES=1..5 or RATE=0.1,0.5")?;
    Ok(Sweep { param: param.trim().into(), values: series(values, |own| own)? })
}

/// Values and ranges, with commas between them. A range is `FROM..TO` or `FROM..TO:STEP`.
fn series(text: &str, read: fn(Param) -> Param) -> Result<Vec<Param>, String> {
    let (value, mut all) = (|text: &str| number(text).map(read), Vec::new());
    for part in text.split(',') {
        let Some((from, rest)) = part.split_once("..") else {
            all.push(value(part)?);
            continue;
        };
        let (to, step) = rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step)));
        all.extend(range(value(from)?, value(to)?, step.map(value).transpose()?)?);
    }
    if all.len() as f64 > MOST { Err(too_many()) } else { Ok(all) }
}

fn too_many() -> String {
    format!("that is more than {MOST} values")
}

fn range(from: Param, to: Param, step: Option<Param>) -> Result<Vec<Param>, String> {
    let length = to.real() - from.real();
    if length < 0.0 || step.is_some_and(|step| step.real() <= 0.0) {
        return Err("a range must ascend, as in 0..100 or 0..100:5".into());
    } else if let (Param::Integer(from), Param::Integer(to), Param::Integer(step)) =
        (from, to, step.unwrap_or(Param::Integer(1)))
    {
        return Ok((from..=to)
            .step_by(step as usize)
            .take(MOST as usize + 1)
            .map(Param::Integer)
            .collect());
    }
    let step = step.map_or(length / STEPS, Param::real);
    // Rounding must neither lose the last value, nor make 0.30000000000000004 of the third.
    let steps = if length == 0.0 { 0.0 } else { (length / step + 1e-9).floor() };
    let rounded = |own: f64| format!("{own:.14e}").parse().unwrap_or(own);
    match steps <= MOST {
        true => Ok((0..=steps as u32)
            .map(|at| Param::Decimal(rounded(from.real() + f64::from(at) * step)))
            .collect()),
        false => Err(too_many()),
    }
}
