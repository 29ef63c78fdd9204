//! Draws a net so that the distance between two nodes is about the number of arcs between them. That suits
//! flows, rings and grids alike. The method is stochastic descent on the stress (Zheng, Pawar and Goodman).

use std::collections::VecDeque;

use super::Frame;

/// The length of an arc.
const UNIT: f64 = 92.0;
const ROUNDS: u32 = 30;

/// Gives each frame its centre. The same net always gets the same picture.
pub(crate) fn arrange(frames: &mut [Frame], arcs: &[(usize, usize)]) {
    let (mut pairs, mut best) = (distances(frames.len(), arcs), (f64::INFINITY, Vec::new()));
    // A descent can end in a twisted picture, so a small net gets several.
    for seed in 0..(40_000 / (pairs.len() as u64 + 1)).clamp(1, 12) {
        let points = descend(frames.len(), &mut pairs, fastrand::Rng::with_seed(seed));
        let strain = |&(a, b, wanted): &Pair| (length(points[a], points[b]) / wanted - 1.0).powi(2);
        let stress = pairs.iter().map(strain).sum();
        if stress < best.0 {
            best = (stress, points);
        }
    }
    // Names and screens are wider than high, and a tall picture needs all the width that it can get.
    let points = laid_flat(best.1);
    let stretch = if points.iter().any(|point| point[1].abs() > 2.6) { 1.3 } else { 1.0 };
    for (frame, [x, y]) in frames.iter_mut().zip(points) {
        (frame.x, frame.y) = (1.25 * stretch * UNIT * x, UNIT / stretch * y);
    }
    separate(frames);
}

/// Two nodes, and the arcs between them.
type Pair = (usize, usize, f64);

fn length(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt().max(1e-9)
}

fn distances(nodes: usize, arcs: &[(usize, usize)]) -> Vec<Pair> {
    let (mut near, mut pairs) = (vec![Vec::new(); nodes], Vec::new());
    arcs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).for_each(|(a, b)| near[a].push(b));
    // An arc of a node that has many is longer, to make room for them all.
    let stretch = |node: usize| (near[node].len() as f64).sqrt().max(2.0) / 2.0 - 1.0;
    for start in 0..nodes {
        let (mut steps, mut open) = (vec![None; nodes], VecDeque::from([(start, 0.0)]));
        steps[start] = Some(0.0);
        while let Some((node, far)) = open.pop_front() {
            for &next in &near[node] {
                if steps[next].is_none() {
                    open.push_back((
                        next,
                        *steps[next].insert(far + 1.0 + stretch(node) + stretch(next)),
                    ));
                }
            }
        }
        pairs.extend((0..start).map(|other| (start, other, steps[other].unwrap_or(f64::NAN))));
    }
    // Parts that no arc joins lie about as far apart as the largest is wide.
    let apart =
        pairs.iter().map(|pair| pair.2).fold((nodes as f64).sqrt() / 2.0, f64::max) * 0.75 + 1.0;
    pairs.iter_mut().filter(|pair| pair.2.is_nan()).for_each(|pair| pair.2 = apart);
    pairs
}

fn descend(nodes: usize, pairs: &mut [Pair], mut random: fastrand::Rng) -> Vec<[f64; 2]> {
    let mut points = Vec::from_iter((0..nodes).map(|_| [random.f64(), random.f64()]));
    let first_step = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let step = first_step * (0.03 / first_step).powf(f64::from(round) / f64::from(ROUNDS - 1));
        random.shuffle(pairs);
        for &(a, b, wanted) in &*pairs {
            let pull = (step / (wanted * wanted)).min(1.0)
                * (1.0 - wanted / length(points[a], points[b]))
                / 2.0;
            let shift = [0, 1].map(|axis| pull * (points[a][axis] - points[b][axis]));
            points[a] = [points[a][0] - shift[0], points[a][1] - shift[1]];
            points[b] = [points[b][0] + shift[0], points[b][1] + shift[1]];
        }
    }
    points
}

/// Turns the picture so that it is wider than high, with the first node on the left.
fn laid_flat(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let centre = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let points =
        Vec::from_iter(points.iter().map(|point| [point[0] - centre[0], point[1] - centre[1]]));
    let moment = |a: usize, b: usize| points.iter().map(|point| point[a] * point[b]).sum::<f64>();
    let (sin, cos) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    let side = points.first().map_or(1.0, |[x, y]| -(x * cos + y * sin).signum());
    points.iter().map(|[x, y]| [side * (x * cos + y * sin), y * cos - x * sin]).collect()
}

/// Pushes frames that overlap apart, the shorter way.
fn separate(frames: &mut [Frame]) {
    for _ in 0..200 {
        let mut is_clear = true;
        for at in 1..frames.len() {
            let (earlier, [frame, ..]) = frames.split_at_mut(at) else { continue };
            for other in earlier {
                let (dx, dy) = (frame.x - other.x, frame.y - other.y);
                let (wide, high) = (
                    (frame.width + other.width) / 2.0 + 10.0 - dx.abs(),
                    (frame.height + other.height) / 2.0 + 10.0 - dy.abs(),
                );
                if wide > 1.0 && high > 1.0 {
                    let (x, y) = if wide < high {
                        (wide.copysign(dx) / 2.0, 0.0)
                    } else {
                        (0.0, high.copysign(dy) / 2.0)
                    };
                    (frame.x, frame.y, other.x, other.y, is_clear) =
                        (frame.x + x, frame.y + y, other.x - x, other.y - y, false);
                }
            }
        }
        if is_clear {
            break;
        }
    }
}
