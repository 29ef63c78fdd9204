//! Hints to the processor and the kernel. They change no result.

#[inline(always)]
pub(super) fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and every x86-64 has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(item.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

/// Asks for large pages behind a vector. Probes go all over a table, and with small pages most of
/// them miss the processor's cache of addresses.
pub(super) fn advise_huge_pages<T>(vector: &Vec<T>) {
    #[cfg(target_os = "linux")]
    if vector.capacity() * size_of::<T>() >= 2 << 20 {
        let start = vector.as_ptr().map_addr(|address| address & !4095);
        let length = vector.as_ptr().addr() - start.addr() + vector.capacity() * size_of::<T>();
        // SAFETY: this advice changes no content, and an error only means that it is not taken.
        unsafe { libc::madvise(start.cast_mut().cast(), length, libc::MADV_HUGEPAGE) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = vector;
}
