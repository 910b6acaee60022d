//! The vector kernels, for each instruction set.
//!
//! A vector has a block of positions for each attribute and a guard bit after each block.
//! Unifying two is one AND, and one addition then finds every empty block in a word.
//! All levels give the same results.

use std::sync::OnceLock;

use super::CheckVector;

/// The vector of an edge: one cache line.
pub type EdgeVector = [u64; 8];

/// Whether some block has lost all its values.
///
/// Adding `fill` carries into the guard bit of every block that still has one.
#[inline(always)]
pub(crate) fn has_empty_block(allowed: u64, fill: u64, guards: u64) -> bool {
    allowed.wrapping_add(fill) & guards != guards
}

/// Starts to fetch the item at `index` into the processor's cache. It need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch is a hint that no address can make fail.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

impl Simd {
    /// Every level that this machine has, the widest last.
    pub fn available() -> Vec<Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "aarch64")]
            (Level::Neon, std::arch::is_aarch64_feature_detected!("neon")),
        ];
        levels.into_iter().filter(|&(_, found)| found).map(|(level, _)| Self(level)).collect()
    }

    /// The level that `TERCET_SIMD` names if this machine has it, or else the widest.
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Simd> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let levels = Self::available();
            let wanted = std::env::var("TERCET_SIMD").unwrap_or_default();
            let named = levels.iter().find(|level| level.name() == wanted);
            *named.or(levels.last()).unwrap_or(&Self(Level::Portable))
        })
    }

    /// The level's name, as `TERCET_SIMD` takes it.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            Level::Neon => "neon",
        }
    }

    /// Which of the first 64 `candidates` unify with `query`, a bit for each.
    ///
    /// `blocks` holds the fill and the guards.
    #[inline]
    pub fn unify_many(
        self,
        query: &EdgeVector,
        candidates: &[EdgeVector],
        blocks: &[EdgeVector; 2],
    ) -> u64 {
        let candidates = &candidates[..candidates.len().min(64)];
        match self.0 {
            Level::Portable => portable(query, candidates, blocks),
            // SAFETY: a `Simd` holds only levels that `available` detected.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::avx2(query, candidates, blocks) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::avx512(query, candidates, blocks) },
            // SAFETY: as above.
            #[cfg(target_arch = "aarch64")]
            Level::Neon => unsafe { arm::neon(query, candidates, blocks) },
        }
    }

    /// Lists in `found` the `candidates` that have no bit in common with `query`.
    #[inline]
    pub(crate) fn disjoint(
        self,
        query: &CheckVector,
        candidates: &[CheckVector],
        found: &mut Vec<u32>,
    ) {
        found.clear();
        match self.0 {
            // SAFETY: a `Simd` holds only levels that `available` detected.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::disjoint_avx2(query, candidates, found) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::disjoint_avx512(query, candidates, found) },
            // SAFETY: as above.
            #[cfg(target_arch = "aarch64")]
            Level::Neon => unsafe { arm::disjoint_neon(query, candidates, found) },
            Level::Portable => list(candidates, found, |candidate| query.is_disjoint(candidate)),
        }
    }
}

/// Adds the place of each candidate that `passes` to `found`. Few do, so the branch is predictable.
#[inline(always)]
fn list(candidates: &[CheckVector], found: &mut Vec<u32>, passes: impl Fn(&CheckVector) -> bool) {
    for (place, candidate) in (0..).zip(candidates) {
        if passes(candidate) {
            found.push(place);
        }
    }
}

