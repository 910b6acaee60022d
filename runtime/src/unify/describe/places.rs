//! The values that have an identity, and how often a walk reaches each.

use crate::ids::{Id, IdVec, Maybe, id, narrow, wide};
use crate::term::cell::{Ref, Slot};
use crate::unify::graph::Pending;

id! {
    /// Some blocks that hold one value, or a block that a table mentions.
    pub(super) struct LinkId;
}

/// A value that has an identity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Node(Ref),
    Link(LinkId),
    /// A block that nothing else constrains.
    Block(Slot),
}

/// How often each node of a term and each link has been reached: never, once, or more often.
#[derive(Clone, Default)]
pub(super) struct Tally {
    /// The address of the term.
    start: Ref,
    /// Nodes and links take turns. Only those in `reached` are not 0.
    counts: Vec<u8>,
    reached: Vec<Place>,
}

impl Tally {
    /// Forgets all, for a term at `start`.
    pub fn restart(&mut self, start: Ref) {
        while let Some(place) = self.reached.pop() {
            self.index(place).into_iter().for_each(|index| self.counts[index] = 0);
        }
        self.start = start;
    }

    #[inline(always)]
    fn index(&self, place: Place) -> Option<usize> {
        match place {
            Place::Node(node) => Some(wide(node.0.checked_sub(self.start.0)?) * 2),
            Place::Link(link) => Some(link.index() * 2 + 1),
            Place::Block(_) => None,
        }
    }

    /// Counts `place`, and says whether it is new.
    #[inline]
    pub fn add(&mut self, place: Place) -> bool {
        let Some(index) = self.index(place) else { return true };
        if self.counts.len() <= index {
            self.counts.resize(index * 2 + 64, 0);
        }
        let is_new = self.counts[index] == 0;
        self.counts[index] = if is_new { 1 } else { 2 };
        self.reached.extend(is_new.then_some(place));
        is_new
    }

    #[inline]
    fn count(&self, place: Place) -> u8 {
        self.index(place).and_then(|index| self.counts.get(index).copied()).unwrap_or(0)
    }

    #[inline]
    pub fn has(&self, place: Place) -> bool {
        self.count(place) > 0
    }

    #[inline]
    pub fn has_twice(&self, place: Place) -> bool {
        self.count(place) > 1
    }

    pub fn reached(&self) -> impl Iterator<Item = Place> {
        self.reached.iter().copied()
    }
}

/// The blocks of a term that links or tables constrain.
#[derive(Default)]
pub(super) struct Links {
    /// In order.
    slots: Vec<(Slot, LinkId)>,
    /// For each link, the first of the `columns` that it is.
    first_column: IdVec<LinkId, Maybe<u32>>,
    columns: Vec<Column>,
    /// The links of the columns of each table in turn, and where those of each table start.
    of_tables: Vec<LinkId>,
    table_starts: Vec<usize>,
}

/// A column of a table.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub table: usize,
    pub number: usize,
    /// The next column of the same link.
    next: Maybe<u32>,
}

impl Links {
    /// Takes those of the one term whose constraints are `pending`.
    pub fn gather(&mut self, pending: &Pending) {
        let Self { slots, first_column, columns, of_tables, table_starts } = self;
        slots.clear();
        first_column.clear();
        columns.clear();
        of_tables.clear();
        table_starts.clear();
        for linked in pending.links.split_inclusive(|slot| slot.is_last()) {
            let link = first_column.push(Maybe::NONE);
            slots.extend(linked.iter().map(|slot| (slot.of(slot.node()), link)));
        }
        slots.sort_unstable();
        let linked = slots.len();
        let tabled = pending.tables.iter().flat_map(|table| &table.slots);
        for &slot in tabled.clone() {
            if slots[..linked].binary_search_by_key(&slot, |known| known.0).is_err() {
                slots.push((slot, first_column.push(Maybe::NONE)));
            }
        }
        if slots.len() > linked {
            slots.sort_unstable();
            slots.dedup_by_key(|known| known.0);
        }
        of_tables.extend(tabled.map(|&slot| slots[slots.partition_point(|it| it.0 < slot)].1));
        table_starts.push(0);
        for table in &pending.tables {
            table_starts.push(table_starts[table_starts.len() - 1] + table.slots.len());
        }
        for (table, bounds) in table_starts.array_windows().enumerate().rev() {
            let &[start, end] = bounds;
            for (number, &link) in of_tables[start..end].iter().enumerate() {
                let place = Maybe::some(narrow(columns.len()));
                let next = std::mem::replace(&mut first_column[link], place);
                columns.push(Column { table, number, next });
            }
        }
    }

    /// The places among all constrained blocks of those of `node`.
    #[inline]
    pub fn of_node(&self, node: Ref) -> std::ops::Range<usize> {
        let first = self.slots.partition_point(|(slot, _)| slot.node() < node);
        first..first + self.slots[first..].iter().take_while(|it| it.0.node() == node).count()
    }

    /// The blocks at `places`, each with its link.
    #[inline]
    pub fn at(&self, places: std::ops::Range<usize>) -> &[(Slot, LinkId)] {
        &self.slots[places]
    }

    /// The columns that `link` is, by table.
    pub fn columns(&self, link: LinkId) -> impl Iterator<Item = Column> {
        let column = |place: Maybe<u32>| Some(self.columns[wide(place.get()?)]);
        std::iter::successors(column(self.first_column[link]), move |last| column(last.next))
    }

    /// The links of the columns of `table`.
    pub fn of_table(&self, table: usize) -> &[LinkId] {
        &self.of_tables[self.table_starts[table]..self.table_starts[table + 1]]
    }
}
