//! Recursion over terms that are millions deep.

const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 16 << 20;

/// Runs `step` on a stack that has room for it. Every cycle of recursive calls must pass through here.
#[inline]
pub fn deep<R>(step: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        step()
    } else {
        on_new_segment(step)
    }
}

#[cold]
#[inline(never)]
fn on_new_segment<R>(step: impl FnOnce() -> R) -> R {
    // A segment is mapped behind the back of the allocator, which is what notices that memory is running out.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(SEGMENT)));
    stacker::grow(SEGMENT, step)
}