#[inline(always)]
fn portable(query: &EdgeVector, candidates: &[EdgeVector], blocks: &[EdgeVector; 2]) -> u64 {
    let [fill, guards] = blocks;
    candidates.iter().rev().fold(0, |found, candidate| {
        let lost = |at: usize| !(query[at] & candidate[at]).wrapping_add(fill[at]) & guards[at];
        found << 1 | u64::from((0..8).fold(0, |all, at| all | lost(at)) == 0)
    })
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use std::arch::aarch64::*;

    use bytemuck::cast;

    use super::{CheckVector, EdgeVector, list};

    type Lanes = [uint64x2_t; 4];

    /// Whether no bit is set in `lanes`.
    #[inline]
    #[target_feature(enable = "neon")]
    fn are_zero([a, b, c, d]: Lanes) -> bool {
        vmaxvq_u32(vreinterpretq_u32_u64(vorrq_u64(vorrq_u64(a, b), vorrq_u64(c, d)))) == 0
    }

    #[target_feature(enable = "neon")]
    pub fn disjoint_neon(query: &CheckVector, candidates: &[CheckVector], found: &mut Vec<u32>) {
        let query: Lanes = cast(query.0);
        list(candidates, found, |candidate| {
            let candidate: Lanes = cast(candidate.0);
            are_zero([0, 1, 2, 3].map(|at| vandq_u64(query[at], candidate[at])))
        });
    }

    #[target_feature(enable = "neon")]
    pub fn neon(query: &EdgeVector, candidates: &[EdgeVector], blocks: &[EdgeVector; 2]) -> u64 {
        let [query, fill, guards]: [Lanes; 3] = cast([*query, blocks[0], blocks[1]]);
        let mut found = 0;
        for &candidate in candidates.iter().rev() {
            let candidate: Lanes = cast(candidate);
            let carried = |at: usize| vaddq_u64(vandq_u64(query[at], candidate[at]), fill[at]);
            let lost = [0, 1, 2, 3].map(|at| vbicq_u64(guards[at], carried(at)));
            found = found << 1 | u64::from(are_zero(lost));
        }
        found
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{CheckVector, EdgeVector, list};

    #[target_feature(enable = "avx2")]
    pub fn disjoint_avx2(query: &CheckVector, candidates: &[CheckVector], found: &mut Vec<u32>) {
        let query: [__m256i; 2] = cast(query.0);
        list(candidates, found, |candidate| {
            let [low, high]: [__m256i; 2] = cast(candidate.0);
            _mm256_testz_si256(query[0], low) & _mm256_testz_si256(query[1], high) != 0
        });
    }

    #[target_feature(enable = "avx512f")]
    pub fn disjoint_avx512(query: &CheckVector, candidates: &[CheckVector], found: &mut Vec<u32>) {
        let query = cast(query.0);
        list(candidates, found, |candidate| _mm512_test_epi64_mask(query, cast(candidate.0)) == 0);
    }

    #[target_feature(enable = "avx2")]
    pub fn avx2(query: &EdgeVector, candidates: &[EdgeVector], blocks: &[EdgeVector; 2]) -> u64 {
        let [query, fill, guards]: [[__m256i; 2]; 3] = cast([*query, blocks[0], blocks[1]]);
        let mut found = 0;
        for &candidate in candidates.iter().rev() {
            let candidate: [__m256i; 2] = cast(candidate);
            let low = _mm256_add_epi64(_mm256_and_si256(query[0], candidate[0]), fill[0]);
            let high = _mm256_add_epi64(_mm256_and_si256(query[1], candidate[1]), fill[1]);
            let kept = _mm256_testc_si256(low, guards[0]) & _mm256_testc_si256(high, guards[1]);
            found = found << 1 | u64::from(kept.cast_unsigned());
        }
        found
    }

    #[target_feature(enable = "avx512f")]
    pub fn avx512(query: &EdgeVector, candidates: &[EdgeVector], blocks: &[EdgeVector; 2]) -> u64 {
        let [query, fill, guards]: [__m512i; 3] = cast([*query, blocks[0], blocks[1]]);
        let mut found = 0;
        for &candidate in candidates.iter().rev() {
            let carried = _mm512_add_epi64(_mm512_and_si512(query, cast(candidate)), fill);
            let lost = _mm512_cmpneq_epi64_mask(_mm512_and_si512(carried, guards), guards);
            found = found << 1 | u64::from(lost == 0);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_lists_exactly_the_candidates_without_a_common_bit() {
        let with_bit = |bit| {
            let mut vector = CheckVector::default();
            vector.set_if(bit, true);
            vector
        };
        let (candidates, mut found) = (Vec::from_iter((0..512).map(with_bit)), vec![7]);
        for (level, bit) in
            Simd::available().into_iter().flat_map(|it| (0..512).map(move |n| (it, n)))
        {
            level.disjoint(&!candidates[crate::ids::wide(bit)], &candidates, &mut found);
            assert_eq!(found, [bit], "{level:?}");
        }
    }

    #[test]
    fn every_level_finds_exactly_the_candidates_without_an_empty_block() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let mut blocks = Vec::new();
            for word in 0..8 {
                let mut at = 0;
                while let width @ 3.. = random.u32(3..24).min(63u32.saturating_sub(at)) {
                    blocks.push((word, ((1u64 << width) - 1) << at, 1u64 << (at + width)));
                    at += width + 1;
                }
            }
            let mut layout = [[0; 8]; 2];
            for &(word, fill, guard) in &blocks {
                layout[0][word] |= fill;
                layout[1][word] |= guard;
            }
            let mut vector = || layout[0].map(|fill| fill & (random.u64(..) | random.u64(..)));
            let query = vector();
            let candidates: Vec<_> = (0..64).map(|_| vector()).collect();
            let unifies = |other: &EdgeVector| {
                blocks.iter().all(|&(word, fill, _)| query[word] & other[word] & fill != 0)
            };
            let expected =
                candidates.iter().rev().fold(0, |all, c| all << 1 | u64::from(unifies(c)));
            for level in Simd::available() {
                assert_eq!(level.unify_many(&query, &candidates, &layout), expected, "{level:?}");
            }
        }
    }
}
