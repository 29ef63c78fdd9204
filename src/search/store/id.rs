//! The numbers of classes.

use crate::base::index_type;

index_type! {
    /// A stored class. The initial one is 0.
    pub(crate) StateId
}
