//! The fast paths of `symmetry`, `state` and `canon`, and a record of those that have run.
//!
//! Each could be deleted with no result changed. Most are chosen once, for a group or a layout, and
//! many serve the loading of a system as well as its search. So the record is one flag for each
//! path, for the whole process. It explains a command's speed, and nothing else reads it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A special case or a cache. Where it runs for each edge, it is noted when it is set up or filled.
#[derive(Clone, Copy)]
pub(crate) enum FastPath {
    SparseAutomorphisms,
    ComponentsApart,
    GroupReused,
    PrefixCache,
    SmallStabiliser,
    LeastTokenCache,
    LeastBySorting,
    LeastByListing,
    VectorInstructions,
    HugePages,
    UnmarkablePlaces,
    SingleTokenPlaces,
    TalliedPlaces,
    OneWordStates,
    RepackedRuns,
    DenseCodes,
    LeastNumberCache,
    TermCache,
    FingerprintCache,
    KeyCache,
    SortingPass,
    LongBlocks,
    ListingPass,
    RefiningPass,
    RefinementCache,
    DuePasses,
    CosetHashes,
    CoupledRefining,
    RedundantEvents,
    KnownOrbits,
    FixedTokens,
}

impl FastPath {
    /// Each path with its name, and what it needs.
    pub const ALL: [(Self, &str, &str); Self::FixedTokens as usize + 1] = [
        (Self::SparseAutomorphisms, "sparse automorphism search", "a graph of over 1,000 vertices"),
        (Self::ComponentsApart, "components labelled apart", "like parts that no arc joins"),
        (
            Self::GroupReused,
            "group reused for system places",
            "a group that moves only system places",
        ),
        (
            Self::PrefixCache,
            "stabilisers of prefixes cached",
            "least markings under a large group that is not sorted",
        ),
        (
            Self::SmallStabiliser,
            "small stabilisers without nauty",
            "least markings under a large group that is not sorted",
        ),
        (
            Self::LeastTokenCache,
            "least net-tokens cached",
            "net-tokens with a symmetry of their own",
        ),
        (
            Self::LeastBySorting,
            "least images by sorting",
            "least markings under a group that permutes like blocks freely",
        ),
        (Self::LeastByListing, "least images by listing", "least markings under a small group"),
        (Self::VectorInstructions, "AVX2 instructions", "a processor that has them"),
        (Self::HugePages, "huge pages asked for", "Linux, and a table of two megabytes"),
        (Self::UnmarkablePlaces, "places with no bits", "a place that no event can mark"),
        (
            Self::SingleTokenPlaces,
            "places of one net-token",
            "a place that never holds two net-tokens",
        ),
        (
            Self::TalliedPlaces,
            "net-tokens counted by kind",
            "a place with many net-tokens of few kinds",
        ),
        (Self::OneWordStates, "states of one word", "a marking that fits 64 bits"),
        (Self::RepackedRuns, "runs of bits repacked", "a marking that outgrows the packed layout"),
        (
            Self::DenseCodes,
            "dense codes of net-tokens",
            "an object net with few places, none of them typed",
        ),
        (
            Self::LeastNumberCache,
            "numbers of least net-tokens cached",
            "small flat net-tokens with a symmetry of their own",
        ),
        (Self::TermCache, "terms of net-tokens cached", "net-tokens that are unpacked"),
        (
            Self::FingerprintCache,
            "fingerprints cached",
            "a group that moves places with net-tokens",
        ),
        (Self::KeyCache, "keys cached", "a group that moves places with net-tokens"),
        (Self::SortingPass, "factors sorted", "a factor that permutes like blocks freely"),
        (Self::LongBlocks, "long blocks reordered", "a sorted factor with long blocks"),
        (Self::ListingPass, "factors listed", "a small factor that is not sorted"),
        (Self::RefiningPass, "factors refined", "a large factor that is not sorted"),
        (
            Self::RefinementCache,
            "refinements cached",
            "a refined factor of over 32 points, whose places hold the same again",
        ),
        (
            Self::DuePasses,
            "unchanged factors skipped",
            "a group with several factors, or blocks inside blocks",
        ),
        (
            Self::CosetHashes,
            "cosets chosen by hash",
            "a group that moves object places beyond token-wise symmetry",
        ),
        (
            Self::CoupledRefining,
            "net-tokens refined",
            "a group that moves object places in many ways",
        ),
        (Self::RedundantEvents, "redundant events sought", "a group, and --firing symbolic"),
        (Self::KnownOrbits, "e-graph orbits reused", "an orbit that the e-graph meets twice"),
        (
            Self::FixedTokens,
            "e-graph skips fixed tokens",
            "a generator that fixes the place of a token",
        ),
    ];

    /// Records that the path has run. Only the first call writes, so threads do not contend.
    #[inline(always)]
    pub fn note(self) {
        if !self.has_run() {
            HAS_RUN[self as usize].store(true, Relaxed);
        }
    }

    #[inline(always)]
    pub fn has_run(self) -> bool {
        HAS_RUN[self as usize].load(Relaxed)
    }
}

static HAS_RUN: [AtomicBool; FastPath::ALL.len()] =
    [const { AtomicBool::new(false) }; FastPath::ALL.len()];
