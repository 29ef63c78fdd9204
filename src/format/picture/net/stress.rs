//! Draws a net so that the distance between two nodes is about the number of arcs between them. That suits
//! flows, rings and grids alike.
//!
//! The *stress* is the sum of the squared relative errors of those distances. It is minimised as by Zheng,
//! Pawar and Goodman, "Graph Drawing by Stochastic Gradient Descent" (IEEE TVCG, 2019).

use std::collections::VecDeque;

const ROUNDS: u32 = 30;

/// Some layouts, with the least stress first. An arc is about one unit long. The same net always gets the same.
pub(super) fn layouts(nodes: usize, arcs: &[[usize; 2]]) -> Vec<Vec<[f64; 2]>> {
    let (mut pairs, mut layouts) = (distances(nodes, arcs), Vec::new());
    // A descent can end in a twisted picture, so a small net gets several.
    for seed in 0..(40_000 / (pairs.len() as u64 + 1)).clamp(1, 12) {
        let points = descend(nodes, &mut pairs, fastrand::Rng::with_seed(seed));
        let error = |pair: &Pair| length(points[pair.a], points[pair.b]) / pair.distance - 1.0;
        layouts
            .push((pairs.iter().map(|pair| error(pair).powi(2)).sum::<f64>(), laid_flat(points)));
    }
    layouts.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Layouts with the same stress are the same picture.
    layouts.dedup_by(|later, earlier| later.0 - earlier.0 < 0.003 * earlier.0);
    layouts.into_iter().map(|(_, points)| points).collect()
}

/// Two nodes, and the distance that they should have.
struct Pair {
    a: usize,
    b: usize,
    distance: f64,
}

fn length(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt().max(1e-9)
}

/// All pairs of nodes, by a breadth-first search from each.
fn distances(nodes: usize, arcs: &[[usize; 2]]) -> Vec<Pair> {
    let mut near = vec![Vec::new(); nodes];
    arcs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).for_each(|(a, b)| near[a].push(b));
    // An arc of a node that has many is longer, to make room for them all.
    let stretch = |node: usize| (near[node].len() as f64).sqrt().max(2.0) / 2.0 - 1.0;
    let mut found = Vec::new();
    for start in 0..nodes {
        let (mut distances, mut open) = (vec![None; nodes], VecDeque::from([(start, 0.0)]));
        distances[start] = Some(0.0);
        while let Some((node, distance)) = open.pop_front() {
            for &next in &near[node] {
                if distances[next].is_none() {
                    let further = distance + 1.0 + stretch(node) + stretch(next);
                    distances[next] = Some(further);
                    open.push_back((next, further));
                }
            }
        }
        found.extend((0..start).map(|other| (start, other, distances[other])));
    }
    // Two parts that no arc joins lie about as far apart as they are wide on average.
    let joined = || found.iter().filter_map(|&(a, b, distance)| Some((a, b, distance?)));
    let mut eccentricities = vec![(nodes as f64).sqrt() / 2.0; nodes];
    for (a, b, distance) in joined() {
        eccentricities[a] = eccentricities[a].max(distance);
        eccentricities[b] = eccentricities[b].max(distance);
    }
    let mut width_of_part = eccentricities.clone();
    for (a, b, _) in joined() {
        width_of_part[a] = width_of_part[a].max(eccentricities[b]);
        width_of_part[b] = width_of_part[b].max(eccentricities[a]);
    }
    let apart = |a: usize, b: usize| (width_of_part[a] + width_of_part[b]) / 2.0 * 0.75 + 1.0;
    found
        .iter()
        .map(|&(a, b, known)| Pair { a, b, distance: known.unwrap_or(apart(a, b)) })
        .collect()
}

/// From random points, it moves one pair at a time towards its distance, in steps that shrink each round.
fn descend(nodes: usize, pairs: &mut [Pair], mut random: fastrand::Rng) -> Vec<[f64; 2]> {
    let mut points = Vec::from_iter((0..nodes).map(|_| [random.f64(), random.f64()]));
    let first_step = pairs.iter().map(|pair| pair.distance * pair.distance).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let step = first_step * (0.03 / first_step).powf(f64::from(round) / f64::from(ROUNDS - 1));
        random.shuffle(pairs);
        for &Pair { a, b, distance } in &*pairs {
            let share = (step / (distance * distance)).min(1.0);
            let pull = share * (1.0 - distance / length(points[a], points[b])) / 2.0;
            let shift = [0, 1].map(|axis| pull * (points[a][axis] - points[b][axis]));
            points[a] = [points[a][0] - shift[0], points[a][1] - shift[1]];
            points[b] = [points[b][0] + shift[0], points[b][1] + shift[1]];
        }
    }
    points
}

/// Turns the picture so that its principal axis is level, with the first node on the left.
fn laid_flat(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let mean =
        |axis: usize| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64;
    let centre = [mean(0), mean(1)];
    let points = Vec::from_iter(points.iter().map(|[x, y]| [x - centre[0], y - centre[1]]));
    let moment = |a: usize, b: usize| points.iter().map(|point| point[a] * point[b]).sum::<f64>();
    let (sin, cos) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    let side = points.first().map_or(1.0, |[x, y]| -(x * cos + y * sin).signum());
    points.iter().map(|[x, y]| [side * (x * cos + y * sin), y * cos - x * sin]).collect()
}
