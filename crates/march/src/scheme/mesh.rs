//! How a stencil's offsets are joined. Thousands of stencils share one mesh.

/// The faces of a stencil that hold one of its offsets.
#[derive(Clone, Copy)]
pub(crate) struct Spoke<'a> {
    /// The slots of the offsets with which this one spans an edge.
    pub(crate) partners: &'a [u32],
    /// The pairs of partners, by their places in `partners`, with which it spans a triangle.
    pub(crate) triangles: &'a [[u32; 2]],
}

/// The simplexes of a stencil, in terms of *slots*: places in its list of offsets.
pub(crate) struct Mesh<const D: usize> {
    pub(crate) simplexes: Vec<[usize; D]>,
    /// Where each slot's partners and triangles start.
    starts: Vec<[u32; 2]>,
    partners: Vec<u32>,
    around: Vec<[u32; 2]>,
    /// Every face once. In 2D, both are empty.
    pub(crate) edges: Vec<[u32; 2]>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// Unless there are too many faces.
    pub(crate) sets: Option<Sets>,
}

/// Sets of edges and of triangles, as a bit each in one word.
pub(crate) struct Sets {
    pub(crate) all: [u64; 2],
    /// For each four slots and each subset of them, the faces that hold one of the four that is not in it.
    pub(crate) by_row: Vec<[[u64; 2]; 16]>,
}

impl<const D: usize> Mesh<D> {
    /// The mesh has spare slots without faces, for the axis steps that a stencil may lack.
    pub(crate) fn new(simplexes: &[[usize; D]], offsets: usize) -> Self {
        let mut around = vec![Vec::new(); offsets + 2 * D];
        for (simplex, i) in simplexes.iter().flat_map(|simplex| (0..D).map(move |i| (simplex, i))) {
            around[simplex[i]].push([1, D - 1].map(|turn| simplex[(i + turn) % D] as u32));
        }
        let (mut starts, mut partners, mut triangles) = (vec![[0; 2]], Vec::new(), Vec::new());
        for others in around {
            let mut own = others.as_flattened().to_vec();
            own.sort_unstable();
            own.dedup();
            let place = |slot| own.partition_point(|&partner| partner < slot) as u32;
            triangles.extend(others.iter().filter(|_| D == 3).map(|pair| pair.map(place)));
            partners.extend(own);
            starts.push([partners.len() as u32, triangles.len() as u32]);
        }
        let around = triangles;
        let triangles: Vec<[u32; 3]> = simplexes
            .iter()
            .filter(|_| D == 3)
            .map(|simplex| std::array::from_fn(|i| simplex[i % D] as u32))
            .collect();
        let mut edges: Vec<_> = triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [a, c]])
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        edges.sort_unstable();
        edges.dedup();
        let sets = Sets::new(&edges, &triangles, offsets);
        Self { simplexes: simplexes.into(), starts, partners, around, edges, triangles, sets }
    }

    #[inline(always)]
    pub(crate) fn spoke(&self, slot: usize) -> Spoke<'_> {
        let (start, end) = (self.starts[slot], self.starts[slot + 1]);
        Spoke {
            partners: &self.partners[start[0] as usize..end[0] as usize],
            triangles: if D == 3 { &self.around[start[1] as usize..end[1] as usize] } else { &[] },
        }
    }
}

impl Sets {
    fn new(edges: &[[u32; 2]], triangles: &[[u32; 3]], offsets: usize) -> Option<Self> {
        fn holding<const N: usize>(faces: &[[u32; N]], test: impl Fn(&u32) -> bool) -> u64 {
            faces.iter().rev().fold(0, |set, face| set << 1 | u64::from(face.iter().any(&test)))
        }
        let sets = |test: &dyn Fn(&u32) -> bool| [holding(edges, test), holding(triangles, test)];
        let row = |row: u32| {
            std::array::from_fn(|subset| {
                sets(&|slot| slot / 4 == row && subset >> (slot % 4) & 1 == 0)
            })
        };
        (1..=64).contains(&edges.len().max(triangles.len())).then(|| Self {
            all: sets(&|_| true),
            by_row: (0..offsets.div_ceil(4) as u32).map(row).collect(),
        })
    }
}
