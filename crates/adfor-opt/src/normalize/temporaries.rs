//! Temporaries, shared between statements so that a small edit of the source renames few of them.

use std::collections::HashMap;

use adfor_ir::*;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub hint: &'static str,
    pub ty: Type,
    pub length: Option<Length>,
    /// An allocatable array has no bounds.
    pub dims: Vec<Dim>,
}

impl Form {
    pub fn scalar(hint: &'static str, ty: Type) -> Form {
        Form { hint, ty, length: None, dims: Vec::new() }
    }
}

pub(super) struct Temporaries {
    prefix: String,
    counts: HashMap<&'static str, usize>,
    free: HashMap<Form, Vec<SymbolId>>,
    busy: Vec<(Form, SymbolId)>,
}

impl Temporaries {
    pub fn new(prefix: &str) -> Temporaries {
        Temporaries { prefix: prefix.into(), counts: HashMap::new(), free: HashMap::new(), busy: Vec::new() }
    }

    /// A temporary that lasts until [`Temporaries::release`].
    pub fn take(&mut self, routine: &mut Routine, form: Form) -> SymbolId {
        let id = self.free.get_mut(&form).and_then(Vec::pop).unwrap_or_else(|| self.unshared(routine, &form));
        self.busy.push((form, id));
        id
    }

    /// A temporary that no other statement gets.
    pub fn unshared(&mut self, routine: &mut Routine, form: &Form) -> SymbolId {
        let count = self.counts.entry(form.hint).or_default();
        *count += 1;
        let symbol = Symbol::local(format!("{}{}{count}", self.prefix, form.hint), form.ty);
        let is_allocatable = form.dims.contains(&Dim::ASSUMED);
        routine.add(Symbol { length: form.length.clone(), dims: form.dims.clone(), is_allocatable, ..symbol })
    }

    pub fn release(&mut self) {
        for (form, id) in self.busy.drain(..).rev() {
            self.free.entry(form).or_default().push(id);
        }
    }
}
