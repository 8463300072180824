//! The order in which a compiler must be given the files.

use std::collections::HashMap;
use std::path::PathBuf;

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

use super::Inputs;

impl Inputs {
    pub fn has_modules(&self) -> bool {
        self.parts.iter().any(|part| !part.modules.is_empty())
    }

    /// The files in their own order, but each after those whose modules it needs, which are added.
    pub fn in_compile_order<'p>(&'p self, files: impl IntoIterator<Item = &'p PathBuf>) -> Vec<&'p PathBuf> {
        let defining: HashMap<_, _> =
            self.parts.iter().flat_map(|part| part.modules.iter().map(|name| (name, &part.path))).collect();
        let mut graph = DiGraphMap::<&PathBuf, ()>::new();
        for part in &self.parts {
            part.uses
                .iter()
                .rev()
                .filter_map(|name| defining.get(name))
                .for_each(|&needed| _ = graph.add_edge(&part.path, needed, ()));
        }
        let (mut walk, mut ordered) = (DfsPostOrder::empty(&graph), Vec::new());
        for file in files {
            walk.move_to(graph.add_node(file));
            ordered.extend(std::iter::from_fn(|| walk.next(&graph)));
        }
        ordered
    }
}
