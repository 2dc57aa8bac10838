//! Adjacency lists that hold the open links only.

/// A link's weight before and after a move. Infinite means closed.
#[derive(Debug, Clone, Copy)]
pub struct Change {
    pub link: u32,
    pub tail: u32,
    pub head: u32,
    pub old: f64,
    pub new: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Neighbour {
    pub node: u32,
    pub link: u32,
    pub weight: f64,
}

#[derive(Debug, Clone, Default)]
struct Lists {
    /// By node: where its open links begin and end in `items`. There is room for all its links.
    spans: Vec<(u32, u32)>,
    items: Vec<Neighbour>,
}

impl Lists {
    fn new(nodes: usize, owners: &[u32]) -> Self {
        let mut degrees = vec![0u32; nodes];
        owners.iter().for_each(|&node| degrees[node as usize] += 1);
        let mut next = 0;
        let span = |degree: u32| {
            next += degree;
            (next - degree, next - degree)
        };
        Self {
            spans: degrees.into_iter().map(span).collect(),
            items: vec![Neighbour::default(); owners.len()],
        }
    }

    #[inline(always)]
    fn of(&self, node: u32) -> &[Neighbour] {
        let (begin, end) = self.spans[node as usize];
        &self.items[begin as usize..end as usize]
    }

    /// Keeps a node's links in order, so that no tie and no sum depends on earlier changes.
    #[inline]
    fn set(&mut self, owner: u32, was_open: bool, item: Neighbour) {
        let (begin, end) = &mut self.spans[owner as usize];
        *end += u32::from(!was_open);
        let links = &mut self.items[*begin as usize..*end as usize];
        let last = links.len() - 1;
        let place = links[..last].iter().filter(|other| other.link < item.link).count();
        if item.weight.is_infinite() {
            *end -= 1;
            (place..last).for_each(|at| links[at] = links[at + 1]);
            return;
        }
        if !was_open {
            (place..last).rev().for_each(|at| links[at + 1] = links[at]);
        }
        links[place] = item;
    }
}

#[derive(Debug, Clone, Default)]
pub struct Arcs {
    leaving: Lists,
    entering: Lists,
}

impl Arcs {
    /// Every link starts closed.
    pub fn new(nodes: usize, tails: &[u32], heads: &[u32]) -> Self {
        Self { leaving: Lists::new(nodes, tails), entering: Lists::new(nodes, heads) }
    }

    #[inline(always)]
    pub fn leaving(&self, node: u32) -> &[Neighbour] {
        self.leaving.of(node)
    }

    #[inline(always)]
    pub fn entering(&self, node: u32) -> &[Neighbour] {
        self.entering.of(node)
    }

    pub fn apply(&mut self, changes: &[Change]) {
        changes.iter().for_each(|change| self.set(change, change.old, change.new));
    }

    pub fn revert(&mut self, changes: &[Change]) {
        changes.iter().for_each(|change| self.set(change, change.new, change.old));
    }

    #[inline]
    fn set(&mut self, &Change { link, tail, head, .. }: &Change, old: f64, weight: f64) {
        self.leaving.set(tail, old.is_finite(), Neighbour { node: head, link, weight });
        self.entering.set(head, old.is_finite(), Neighbour { node: tail, link, weight });
    }
}
