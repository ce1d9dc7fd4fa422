//! Inner loops, compiled a second time for processors with wide vector instructions.

/// Runs `work` as compiled for this processor, and tells it whether that can fuse a multiplication with an
/// addition. `work` must be marked `#[inline(always)]`.
#[multiversion::multiversion(targets("x86_64+avx2+fma+bmi1+bmi2+popcnt"))]
pub(super) fn vectorised(work: impl FnOnce(bool)) {
    work(multiversion::target::target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64")));
}
