//! Runs a kernel with the widest vector instructions that this processor has.
//!
//! Kernels are plain Rust that the compiler vectorises, so every path gives the same bits. NEON is
//! part of the AArch64 baseline and needs no choice at run time.

use std::sync::OnceLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Width {
    Portable,
    Avx2,
    Avx512,
}

/// A set of instructions that this processor is known to have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instructions(Width);

impl Instructions {
    /// Every usable set, narrowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let (avx2, avx512) = (
            is_x86_feature_detected!("avx2"),
            is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl"),
        );
        #[cfg(not(target_arch = "x86_64"))]
        let (avx2, avx512) = (false, false);
        let widths = [(Width::Portable, true), (Width::Avx2, avx2), (Width::Avx512, avx512)];
        widths.into_iter().filter(|&(_, usable)| usable).map(|(width, _)| Self(width)).collect()
    }

    pub fn widest() -> Self {
        static WIDEST: OnceLock<Instructions> = OnceLock::new();
        *WIDEST.get_or_init(|| Self::available().pop().unwrap_or(Self(Width::Portable)))
    }

    /// Runs a kernel, which must be an `#[inline(always)]` closure to be compiled for this set.
    #[inline]
    #[allow(unsafe_code)]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2")]
            fn avx2<T>(kernel: impl FnOnce() -> T) -> T {
                kernel()
            }
            #[target_feature(enable = "avx512f,avx512vl")]
            fn avx512<T>(kernel: impl FnOnce() -> T) -> T {
                kernel()
            }
            // SAFETY: only `available` makes an `Instructions`, after detecting its features.
            match self.0 {
                Width::Avx512 => return unsafe { avx512(kernel) },
                Width::Avx2 => return unsafe { avx2(kernel) },
                Width::Portable => {}
            }
        }
        kernel()
    }
}
