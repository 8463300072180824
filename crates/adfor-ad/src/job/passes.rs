//! The passes, in the order in which they run.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Pass {
    Reach,
    External,
    Roots,
    Mpi,
    Normalize,
    Association,
    OutlineRegions,
    SpareFactors,
    Inactive,
    SkippedWork,
    NullValues,
    Monitor,
    GuardOutput,
    FixedPoints,
    Inputs,
    Components,
    Specialise,
    Inline,
    Induction,
    Extrema,
    Versioning,
    Differentiate,
    /// This and the next five work on single blocks and loops, as `Differentiate` writes them.
    Preaccumulate,
    Unswitch,
    Fission,
    FuseSweeps,
    Sections,
    Lanes,
    Link,
    Cse,
    Copies,
    DeadCode,
    Fold,
    Arguments,
    LowerTape,
    Split,
    Target,
}

impl Pass {
    /// The derivatives are right without any of these.
    pub const OPTIONAL: [Pass; 17] = [
        Pass::SpareFactors,
        Pass::Components,
        Pass::Specialise,
        Pass::Inline,
        Pass::Induction,
        Pass::Extrema,
        Pass::Versioning,
        Pass::Preaccumulate,
        Pass::Unswitch,
        Pass::Fission,
        Pass::FuseSweeps,
        Pass::Sections,
        Pass::Lanes,
        Pass::Cse,
        Pass::Copies,
        Pass::DeadCode,
        Pass::Split,
    ];

    /// Those that `--scheme statement` leaves out.
    pub(crate) const RESHAPING: [Pass; 10] = [
        Pass::Specialise,
        Pass::Inline,
        Pass::Induction,
        Pass::Extrema,
        Pass::Versioning,
        Pass::Preaccumulate,
        Pass::Fission,
        Pass::FuseSweeps,
        Pass::Sections,
        Pass::Lanes,
    ];

    /// Those that serve no other kind of derivative.
    pub(crate) const FOR_ADJOINTS: [Pass; 3] = [Pass::Induction, Pass::Extrema, Pass::Versioning];

    pub(crate) const WITHIN_DIFFERENTIATE: [Pass; 7] = [
        Pass::Differentiate,
        Pass::Preaccumulate,
        Pass::Unswitch,
        Pass::Fission,
        Pass::FuseSweeps,
        Pass::Sections,
        Pass::Lanes,
    ];
}

impl std::fmt::Display for Pass {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.to_possible_value().expect("no pass is hidden").get_name())
    }
}

/// The passes that a job runs.
#[derive(Clone, Copy)]
pub struct Passes {
    left_out: u64,
}

impl Passes {
    pub fn without(passes: impl Iterator<Item = Pass>) -> Passes {
        Passes { left_out: passes.fold(0, |bits, pass| bits | 1 << pass as u32) }
    }

    pub fn has(self, pass: Pass) -> bool {
        self.left_out & 1 << pass as u32 == 0
    }
}
