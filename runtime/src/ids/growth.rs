//! Room for the tables that grow to many megabytes.

/// Makes room for `more` items in `table`.
///
/// Doubling would copy a table so often that as much memory is touched again, and the system
/// clears every page that is touched. So a table of middling size grows eightfold: the room that
/// it never uses costs nothing.
#[inline]
pub(crate) fn make_room<T>(table: &mut Vec<T>, more: usize) {
    if table.capacity() - table.len() < more {
        let is_middling = (64 << 10..16 << 20).contains(&size_of_val(&table[..]));
        table.reserve(more.max(if is_middling { table.len() * 7 } else { 0 }));
    }
}
