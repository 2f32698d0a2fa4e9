//! Splits vertices in two at the least cost: a minimum cut, by augmenting paths.
//!
//! Each search starts at one vertex and stops at the nearest sink, so the work stays local in the long,
//! thin graphs that programs give. A library's maximum flow would sweep the whole graph for each path.

/// A graph whose vertices lean to one side, and whose edges cost their weight when they are cut.
pub(super) struct Graph {
    /// What the vertex saves by being on the first side, or when negative, on the second.
    lean: Vec<i64>,
    /// Arc `a` is the reverse of arc `a ^ 1`.
    arcs: Vec<Arc>,
    first_arc: Vec<Option<usize>>,
}

struct Arc {
    to: usize,
    capacity: i64,
    next: Option<usize>,
}

impl Graph {
    pub fn new(vertices: usize) -> Graph {
        Graph { lean: vec![0; vertices], arcs: Vec::new(), first_arc: vec![None; vertices] }
    }

    pub fn lean(&mut self, v: usize, saving: i64) {
        self.lean[v] += saving;
    }

    pub fn edge(&mut self, u: usize, v: usize, weight: i64) {
        for (from, to) in [(u, v), (v, u)] {
            let next = self.first_arc[from].replace(self.arcs.len());
            self.arcs.push(Arc { to, capacity: weight, next });
        }
    }

    /// For each vertex, whether it is on the first side. Where both sides cost the same, it is not.
    pub fn cut(mut self) -> Vec<bool> {
        let mut first_side = vec![false; self.lean.len()];
        // The arc by which the current search reached each vertex.
        let mut reached_by: Vec<Option<usize>> = vec![None; self.lean.len()];
        let mut queue = Vec::new();
        for source in 0..self.lean.len() {
            while self.lean[source] > 0 && !first_side[source] {
                match self.search(source, &first_side, &mut reached_by, &mut queue) {
                    Some(sink) => self.augment(source, sink, &reached_by),
                    // Nothing that the source reaches can ever reach a sink.
                    None => queue.iter().for_each(|&v| first_side[v] = true),
                }
                queue.drain(..).for_each(|v| reached_by[v] = None);
            }
        }
        first_side
    }

    fn search(
        &self,
        source: usize,
        settled: &[bool],
        reached_by: &mut [Option<usize>],
        queue: &mut Vec<usize>,
    ) -> Option<usize> {
        queue.push(source);
        let mut done = 0;
        while let Some(&u) = queue.get(done) {
            for a in std::iter::successors(self.first_arc[u], |&a| self.arcs[a].next) {
                let Arc { to: v, capacity, .. } = self.arcs[a];
                if capacity > 0 && v != source && !settled[v] && reached_by[v].is_none() {
                    reached_by[v] = Some(a);
                    queue.push(v);
                    if self.lean[v].is_negative() {
                        return Some(v);
                    }
                }
            }
            done += 1;
        }
        None
    }

    fn augment(&mut self, source: usize, sink: usize, reached_by: &[Option<usize>]) {
        let path: Vec<usize> =
            std::iter::successors(reached_by[sink], |&a| reached_by[self.arcs[a ^ 1].to]).collect();
        let capacities = path.iter().map(|&a| self.arcs[a].capacity);
        let flow = capacities.fold(self.lean[source].min(-self.lean[sink]), i64::min);
        for a in path {
            self.arcs[a].capacity -= flow;
            self.arcs[a ^ 1].capacity += flow;
        }
        self.lean[source] -= flow;
        self.lean[sink] += flow;
    }
}
