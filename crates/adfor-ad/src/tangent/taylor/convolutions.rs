//! The routines that work out a sum over the lower degrees for all directions. A call of one runs no slower than loops
//! in its place, and compiles several times faster.

use std::cell::RefCell;

use adfor_ir::build::Names;
use adfor_ir::{Counts, Name, Routine, StmtKind, Type, walk_stmts_mut};
use indexmap::IndexMap;

use crate::fortran;

/// Their names, by their type and by whether each term is multiplied by its degree.
#[derive(Default)]
pub struct Convolutions(RefCell<IndexMap<(Type, bool), Name>>);

impl Convolutions {
    pub fn name(&self, ty: Type, is_ramped: bool, names: &Names) -> Name {
        let task = if is_ramped { "convolve$j" } else { "convolve" };
        self.0.borrow_mut().entry((ty, is_ramped)).or_insert_with(|| names.private(&[&names.spell(task)])).clone()
    }

    /// Those that have been named.
    pub fn routines(&self) -> Vec<Routine> {
        self.0.borrow().iter().map(|(&(ty, is_ramped), name)| routine(name, ty, is_ramped)).collect()
    }
}

fn routine(name: &Name, ty: Type, is_ramped: bool) -> Routine {
    let weight = if is_ramped { "j*" } else { "" };
    let mut routine = fortran::retyped(&include_str!("../../fortran/convolve.f").replace("w*", weight), name, ty);
    walk_stmts_mut(&mut routine.body, &mut |stmt| {
        if let StmtKind::Do(do_loop) = &mut stmt.kind
            && do_loop.body.len() == 1
        {
            do_loop.counts = Counts::Terms;
        }
    });
    routine
}
