pub(super) fn improve(
    _: &mut super::Matcher,
    _: crate::Dialect,
    _: &[u8],
    _: &mut alloc::vec::Vec<u8>,
) {
}
