//! Confining threads to one core.
#![allow(unsafe_code)]

/// Runs `work` on a thread that, with all that it starts, may use only one core. `None` where the system cannot do that.
pub(crate) fn on_one_core<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| scope.spawn(|| confine().then(work)).join().expect("the work ends"))
}

#[cfg(target_os = "linux")]
fn confine() -> bool {
    // SAFETY: all zeros is the empty set, and the set that is passed has the size that is stated.
    unsafe {
        let mut cores: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu().max(0) as usize, &mut cores);
        libc::sched_setaffinity(0, size_of_val(&cores), &cores) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn confine() -> bool {
    false
}
