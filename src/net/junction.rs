//! The normal form of `and` and `or`, which guards and the conditions of properties share.

/// A type with conjunctions and disjunctions. Each method is about a conjunction if `all` is set, and
/// otherwise about a disjunction.
pub(crate) trait Junction: Ord + Sized {
    /// Joins the operands as they are.
    fn of_operands(all: bool, operands: Vec<Self>) -> Self;

    /// Takes a junction of that kind apart, and gives anything else back.
    fn into_operands(self, all: bool) -> Result<Vec<Self>, Self>;

    /// Joins the parts so that the operands are flat, sorted and distinct. The order in which they were
    /// written then hides no symmetry.
    fn in_normal_form(all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        // `false` decides a conjunction, and `true` a disjunction.
        let decisive = Self::of_operands(!all, Vec::new());
        let mut operands = Vec::new();
        for part in parts {
            match part.into_operands(all) {
                Ok(inner) => operands.extend(inner),
                Err(part) if part == decisive => return decisive,
                Err(part) => operands.push(part),
            }
        }
        operands.sort_unstable();
        operands.dedup();
        if operands.len() == 1 { operands.remove(0) } else { Self::of_operands(all, operands) }
    }
}
