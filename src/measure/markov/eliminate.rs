//! The direct solver: states are removed one by one, and the rates through them are passed on.
//!
//! A state's exit is always summed from its rates, and never found by a subtraction (after Grassmann,
//! Taksar and Heyman). So stiffness costs no accuracy.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Clock;
use super::leaky::{Leaky, Solution};
use crate::base::Result;

type Row = Vec<(u32, f64)>;

/// Solves a system, unless that takes more than about `effort` steps.
pub(super) fn eliminate(
    system: Leaky,
    gains: &[Vec<f64>],
    effort: usize,
    clock: &Clock,
) -> Result<Option<Solution>> {
    let (rates, size) = (system.rates, system.rates.len());
    let mut degrees = vec![0usize; size];
    rates.targets.iter().for_each(|&to| degrees[to as usize] += 1);
    if (0..size).map(|state| degrees[state] * rates.row(state).count()).sum::<usize>() > effort {
        return Ok(None);
    }
    let mut rows = Vec::from_iter(
        (0..size).map(|state| Row::from_iter(rates.row(state).map(|own| (own.0 as u32, own.1)))),
    );
    // The sources of a state include some that have been removed. `degrees` counts only the others.
    let mut sources = vec![Vec::new(); size];
    (0..size).for_each(|from| rates.row(from).for_each(|(to, _)| sources[to].push(from as u32)));
    let (mut leaks, mut values) = (system.leaks.to_vec(), gains.to_vec());
    let mut cheapest = BinaryHeap::from_iter(
        (0..size).map(|state| Reverse((degrees[state] * rows[state].len(), state))),
    );
    let (mut order, mut is_removed, mut merged, mut spent) =
        (Vec::new(), vec![false; size], Row::new(), 0);
    while let Some(Reverse((cost, pivot))) = cheapest.pop() {
        let now = degrees[pivot] * rows[pivot].len();
        if now > cost {
            cheapest.push(Reverse((now, pivot)));
            continue;
        }
        // Those that are left are no cheaper, until only a few of them are.
        if spent + now * (size - order.len()) / 3 > effort {
            return Ok(None);
        } else if now > 1000 || order.len() % 1024 == 1023 {
            clock.check()?;
        }
        let mut row = std::mem::take(&mut rows[pivot]);
        let exit = row.iter().fold(leaks[pivot], |sum, own| sum + own.1);
        if exit < 1e-250 {
            // The values are beyond `f64`, and no other method would do better.
            return Ok(Some(Solution { values, error: f64::INFINITY }));
        }
        row.iter_mut().for_each(|(to, rate)| {
            (*rate, degrees[*to as usize]) = (*rate / exit, degrees[*to as usize] - 1)
        });
        values.iter_mut().chain([&mut leaks]).for_each(|own| own[pivot] /= exit);
        for from in std::mem::take(&mut sources[pivot])
            .into_iter()
            .filter(|&from| !is_removed[from as usize])
        {
            let own = &mut rows[from as usize];
            let through = own.remove(own.partition_point(|entry| (entry.0 as usize) < pivot)).1;
            values
                .iter_mut()
                .chain([&mut leaks])
                .for_each(|own| own[from as usize] += through * own[pivot]);
            // A way back to the same state changes nothing, and is dropped.
            let passed = row
                .iter()
                .filter(|entry| entry.0 != from)
                .map(|&(to, share)| (to, through * share));
            merge(own, passed, &mut merged, |to| {
                sources[to as usize].push(from);
                degrees[to as usize] += 1;
            });
            spent += own.len();
        }
        (rows[pivot], is_removed[pivot]) = (row, true);
        order.push(pivot);
    }
    for values in &mut values {
        for &state in order.iter().rev() {
            values[state] +=
                rows[state].iter().map(|&(to, share)| share * values[to as usize]).sum::<f64>();
        }
    }
    Ok(Some(Solution { values, error: 4.0 * size as f64 * f64::EPSILON }))
}

/// Adds ascending entries to a row, and tells which targets are new to it.
fn merge(
    row: &mut Row,
    more: impl Iterator<Item = (u32, f64)>,
    room: &mut Row,
    mut is_new: impl FnMut(u32),
) {
    room.clear();
    let mut old = row.iter().copied().peekable();
    for (to, rate) in more {
        room.extend(std::iter::from_fn(|| old.next_if(|own| own.0 < to)));
        let known = old.next_if(|own| own.0 == to);
        known.is_none().then(|| is_new(to));
        room.push((to, rate + known.map_or(0.0, |own| own.1)));
    }
    room.extend(old);
    row.clone_from(room);
}
