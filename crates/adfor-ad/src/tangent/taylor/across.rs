//! The split form of a loop for one direction. Each coefficient waits for the one before, so a strip's
//! iterations take each degree together, in loops that a compiler can vectorise.

use std::collections::HashMap;

use adfor_ir::build::Builder;
use adfor_ir::semantics::names_any;
use adfor_ir::{
    Block, Counts, Dim, DoLoop, Expr, Place, Purpose, Stmt, StmtKind, Subscript, Symbol, SymbolId, walk_stmts_mut,
};
use adfor_opt::loops::{Fission, Strips, VectorLoop, strip_dimension};

use super::{Copied, Series, Taylor, transposable};
use crate::tangent::Writer;

/// More do not fit in the fastest cache.
const MOST_ARRAYS: usize = 16;

impl Taylor {
    pub(super) fn across_iterations(&self, writer: &mut Writer, source: &VectorLoop) -> Option<Block> {
        let mark = writer.builder.mark();
        let copied = if self.is_reversed { Copied::All } else { Copied::Elements };
        let Series { values, degrees, private } = self.series(writer, source.body, copied);
        writer.builder.release(mark);
        let private = private.filter(|private| private.len() <= MOST_ARRAYS)?;
        let builder = &mut writer.builder;
        let stretches = source.stretches(builder);
        let strips = Strips::new(builder, &stretches.interior);
        let mut split =
            Fission::new(builder, source, strips, source.in_interior(&values), source.in_interior(&degrees));
        let mut expanded = HashMap::new();
        for (number, object) in (1..).zip(private) {
            let Symbol { ty, dims, purpose, .. } = builder.routine[object].clone();
            let hint = match purpose {
                Purpose::TaylorHistory => "strips",
                _ if dims.is_empty() => "u",
                _ => "w",
            };
            let dims: Vec<Dim> = [strip_dimension()].into_iter().chain(dims).collect();
            let array = Symbol { purpose, ..Symbol::local("", ty).with_dims(dims) };
            expanded.insert(object, builder.array(hint, number, array));
        }
        let mut degrees = split.second().clone();
        expand(&mut degrees, &expanded, &split.strips.position);
        let mut second = Block::new();
        if self.is_reversed {
            transposable::mark_partials(&mut split.first);
            second.extend(strip_loop(&split, transposable::coefficients_as_histories(builder, &split, &mut degrees)));
        }
        let parts_loads = self.is_reversed && !writer.specialisation.oracle.has_aliases_in(source.body);
        second.extend(innermost(&degrees, &mut |mut steps| {
            let common = Block::from_iter(steps.extract_if(.., |stmt| is_for_all_iterations(builder, stmt)));
            let loads = if parts_loads { transposable::take_loads(builder, &split, &mut steps) } else { Block::new() };
            common.into_iter().chain([loads, steps].into_iter().filter_map(|body| strip_loop(&split, body))).collect()
        }));
        Some(stretches.join(split.finish(second), || writer.block(source.body)))
    }
}

/// Whether a statement sets a scalar from the degree alone, as that which holds its reciprocal.
fn is_for_all_iterations(builder: &mut Builder, stmt: &Stmt) -> bool {
    let degree = builder.integer("g$k$");
    matches!(&stmt.kind, StmtKind::Assign { target, value }
    if target.subscripts.is_empty() && names_any(value, |id| id == degree) && !names_any(value, |id| id != degree))
}

fn strip_loop(split: &Fission, body: Block) -> Option<Stmt> {
    let counts = Counts::Strip { may_go_unused: false };
    (!body.is_empty()).then(|| DoLoop { counts, ..split.over_strip(body) }.into())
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

/// Has `wrap` put loops over the strip around the statements between the block's own loops.
fn innermost(block: &[Stmt], wrap: &mut dyn FnMut(Block) -> Block) -> Block {
    let is_loop = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Do(_));
    let stretches = block.chunk_by(|a, b| !is_loop(a) && !is_loop(b));
    let wrapped = stretches.flat_map(|stretch| match stretch {
        [Stmt { kind: StmtKind::Do(inner), .. }] => {
            let counts = if inner.counts == Counts::Terms { Counts::Iterations } else { inner.counts };
            vec![DoLoop { counts, ..DoLoop::new(inner.control.clone(), innermost(&inner.body, wrap)) }.into()]
        }
        _ => wrap(stretch.to_vec()),
    });
    wrapped.collect()
}
