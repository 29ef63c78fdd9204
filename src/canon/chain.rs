//! `chain`: the smallest image, by the chain of stabilisers in `symmetry::smallest`.

use crate::base::Result;
use crate::symmetry::Group;
use crate::term::Nested;

pub(super) fn least(group: &Group, marking: &Nested) -> Result<Nested> {
    group.whole.smallest_image(&group.tokens.normalise(marking)?, &group.tokens)
}
