//! The numbers of nets, transitions and events. Those of places are in `term`.

use crate::base::index_type;

index_type! {
    /// An object net.
    pub NetId
}

index_type! {
    /// A transition of any net.
    pub TransitionId
}

index_type! {
    /// An event τ\[ϑ\] of an EOS.
    pub EventId
}

index_type! {
    /// A pool of one event. Pool 0 is the marking itself, and outer pools come before inner ones.
    pub(crate) PoolId
}
