//! Draws a graph of classes in rows, by their distance from the first (after Sugiyama).
//!
//! Between two rows of classes lies a row of labels. An edge has a bend in each row that it crosses, so
//! that it passes between the boxes. Every step takes about linear time.

use std::collections::VecDeque;
use std::fmt::Write;

const LINE_HEIGHT: f64 = 15.0;
/// The width of a character at the size of a label. The font is monospaced.
const ADVANCE: f64 = 7.25;
const ROW_GAP: f64 = 22.0;
const SWEEPS: usize = 12;

/// A box, by its centre and its size.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// The size of some lines of text.
    pub fn around(lines: &[String], margin: f64) -> Self {
        // Most characters beyond the Latin, Greek and Cyrillic ones are twice as wide.
        let columns = |line: &String| {
            line.chars().map(|c| if c < '\u{2e80}' { 1.0 } else { 2.0 }).sum::<f64>()
        };
        let width = ADVANCE * lines.iter().map(columns).fold(0.0, f64::max) + 2.0 * margin;
        Self { width, height: LINE_HEIGHT * lines.len() as f64 + margin, ..Self::default() }
    }
}

/// An edge with the lines of its label.
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Vec<String>,
}

pub(crate) struct Chart {
    pub nodes: Vec<Frame>,
    /// Each edge as an SVG path, with the box of its label.
    pub edges: Vec<(String, Frame)>,
    pub width: f64,
    pub height: f64,
}

/// A class, a label or a bend.
#[derive(Default)]
struct Cell {
    row: usize,
    frame: Frame,
    /// Its neighbours in the row above, and in the row below.
    near: [Vec<usize>; 2],
}

/// `nodes` has the lines of each class, and `top` is the one that the others are reached from.
pub(crate) fn chart(nodes: &[Vec<String>], links: &[Link], top: usize) -> Chart {
    let depths = depths(nodes.len(), links, top);
    let cell = |(lines, depth): (&Vec<String>, &usize)| Cell {
        row: 2 * depth,
        frame: Frame::around(lines, 9.0),
        ..Cell::default()
    };
    let mut cells = Vec::from_iter(nodes.iter().zip(&depths).map(cell));
    let routes = Vec::from_iter(links.iter().map(|link| route(&mut cells, link)));
    let mut rows = vec![Vec::new(); cells.iter().map(|cell| cell.row + 1).max().unwrap_or(0)];
    cells.iter().enumerate().for_each(|(at, cell)| rows[cell.row].push(at));
    for sweep in 0..2 * SWEEPS {
        // The first half of the sweeps finds the order of each row, and the second straightens the edges.
        let (side, may_reorder) = (sweep % 2, sweep < SWEEPS);
        for at in 0..rows.len() {
            let at = if side == 0 { at } else { rows.len() - 1 - at };
            settle(
                &mut rows[at],
                &mut cells,
                if may_reorder { side..side + 1 } else { 0..2 },
                may_reorder,
            );
        }
    }
    let left = cells.iter().map(|cell| cell.frame.x - cell.frame.width / 2.0).fold(0.0, f64::min)
        - ROW_GAP;
    let (mut width, mut height, mut heights) = (0f64, ROW_GAP, Vec::new());
    for row in &rows {
        let tallest = row.iter().map(|&at| cells[at].frame.height).fold(0.0, f64::max);
        for &at in row {
            let frame = &mut cells[at].frame;
            (frame.x, frame.y) = (frame.x - left, height + tallest / 2.0);
            width = width.max(frame.x + frame.width / 2.0 + ROW_GAP);
        }
        // A wide row needs more room above and below, or its edges would run flat.
        height += tallest + ROW_GAP + (2.0 * row.len() as f64).min(160.0);
        heights.push(tallest);
    }
    let edges = routes.iter().map(|route| (path(&cells, route, &heights), cells[route[1]].frame));
    Chart {
        edges: edges.collect(),
        nodes: cells[..nodes.len()].iter().map(|cell| cell.frame).collect(),
        width,
        height,
    }
}

fn depths(nodes: usize, links: &[Link], top: usize) -> Vec<usize> {
    let (mut targets, mut depths) = (vec![Vec::new(); nodes], vec![None; nodes]);
    links.iter().for_each(|link| targets[link.from].push(link.to));
    let mut open = VecDeque::from([(top, 0)]);
    while let Some((node, depth)) = open.pop_front() {
        if depths[node].is_none() {
            depths[node] = Some(depth);
            open.extend(targets[node].iter().map(|&next| (next, depth + 1)));
        }
    }
    depths.into_iter().map(|depth| depth.unwrap_or(0)).collect()
}

