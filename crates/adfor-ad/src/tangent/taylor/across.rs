//! The split form of a loop for one direction. Each coefficient waits for the one before, so a strip's
//! iterations take each degree together, in loops that a compiler can vectorise.

use std::collections::HashMap;

use adfor_ir::{Block, Dim, Expr, Place, Stmt, StmtKind, Subscript, Symbol, SymbolId, walk_stmts_mut};
use adfor_opt::loops::{Fission, Strips, VectorLoop, strip_dimension};

use super::{Copied, Series, Taylor};
use crate::tangent::Writer;

/// More do not fit in the fastest cache.
const MOST_ARRAYS: usize = 16;

impl Taylor {
    pub(super) fn across_iterations(&self, writer: &mut Writer, source: &VectorLoop) -> Option<Block> {
        let mark = writer.builder.mark();
        let Series { values, degrees, private } = self.series(writer, source.body, Copied::Elements);
        writer.builder.release(mark);
        let private = private.filter(|private| private.len() <= MOST_ARRAYS)?;
        let builder = &mut writer.builder;
        let stretches = source.stretches(builder);
        let strips = Strips::new(builder, &stretches.interior);
        let split = Fission::new(builder, source, strips, source.in_interior(&values), source.in_interior(&degrees));
        let mut expanded = HashMap::new();
        for (number, object) in (1..).zip(private) {
            let Symbol { ty, dims, .. } = builder.routine[object].clone();
            let hint = if dims.is_empty() { "u" } else { "w" };
            let dims: Vec<Dim> = [strip_dimension()].into_iter().chain(dims).collect();
            expanded.insert(object, builder.array(hint, number, Symbol::local("", ty).with_dims(dims)));
        }
        let mut degrees = split.second().clone();
        expand(&mut degrees, &expanded, &split.strips.position);
        let second = innermost(&degrees, &split);
        Some(stretches.join(split.finish(second), || writer.block(source.body)))
    }
}

fn expand(block: &mut Block, expanded: &HashMap<SymbolId, SymbolId>, position: &Expr) {
    let mut moved = |place: &mut Place| {
        if let Some(&array) = expanded.get(&place.symbol) {
            place.symbol = array;
            place.subscripts.insert(0, Subscript::Index(position.clone()));
        }
    };
    walk_stmts_mut(block, &mut |stmt| stmt.places_mut(&mut moved));
}

/// Puts a loop over the strip around the statements between the block's own loops.
fn innermost(block: &[Stmt], split: &Fission) -> Block {
    let is_loop = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Do(_));
    let stretches = block.chunk_by(|a, b| !is_loop(a) && !is_loop(b));
    let wrapped = stretches.map(|stretch| match stretch {
        [inner] if is_loop(inner) => inner.with_blocks(|body| innermost(body, split)),
        _ => split.strip_loop(stretch.to_vec()),
    });
    wrapped.collect()
}