/// Adds an edge's label and bends, and returns all its cells. An edge within a row dips into the row below.
fn route(cells: &mut Vec<Cell>, link: &Link) -> Vec<usize> {
    let (from, to, mut route) = (cells[link.from].row, cells[link.to].row, vec![link.from]);
    let rows = if to >= from { vec![from + 1] } else { (to + 1..from).rev().collect() };
    for row in rows {
        let frame =
            if route.len() == 1 { Frame::around(&link.label, 3.0) } else { Frame::default() };
        route.push(cells.len());
        cells.push(Cell { row, frame, ..Cell::default() });
    }
    route.push(link.to);
    for pair in route.windows(2) {
        let (upper, lower) = if cells[pair[0]].row < cells[pair[1]].row {
            (pair[0], pair[1])
        } else {
            (pair[1], pair[0])
        };
        cells[upper].near[1].push(lower);
        cells[lower].near[0].push(upper);
    }
    route
}

/// Moves the cells of a row as near to the mean of their neighbours as they can be without overlap.
fn settle(row: &mut [usize], cells: &mut [Cell], sides: std::ops::Range<usize>, may_reorder: bool) {
    let wish = |&at: &usize| {
        let near = cells[at].near[sides.clone()].iter().flatten();
        let (sum, count) =
            near.fold((0.0, 0.0), |(sum, count), &other| (sum + cells[other].frame.x, count + 1.0));
        (if count > 0.0 { sum / count } else { cells[at].frame.x }, at)
    };
    let mut wishes = Vec::from_iter(row.iter().map(wish));
    if may_reorder {
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    // Cells that push against one another form a block, which lies at the mean of their wishes.
    let (mut blocks, mut offset) = (Vec::<(f64, usize)>::new(), 0.0);
    for (slot, &(wish, at)) in row.iter_mut().zip(&wishes) {
        let room = cells[at].frame.width + if cells[at].frame.width > 20.0 { 14.0 } else { 6.0 };
        (*slot, cells[at].frame.x) = (at, offset + room / 2.0);
        offset += room;
        let mut block = (wish - cells[at].frame.x, 1);
        while let Some(last) =
            blocks.pop_if(|last| last.0 / last.1 as f64 >= block.0 / block.1 as f64)
        {
            block = (last.0 + block.0, last.1 + block.1);
        }
        blocks.push(block);
    }
    let shifts =
        blocks.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    row.iter().zip(shifts).for_each(|(&at, shift)| cells[at].frame.x += shift);
}

/// An edge goes straight through each row, and curves between rows.
fn path(cells: &[Cell], route: &[usize], heights: &[f64]) -> String {
    let (mut text, last) = (String::new(), route.len() - 1);
    let dips = cells[route[0]].row == cells[route[last]].row;
    for (at, pair) in route.windows(2).enumerate() {
        let (from, to) = (&cells[pair[0]], &cells[pair[1]]);
        let down = if to.row > from.row { 1.0 } else { -1.0 };
        // Edges meet a box a little apart, each on the side that it comes from.
        let port = |cell: &Cell, other: &Cell, lean: f64| {
            cell.frame.x
                + ((other.frame.x - cell.frame.x) / 6.0 + lean)
                    .clamp(-cell.frame.width / 2.5, cell.frame.width / 2.5)
        };
        let lean = if dips { -9.0 * down } else { 0.0 };
        let x0 = if at == 0 { port(from, to, lean) } else { from.frame.x + lean };
        let x1 = if at + 1 == last { port(to, from, lean) } else { to.frame.x + lean };
        let (y0, y1) = (
            from.frame.y + down * heights[from.row] / 2.0,
            to.frame.y - down * heights[to.row] / 2.0,
        );
        let _ = match (at, dips) {
            (0, _) => write!(text, "M{x0:.0} {:.0}", from.frame.y + down * from.frame.height / 2.0),
            (_, true) => write!(
                text,
                "C{:.0} {y:.0} {x0:.0} {y:.0} {x0:.0} {y0:.0}",
                from.frame.x - lean,
                y = y0 + 12.0
            ),
            _ => Ok(()),
        };
        let _ = write!(
            text,
            "V{y0:.0}C{x0:.0} {y:.0} {x1:.0} {y:.0} {x1:.0} {y1:.0}",
            y = (y0 + y1) / 2.0
        );
        if at + 1 == last && to.frame.height < heights[to.row] {
            let _ = write!(text, "V{:.0}", to.frame.y - down * to.frame.height / 2.0);
        }
    }
    // A piece of no length would leave the arrowhead without a direction, so there is none at the end.
    text
}

impl Frame {
    /// The height at which each of so many lines of text has its middle.
    pub fn baselines(self, lines: usize) -> impl Iterator<Item = f64> {
        (0..lines).map(move |at| self.y + LINE_HEIGHT * (at as f64 - (lines - 1) as f64 / 2.0))
    }
}
